// Node runs the statements of every database, and all file and DNS calls, on one small pool of threads.

/** One for a writer, and one that stays free. */
const RESERVED_THREADS = 2;

/** Lets a bounded number of reads run at once. */
export class ThreadBudget {
  #free: number;
  readonly #waiting = new Set<() => void>();

  constructor(readonly size: number) {
    this.#free = size;
  }

  tryTake(): boolean {
    if (this.#free === 0) return false;
    this.#free--;
    return true;
  }

  /** Calls back once a thread has been taken for the caller. Returns the way to withdraw. */
  request(granted: () => void): () => void {
    if (this.tryTake()) granted();
    else this.#waiting.add(granted);
    return () => void this.#waiting.delete(granted);
  }

  giveBack(): void {
    if (this.#waiting.size === 0) return void this.#free++;
    const [granted] = this.#waiting;
    this.#waiting.delete(granted!);
    granted!();
  }
}

/** As libuv reads it. */
function threadPoolSize(): number {
  const setting = globalThis.process?.env?.UV_THREADPOOL_SIZE;
  if (setting === undefined) return 4;
  const size = Number.parseInt(setting) || 1;
  return size < 0 ? 1024 : Math.min(size, 1024);
}

const SHARED = Symbol.for("ts-room.threadBudget.1");

/** The budget of all databases, shared by all copies of this module. Absent if the pool has no thread to spare. */
export function sharedThreadBudget(): ThreadBudget | undefined {
  const globals = globalThis as { [SHARED]?: ThreadBudget };
  const budget = (globals[SHARED] ??= new ThreadBudget(threadPoolSize() - RESERVED_THREADS));
  return budget.size > 0 ? budget : undefined;
}
