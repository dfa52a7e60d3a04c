import type { Scope } from "./scope.js";
import type { Awaitable } from "./session.js";

interface Context {
  readonly scope: Scope;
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
export class Ambient {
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
  current(): Scope | undefined {
    if (this.#callbacks === 0) return undefined;
    let context = this.#storage!.getStore();
    while (context && !context.scope.running) context = context.outer;
    return context?.scope;
  }

  /** Runs the callback of a transaction. */
  enter<R>(scope: Scope, callback: () => Awaitable<R>): Promise<R> {
    // Inside the context, because a lazy thenable starts its work only when it is adopted.
    const start = () => Promise.resolve(callback());
    if (!this.#storage) return start();
    this.#callbacks++;
    scope.onSettled = this.#leave;
    return this.within(scope, start);
  }

  /** Runs `work` as if from inside a callback that is running; without a scope, as if from outside all of them. */
  within<R>(scope: Scope | undefined, work: () => R): R {
    if (this.#callbacks === 0) return work();
    const storage = this.#storage!;
    let outer = storage.getStore();
    // A chain of transactions, each started by the one before, must not keep them all in memory.
    while (outer && !outer.scope.running) outer = outer.outer;
    return storage.run(scope && { scope, outer }, work);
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
