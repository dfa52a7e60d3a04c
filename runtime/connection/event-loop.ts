/** Work that runs from one promise to the next lets timers and I/O in after this long. */
export const TIME_SLICE_MS = 10;

// Taken early, so that a test's fake timers do not stop the database.
const { setImmediate } = globalThis as Partial<typeof globalThis>;

/** Calls back after a turn of the event loop. A browser's driver gives it turns anyway, so there it calls at once. */
export function afterEventLoopTurn(callback: () => void): void {
  if (setImmediate) setImmediate(callback);
  else callback();
}

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
