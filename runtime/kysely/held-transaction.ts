import type { Session } from "../connection/session.js";

/** A transaction or savepoint that is ended by a call, as Kysely does it, rather than by the end of a callback. */
export interface HeldTransaction {
  readonly session: Session;
  /** Runs work as if it were the transaction's callback, so that all calls made from it join. Once only. */
  within<R>(work: () => Promise<R>): Promise<R>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

const rolledBack = new Error("The transaction was rolled back.");

export function hold(parent: Session): Promise<HeldTransaction> {
  return new Promise((opened, failed) => {
    const callback = (session: Session) =>
      new Promise<void>((succeed, fail) => {
        let start: (work: () => unknown) => void;
        // A reaction keeps the asynchronous context in which it was registered.
        const running = new Promise<() => unknown>((resolve) => (start = resolve)).then((work) => work());
        opened({
          session,
          within<R>(work: () => Promise<R>) {
            start(work);
            return running as Promise<R>;
          },
          commit() {
            succeed();
            return ended;
          },
          rollback() {
            fail(rolledBack);
            return ended.catch(() => {});
          },
        });
      });
    const ended: Promise<void> = parent.transaction(callback, { name: "Kysely" });
    ended.catch(failed);
  });
}
