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

/** A signal that fires with the first of the two. */
export const eitherSignal = (one?: AbortSignal, other?: AbortSignal): AbortSignal | undefined =>
  one && other && one !== other ? AbortSignal.any([one, other]) : (one ?? other);
