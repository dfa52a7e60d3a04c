/** Calls a user's listener. Its failure is logged, and harms neither the caller nor other listeners. */
export function callListener(call: () => unknown): void {
  const report = (error: unknown) => console.error("ts-room: a listener threw.", error);
  try {
    const result = call();
    if (result instanceof Promise) result.catch(report);
  } catch (error) {
    report(error);
  }
}
