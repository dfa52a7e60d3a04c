import { RoomError } from "../error.js";

/** The error of a call whose signal has fired. */
export const abortedBy = (signal: AbortSignal): RoomError =>
  new RoomError("ABORTED", "The call was aborted by its signal.", { cause: signal.reason });

/** Throws `ABORTED` if the signal has fired. */
export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortedBy(signal);
}

const listenersBySignal = new WeakMap<AbortSignal, Set<() => void>>();

/** Returns the way to stop listening. All calls share one listener, since Node warns of a leak at eleven. */
export function onAbort(signal: AbortSignal, listener: (error: RoomError) => void): () => void {
  const listeners = listenersBySignal.get(signal) ?? new Set();
  if (!listenersBySignal.has(signal)) {
    listenersBySignal.set(signal, listeners);
    signal.addEventListener("abort", () => listeners.forEach((each) => each()));
  }
  const notify = () => listener(abortedBy(signal));
  listeners.add(notify);
  return () => void listeners.delete(notify);
}

/** `AbortSignal.any` holds its sources weakly, and on Node 20 a timeout that has been collected never fires. */
const sourcesBySignal = new WeakMap<AbortSignal, AbortSignal[]>();

/** A signal that fires with the first of the two. */
export function eitherSignal(one?: AbortSignal, other?: AbortSignal): AbortSignal | undefined {
  if (!one || !other || one === other) return one ?? other;
  const either = AbortSignal.any([one, other]);
  sourcesBySignal.set(either, [one, other]);
  return either;
}

/** Stops waiting for work that changes nothing, and so may go on unseen. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => void work.then(resolve, reject).finally(onAbort(signal, reject)));
}
