import { RoomError } from "../error.js";
import { onAbort } from "./abort.js";
import { afterEventLoopTurn, TIME_SLICE_MS } from "./event-loop.js";

const MOST_OVERTAKINGS = 100;
/** Those who share a place in the queue share its timeout, so they must have come at about the same time. */
const SHARING_WINDOW_MS = 10;

/**
 * For a waiter that stands for several callers, when its time is up. It fails those who have waited since `cutoff` or
 * longer, and gives the arrival time of the oldest who is left, if any.
 */
export type ExpireMembers = (cutoff: number, error: RoomError) => number | undefined;

interface Waiter {
  readonly label: string;
  readonly priority: number;
  since: number;
  readonly expireMembers: ExpireMembers | undefined;
  readonly settle: (error?: RoomError) => void;
  overtaken: number;
  previous?: Waiter;
  next?: Waiter;
}

/** One holder at a time. The highest priority goes next, equals in order, and nobody starves or waits for ever. */
export class Lock {
  readonly #timeout: number;
  #holder: string | undefined;
  /** When the lock last went from a holder to a waiter. */
  #handedOver = 0;
  /** Since when waiters have followed each other without a turn of the event loop. */
  #sliceStart = 0;
  #arrivals = 0;
  #queueEnd: { readonly passed: Promise<void>; readonly since: number } | undefined;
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

  /** Rises whenever somebody joins the queue. */
  get arrivals(): number {
    return this.#arrivals;
  }

  /** `label` describes the holder to those who give up waiting. */
  tryAcquire(label: string): boolean {
    if (this.#holder !== undefined) return false;
    this.#holder = label;
    return true;
  }

  /** Fails with `BUSY` after waiting the whole timeout on one holder. */
  acquire(label: string, priority = 0, signal?: AbortSignal, expireMembers?: ExpireMembers): Promise<void> {
    this.#arrivals++;
    this.#queueEnd = undefined;
    return this.#wait(label, priority, signal, expireMembers);
  }

  /** Resolves once the holder, and all who wait now, have had their turn. It does not count as an arrival. */
  afterQueue(): Promise<void> {
    const since = performance.now();
    if (this.#queueEnd && since - this.#queueEnd.since < SHARING_WINDOW_MS) return this.#queueEnd.passed;
    const passed: Promise<void> = this.#wait("a read", 0)
      .finally(() => {
        if (this.#queueEnd?.passed === passed) this.#queueEnd = undefined;
      })
      .then(() => this.release());
    this.#queueEnd = { passed, since };
    return passed;
  }

  /** For a holder that serves many callers: the timeouts start anew, as if the lock had changed hands. */
  renew(): void {
    this.#handedOver = performance.now();
  }

  #wait(label: string, priority: number, signal?: AbortSignal, expireMembers?: ExpireMembers): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.tryAcquire(label)) return resolve();
      const stopListening = signal && onAbort(signal, (error) => this.#dismiss(waiter, error));
      const settle = (error?: RoomError) => {
        stopListening?.();
        if (error) reject(error);
        else if (this.#handedOver - this.#sliceStart < TIME_SLICE_MS) resolve();
        else {
          // On a synchronous driver, a backlog would otherwise run to its end before any timer.
          afterEventLoopTurn(() => {
            this.#sliceStart = performance.now();
            resolve();
          });
        }
      };
      const waiter: Waiter = {
        label,
        priority,
        since: performance.now(),
        expireMembers,
        settle,
        overtaken: 0,
        previous: this.#last,
      };
      // A lone waiter after a pause starts a new slice. One of a queue that never quite empties does not.
      if (!this.#last && waiter.since - this.#handedOver > TIME_SLICE_MS) this.#sliceStart = waiter.since;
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
      const error = new RoomError("BUSY", message);
      const oldestLeft = this.#first.expireMembers?.(performance.now() - this.#timeout, error);
      if (oldestLeft === undefined) this.#dismiss(this.#first, error);
      else this.#first.since = oldestLeft;
    }
  }
}
