import type { Live } from "./types.js";

/** A live query in the shape that React's `useSyncExternalStore` asks for. Its functions may be passed unbound. */
export interface LiveStore<T> {
  /** Calls back when the snapshot has changed. Returns the way to stop. */
  subscribe(changed: () => void): () => void;
  /** The latest result that was emitted, or `undefined` before the first. */
  getSnapshot(): T | undefined;
}

/** Keeps the latest result of a live query, while somebody subscribes. A failed run goes to `error`, or is logged. */
export function storeOf<T>(live: Live<T>, error?: (cause: unknown) => void): LiveStore<T> {
  let latest: T | undefined;
  return {
    subscribe: (changed) =>
      live.subscribe((value) => {
        latest = value;
        changed();
      }, error),
    getSnapshot: () => latest,
  };
}
