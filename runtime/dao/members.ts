import { asyncHooks } from "../connection/ambient.js";
import type { Session } from "../connection/session.js";
import { bindMethods } from "./bind-methods.js";

/** For a DAO that the database declares as a method, as Room does. */
export function asMethod<T>(member: T): () => T {
  return () => member;
}

/**
 * Runs the body of a `@Transaction` method. Where the platform cannot tell which calls come from inside it, the body
 * runs on a twin of the DAO that is bound to the transaction.
 */
export function inTransaction(
  session: Session,
  name: string,
  dao: object,
  body: (...args: unknown[]) => Promise<unknown>,
  args: unknown[],
  makeTwin: (session: Session) => object,
): Promise<unknown> {
  const joinsByItself = asyncHooks() !== undefined;
  const twinOn = (inner: Session): object => bindMethods(Object.assign(makeTwin(inner), dao, { roomSession: inner }));
  return session.transaction((inner) => body.apply(joinsByItself ? dao : twinOn(inner), args), { name });
}
