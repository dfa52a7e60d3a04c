import { RoomError } from "../error.js";

const MOST_OVERTAKINGS = 100;

interface Waiter {
  readonly label: string;
  readonly priority: number;
  readonly since: number;
  readonly settle: (error?: RoomError) => void;
  overtaken: number;
  previous?: Waiter;
  next?: Waiter;
}

export const abortedBy = (signal: AbortSignal): RoomError =>
  new RoomError("ABORTED", "The transaction was aborted by its signal. It wrote nothing.", { cause: signal.reason });

/** One holder at a time. The highest priority goes next, equals in order, and nobody starves or waits for ever. */
export class Lock {
  readonly #timeout: number;
  #holder: string | undefined;
  /** When the lock last went from a holder to a waiter. */
  #handedOver = 0;
  // A linked list in order of arrival keeps a hand-over cheap behind any number of waiters.
  #first: Waiter | undefined;
  #last: Waiter | undefined;
  #countByPriority: Map<number, number> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(timeout: number) {
    this.#timeout = timeout;
  }

  get held(): boolean {
    return this.#holder !== undefined;
  }

  /** `label` describes the holder to those who give up waiting. */
  tryAcquire(label: string): boolean {
    if (this.#holder !== undefined) return false;
    this.#holder = label;
    return true;
  }

  /** Fails with `BUSY` after waiting the whole timeout on one holder. */
  acquire(label: string, priority = 0, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.tryAcquire(label)) return resolve();
      const withdraw = () => this.#dismiss(waiter, abortedBy(signal!));
      const settle = (error?: RoomError) => {
        signal?.removeEventListener("abort", withdraw);
        if (error) reject(error);
        else resolve();
      };
      const waiter: Waiter = { label, priority, since: performance.now(), settle, overtaken: 0, previous: this.#last };
      signal?.addEventListener("abort", withdraw);
      if (this.#last) this.#last.next = waiter;
      else this.#first = waiter;
      this.#last = waiter;
      this.#count(priority, 1);
      this.#timer ??= setTimeout(() => this.#expire(), this.#timeout);
    });
  }

  release(): void {
    this.#holder = undefined;
    let waiter = this.#first;
    if (!waiter) return;
    // Whoever overtakes a waiter overtakes all older ones, so only the first can have reached the limit.
    if (waiter.overtaken < MOST_OVERTAKINGS) {
      let highest = -Infinity;
      for (const priority of this.#countByPriority!.keys()) highest = Math.max(highest, priority);
      for (; waiter.priority < highest; waiter = waiter.next!) waiter.overtaken++;
    }
    this.#holder = waiter.label;
    this.#handedOver = performance.now();
    this.#dismiss(waiter);
  }

  #count(priority: number, change: number): void {
    const counts = (this.#countByPriority ??= new Map());
    const count = (counts.get(priority) ?? 0) + change;
    if (count > 0) counts.set(priority, count);
    else counts.delete(priority);
  }

  #dismiss(waiter: Waiter, error?: RoomError): void {
    if (waiter.previous) waiter.previous.next = waiter.next;
    else this.#first = waiter.next;
    if (waiter.next) waiter.next.previous = waiter.previous;
    else this.#last = waiter.previous;
    this.#count(waiter.priority, -1);
    if (!this.#first) {
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
    waiter.settle(error);
  }

  #expire(): void {
    while (this.#first) {
      const left = Math.max(this.#first.since, this.#handedOver) + this.#timeout - performance.now();
      if (left > 0) {
        this.#timer = setTimeout(() => this.#expire(), left);
        return;
      }
      const message =
        `Waited ${this.#timeout} ms for ${this.#holder}, which still holds the database. If it awaits this very ` +
        "call, make the call through its `tx`, not through `db`. If it is just slow, raise setBusyTimeout().";
      this.#dismiss(this.#first, new RoomError("BUSY", message));
    }
  }
}
