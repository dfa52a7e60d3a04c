import { RoomError } from "../../../error.js";
import { folderOf, lock, useLockOf, type Place, type Release } from "./opfs.js";
import { vfsFiles, type VfsFile } from "./vfs.js";

/** Taking a turn costs more than most statements, so it lasts until this long a pause, … */
const IDLE_MS = 10;
/** … or until the first moment after this long without a transaction. */
const TURN_MS = 50;
/** How long one call waits for its turn. Longer waits happen above the driver. */
const WAIT_MS = 200;

/** What opening a file that is open elsewhere fails with: by the standard, and in Safari. */
const LOCKED_FILE_ERRORS = ["NoModificationAllowedError", "InvalidStateError"];

const busy = () => new RoomError("BUSY", "Another tab is using the database");

/**
 * A database file and its journal, which OPFS lets only one connection open at a time. The connections of all tabs
 * take turns, in the order of asking. If one dies in its turn, the next finds the journal, and SQLite rolls back.
 */
export class SharedFile {
  /** What SQLite calls it. */
  readonly name = crypto.randomUUID();
  /** Tells the other connections that there may be something new. */
  readonly channel: BroadcastChannel;
  readonly #handles: readonly FileSystemFileHandle[];
  readonly #files: readonly [database: VfsFile, journal: VfsFile];
  readonly #stopUsing: Release;
  readonly #closing = new AbortController();
  #turn: { readonly release: Release; readonly since: number; wrote?: boolean } | undefined;
  #turns = 0;
  #asking: Promise<void> | undefined;
  #timer: number | undefined;

  static async open(place: Place, readOnly: boolean): Promise<SharedFile> {
    const folder = await folderOf(place, !readOnly);
    const stopUsing = await lock(useLockOf(place), { mode: "shared" });
    try {
      const database = await folder.getFileHandle(place.name, { create: !readOnly });
      const journal = await folder.getFileHandle(`${place.name}-journal`, { create: true });
      return new SharedFile(place.key, [database, journal], readOnly, stopUsing);
    } catch (error) {
      await stopUsing();
      throw error;
    }
  }

  private constructor(
    readonly key: string,
    handles: readonly FileSystemFileHandle[],
    readOnly: boolean,
    stopUsing: Release,
  ) {
    this.channel = new BroadcastChannel(key);
    this.#handles = handles;
    this.#stopUsing = stopUsing;
    // The others are told before the commit as well as after it, since this tab may die in between.
    const onWrite = () => {
      if (!this.#turn!.wrote) this.channel.postMessage(0);
      this.#turn!.wrote = true;
    };
    this.#files = [{ readOnly, onWrite }, {}];
    vfsFiles.set(this.name, this.#files[0]).set(`${this.name}-journal`, this.#files[1]);
  }

  /**
   * Runs `work` in this connection's turn, which lasts for as long as `user` is in a transaction. The number changes
   * whenever others may have had a turn in between.
   */
  async inTurn<T>(work: (turn: number) => T, user: { readonly inTransaction: boolean }): Promise<T> {
    while (!this.#turn) {
      // The place in the queue outlasts a call that gives up, for the sake of its next attempt.
      const asking = (this.#asking ??= this.#ask().finally(() => (this.#asking = undefined)));
      await new Promise((resolve, reject) => {
        const timer = setTimeout(() => reject(busy()), WAIT_MS);
        asking.then(resolve, reject).finally(() => clearTimeout(timer));
      });
    }
    this.#closing.signal.throwIfAborted();
    clearTimeout(this.#timer);
    try {
      return work(this.#turns);
    } finally {
      if (!user.inTransaction) this.#rest();
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#asking?.catch(() => {});
    this.#endTurn();
    this.channel.close();
    vfsFiles.delete(this.name);
    vfsFiles.delete(`${this.name}-journal`);
    await this.#stopUsing();
  }

  async #ask(): Promise<void> {
    const release = await lock(this.key, { signal: this.#closing.signal });
    try {
      for (const [index, file] of this.#files.entries()) {
        file.access = await this.#handles[index]!.createSyncAccessHandle();
      }
    } catch (error) {
      this.#closeFiles();
      void release();
      // A dead tab's lock can go before its files are closed.
      throw LOCKED_FILE_ERRORS.includes((error as Error).name) ? busy() : error;
    }
    this.#turn = { release, since: performance.now() };
    this.#turns++;
    this.#rest();
  }

  #rest(): void {
    if (performance.now() - this.#turn!.since > TURN_MS) this.#endTurn();
    else this.#timer = setTimeout(() => this.#endTurn(), IDLE_MS);
  }

  #endTurn(): void {
    clearTimeout(this.#timer);
    this.#closeFiles();
    if (this.#turn?.wrote) this.channel.postMessage(0);
    this.#turn = void this.#turn?.release();
  }

  #closeFiles(): void {
    for (const file of this.#files) file.access = void file.access?.close();
  }
}
