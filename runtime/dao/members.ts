import { asyncHooks } from "../connection/ambient.js";
import type { Session } from "../connection/session.js";

/** For a DAO that the database declares as a method, as Room does. */
export function asMethod<T>(member: T): () => T {
  return () => member;
}

function boundTo(session: Session, dao: object): object {
  const view = Object.create(Object.getPrototypeOf(dao));
  view.roomSession = session;
  return view;
}

/**
 * Runs the body of a `@Transaction` method. Where the platform cannot tell which calls come from inside it, the body
 * runs on a twin of the DAO that is bound to the transaction.
 *
 * A body that calls nothing but `generatedCalls` needs neither, unless the application has replaced one of them.
 */
export function inTransaction(
  session: Session,
  name: string,
  dao: object,
  body: (...args: unknown[]) => Promise<unknown>,
  args: unknown[],
  makeTwin: (session: Session) => object,
  generatedCalls?: readonly string[],
): Promise<unknown> {
  if (generatedCalls?.every((method) => !Object.hasOwn(dao, method))) {
    return session.atomically((inner) => body.apply(boundTo(inner, dao), args), { name });
  }
  const joinsByItself = asyncHooks() !== undefined;
  const twinOn = (inner: Session): object => Object.assign(makeTwin(inner), dao, { roomSession: inner });
  return session.transaction((inner) => body.apply(joinsByItself ? dao : twinOn(inner), args), { name });
}
