// The two ways to consume a live query. Each holds one waiting result at most, however slow its user is.

import type { Listener, Result } from "./observation.js";
import { sameData } from "./same-data.js";

export type Listen<T> = (listener: Listener<T>) => () => void;

/** A failure that repeats is no news either. */
const gistOf = (result: Result<unknown>) => ("loaded" in result ? result.loaded : String(result.error));

/** The latest result that a consumer has not had. */
class Mailbox<T> {
  #waiting: Result<T> | undefined;
  #taken: Result<T> | undefined;

  put(result: Result<T>): void {
    this.#waiting = this.#taken && sameData(gistOf(this.#taken), gistOf(result)) ? undefined : result;
  }

  take(): Result<T> | undefined {
    const result = this.#waiting;
    if (result) this.#taken = result;
    this.#waiting = undefined;
    return result;
  }
}

export interface Subscriber<T> {
  next?(value: T): unknown;
  error?(cause: unknown): unknown;
  complete?(): unknown;
}

/** Throwing would end the process, and with it every other subscriber. */
function report(error: unknown): void {
  console.error("ts-room: unhandled error in a live query or its subscriber:", error);
}

export function subscribeTo<T>(listen: Listen<T>, subscriber: Subscriber<T>): () => void {
  const mailbox = new Mailbox<T>();
  let active = true;
  let busy = false;
  const deliver = async () => {
    if (busy) return;
    busy = true;
    for (let result; active && (result = mailbox.take());) {
      try {
        if ("value" in result) await subscriber.next?.(result.value);
        else await (subscriber.error ? subscriber.error(result.error) : report(result.error));
      } catch (error) {
        report(error);
      }
    }
    busy = false;
  };
  const post = (result: Result<T>) => {
    mailbox.put(result);
    void deliver();
  };
  const leave = listen({ result: post, end: (failure) => (failure ? post(failure) : subscriber.complete?.()) });
  return () => {
    active = false;
    leave();
  };
}

/** Not a generator, whose `return` would have to wait for a pending `next`, and so for the next change. */
export function iterate<T>(listen: Listen<T>): AsyncIterableIterator<T> {
  const mailbox = new Mailbox<T>();
  const waiters: (() => void)[] = [];
  let leave: (() => void) | undefined;
  let ended = false;
  const post = (result: Result<T> | undefined) => {
    if (result) mailbox.put(result);
    for (const wake of waiters.splice(0)) wake();
  };
  const end = (failure?: Result<T>) => {
    ended = true;
    post(failure);
  };
  const finish = () => {
    mailbox.take();
    end();
    leave?.();
    return { done: true, value: undefined } as const;
  };
  return {
    async next() {
      if (!ended) leave ??= listen({ result: post, end });
      for (;;) {
        const result = mailbox.take();
        if (result && "value" in result) return { done: false, value: result.value };
        if (result || ended) {
          const done = finish();
          if (result) throw result.error;
          return done;
        }
        await new Promise<void>((wake) => waiters.push(wake));
      }
    },
    return: async () => finish(),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
