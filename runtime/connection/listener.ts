import { isPromise } from "./is-promise.js";

/** Calls a user's listener. Its failure is logged, and harms neither the caller nor other listeners. */
export function callListener(call: () => unknown): void {
  const report = (error: unknown) => console.error("ts-room: a listener threw.", error);
  try {
    const result = call();
    if (isPromise(result)) result.then(undefined, report);
  } catch (error) {
    report(error);
  }
}
