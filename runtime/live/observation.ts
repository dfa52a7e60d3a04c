import type { Session, Watch } from "../connection/session.js";
import type { Loaded } from "../dao/load.js";
import { RoomError, type RoomErrorCode } from "../error.js";
import { inMethod } from "../dao/method-error.js";
import { sameData } from "./same-data.js";

/** What one run of the query gave. */
export type Result<T> = { readonly loaded: Loaded; readonly value: T } | { readonly error: unknown };

export interface Listener<T> {
  /** After each run that started while it listened. Equal results are one object. */
  result(result: Result<T>): void;
  /** No result will follow: the database has closed, or cannot be watched. */
  end(failure?: { readonly error: unknown }): void;
}

export interface LiveSource<T> {
  /** Such as `NoteDao.observeAll`. Errors and query events name it. */
  readonly method: string;
  readonly tables: readonly string[];
  load(session: Session): Promise<Loaded>;
  present(loaded: Loaded): T;
  /** Rows that differ may give one result, as where a column goes unused. `present` must then have no side effect. */
  readonly lossy?: boolean;
}

/** A costly query rests between runs for as long as it ran, up to this, so that it does not crowd out the writers. */
const LONGEST_REST_MS = 50;

const hasCode = (error: unknown, code: RoomErrorCode) => error instanceof RoomError && error.code === code;

/** Runs a query after changes, one run at a time, from its first listener until its last one leaves. */
export class Observation<T> {
  readonly #listeners = new Set<Listener<T>>();
  readonly #session: Session;
  readonly #source: LiveSource<T>;
  #watch: Watch | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #last: Result<T> | undefined;
  #stale = true;
  #busy = true;
  #restUntil = 0;
  stopped = false;

  constructor(session: Session, source: LiveSource<T>) {
    this.#session = session;
    this.#source = source;
    void session.outside(() => this.#start());
  }

  /** Returns the way to leave. */
  add(listener: Listener<T>): () => void {
    this.#listeners.add(listener);
    this.#invalidate();
    return () => {
      if (this.#listeners.delete(listener) && this.#listeners.size === 0) this.#stop();
    };
  }

  async #start(): Promise<void> {
    try {
      const observer = { changed: () => this.#invalidate(), closed: () => this.#stop() };
      this.#watch = this.#session.watch(this.#source.tables, observer);
      await this.#watch.ready;
    } catch (error) {
      // The first listener is added only after the constructor.
      await Promise.resolve();
      // The next write puts tracking in place, so a long transaction need not end the subscription.
      if (hasCode(error, "BUSY")) return this.#run(error);
      return this.#stop({ error: inMethod(error, this.#source.method) });
    }
    await this.#run();
  }

  /** Waiting for a timer merges all commits of a burst, even those of a synchronous driver, into one run. */
  #invalidate(): void {
    this.#stale = true;
    if (this.#busy || this.stopped) return;
    this.#busy = true;
    const delay = Math.max(0, this.#restUntil - performance.now());
    // Else a subscriber's calls would join the transaction in which somebody subscribed.
    this.#timer = this.#session.outside(() => setTimeout(() => void this.#run(), delay));
  }

  async #run(obstacle?: unknown): Promise<void> {
    if (this.stopped) return;
    this.#stale = false;
    // One who joins during the run may have written since it began, and waits for the next.
    const listeners = [...this.#listeners];
    const started = performance.now();
    try {
      if (obstacle) throw obstacle;
      this.#last = this.#resultOf(await this.#source.load(this.#session.forMethod(this.#source.method)));
    } catch (error) {
      if (hasCode(error, "CLOSED")) return this.#stop();
      // Whoever is in the way may never change these tables.
      if (hasCode(error, "BUSY")) this.#stale = true;
      this.#last = { error: inMethod(error, this.#source.method) };
    }
    const ended = performance.now();
    this.#restUntil = ended + Math.min(ended - started, LONGEST_REST_MS);
    for (const listener of listeners) if (this.#listeners.has(listener)) listener.result(this.#last!);
    this.#busy = false;
    if (this.#stale) this.#invalidate();
  }

  /** The last result itself, if nothing in it has changed. */
  #resultOf(loaded: Loaded): Result<T> {
    const { present, lossy } = this.#source;
    const last = this.#last && "loaded" in this.#last ? this.#last : undefined;
    if (last && sameData(last.loaded, loaded)) return last;
    const value = present(loaded);
    // Mapped anew, because subscribers may have changed the value that they were given.
    const comparable = lossy && last?.loaded.rows.length === loaded.rows.length;
    return comparable && sameData(present(last.loaded), value) ? last : { loaded, value };
  }

  #stop(failure?: { readonly error: unknown }): void {
    if (this.stopped) return;
    this.stopped = true;
    clearTimeout(this.#timer);
    this.#watch?.stop();
    for (const listener of this.#listeners) listener.end(failure);
    this.#listeners.clear();
  }
}
