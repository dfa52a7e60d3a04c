/** Unlike `instanceof`, it holds where the global `Promise` has been replaced, as zone.js does. */
export function isPromise<T>(value: T | Promise<T>): value is Promise<T> {
  return typeof (value as Partial<Promise<T>> | undefined)?.then === "function";
}
