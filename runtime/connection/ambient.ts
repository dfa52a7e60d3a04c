import type { Awaitable } from "./session.js";
import type { Transaction } from "./transaction.js";

interface Context {
  readonly transaction: Transaction;
  readonly outer: Context | undefined;
}

interface Storage {
  getStore(): Context | undefined;
  run<R>(context: Context | undefined, work: () => R): R;
  disable(): void;
}

/** Absent on a platform without AsyncLocalStorage, such as a browser. */
export const asyncHooks = (): { AsyncLocalStorage: new () => Storage } | undefined =>
  globalThis.process?.getBuiltinModule?.("node:async_hooks");

/** Knows from inside which transaction's callback a call is made, where the platform has AsyncLocalStorage. */
export class AmbientTransaction {
  readonly #storage: Storage | undefined;
  #callbacks = 0;
  #disabling = false;

  constructor() {
    const hooks = asyncHooks();
    this.#storage = hooks && new hooks.AsyncLocalStorage();
    try {
      this.#storage?.disable();
    } catch {
      // workerd has nothing to switch off. There, our timer would also hold up those of the next transaction.
      this.#disabling = true;
    }
  }

  /** The innermost transaction around the caller whose callback has not settled. */
  current(): Transaction | undefined {
    if (this.#callbacks === 0) return undefined;
    let context = this.#storage!.getStore();
    while (context && !context.transaction.acceptsCalls) context = context.outer;
    return context?.transaction;
  }

  /** Runs the callback of a transaction. */
  enter<R>(transaction: Transaction, callback: () => Awaitable<R>): Promise<R> {
    // Inside the context, because a lazy thenable starts its work only when it is adopted.
    const start = () => Promise.resolve(callback());
    if (!this.#storage) return start();
    this.#callbacks++;
    transaction.onCallbackSettled(this.#leave);
    return this.within(transaction, start);
  }

  /** Runs `work` as if from inside a callback that is running; without a transaction, as if from outside all of them. */
  within<R>(transaction: Transaction | undefined, work: () => R): R {
    if (this.#callbacks === 0) return work();
    const storage = this.#storage!;
    let outer = storage.getStore();
    // A chain of transactions, each started by the one before, must not keep them all in memory.
    while (outer && !outer.transaction.acceptsCalls) outer = outer.outer;
    return storage.run(transaction && { transaction, outer }, work);
  }

  // Before Node 24, a storage in use slows every promise in the process. Switching costs too, hence the delay.
  readonly #leave = (): void => {
    if (--this.#callbacks > 0 || this.#disabling) return;
    this.#disabling = true;
    const timer = setTimeout(() => {
      this.#disabling = false;
      if (this.#callbacks === 0) this.#storage!.disable();
    });
    timer.unref?.();
  };
}
