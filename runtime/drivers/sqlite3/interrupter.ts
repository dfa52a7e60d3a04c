import type Sqlite3 from "sqlite3";

/** How long `process.exit` lets a statement in progress go on. */
const EXIT_GRACE_MS = 50;
/** SQLite forgets an interrupt that comes before its statement has started, so one is not enough. */
const EXIT_INTERRUPTS = 10;

const running = new Set<Interrupter>();
let watchesExit = false;

/** Stops a connection's statement in progress, but never one that the driver needs to keep its own state right. */
export class Interrupter {
  readonly #database: Sqlite3.Database;
  #shields = 0;

  constructor(database: Sqlite3.Database) {
    this.#database = database;
    if (!watchesExit) process.once("exit", interruptAll);
    watchesExit = true;
  }

  statementStarted(): void {
    running.add(this);
  }

  statementEnded(): void {
    running.delete(this);
  }

  /** Runs work whose statements are not to be stopped. */
  async shield<T>(work: () => Promise<T>): Promise<T> {
    this.#shields++;
    try {
      return await work();
    } finally {
      this.#shields--;
    }
  }

  interrupt(): void {
    if (this.#shields === 0 && running.has(this)) this.#database.interrupt();
  }
}

/** Node waits for its thread pool before it exits, which with a runaway query would be for ever. */
function interruptAll(): void {
  if (running.size === 0) return;
  const sleep = (ms: number) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  sleep(EXIT_GRACE_MS);
  for (let round = 0; round < EXIT_INTERRUPTS; round++) {
    for (const interrupter of running) interrupter.interrupt();
    sleep(2);
  }
}
