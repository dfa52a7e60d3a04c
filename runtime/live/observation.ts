import type { Session, Watch } from "../connection/session.js";
import type { Loaded } from "../dao/load.js";
import { RoomError } from "../error.js";
import { sameRows } from "./same-rows.js";

/** What one run of the query gave. */
export type Result<T> = { readonly loaded: Loaded; readonly value: T } | { readonly error: unknown };

export interface Listener<T> {
  /** After each run that started while it listened. Equal results are one object. */
  result(result: Result<T>): void;
  /** No result will follow: the database has closed, or cannot be watched. */
  end(failure?: { readonly error: unknown }): void;
}

export interface LiveSource<T> {
  readonly tables: readonly string[];
  load(session: Session): Promise<Loaded>;
  present(loaded: Loaded): T;
  /** The error to show for one that `load` or `present` threw. */
  explain(error: unknown): unknown;
}

/** A costly query rests between runs for as long as it ran, up to this, so that it does not crowd out the writers. */
const LONGEST_REST_MS = 50;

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
    void this.#start();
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
      return this.#stop({ error: this.#source.explain(error) });
    }
    await this.#run();
  }

  /** Waiting for a timer merges all commits of a burst, even those of a synchronous driver, into one run. */
  #invalidate(): void {
    this.#stale = true;
    if (this.#busy || this.stopped) return;
    this.#busy = true;
    this.#timer = setTimeout(() => void this.#run(), Math.max(0, this.#restUntil - performance.now()));
  }

  async #run(): Promise<void> {
    if (this.stopped) return;
    this.#stale = false;
    // One who joins during the run may have written since it began, and waits for the next.
    const listeners = [...this.#listeners];
    const started = performance.now();
    try {
      const loaded = await this.#source.load(this.#session);
      const same = this.#last && "loaded" in this.#last && sameRows(this.#last.loaded, loaded);
      if (!same) this.#last = { loaded, value: this.#source.present(loaded) };
    } catch (error) {
      if (error instanceof RoomError && error.code === "CLOSED") return this.#stop();
      this.#last = { error: this.#source.explain(error) };
    }
    const ended = performance.now();
    this.#restUntil = ended + Math.min(ended - started, LONGEST_REST_MS);
    for (const listener of listeners) if (this.#listeners.has(listener)) listener.result(this.#last!);
    this.#busy = false;
    if (this.#stale) this.#invalidate();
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
