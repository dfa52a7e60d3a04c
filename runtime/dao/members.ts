import { asyncHooks } from "../connection/ambient.js";
import type { Session } from "../connection/session.js";
import { failedStatement } from "../connection/statement-error.js";
import { bindMethods } from "./bind-methods.js";
import { inMethod } from "./method-error.js";

/** For a DAO that the database declares as a method, as Room does. */
export function asMethod<T>(member: T): () => T {
  return () => member;
}

/**
 * Runs the body of a `@Transaction` method. Where the platform cannot tell which calls come from inside it, the body
 * runs on a twin of the DAO that is bound to the transaction.
 */
export async function inTransaction(
  session: Session,
  name: string,
  dao: object,
  body: (...args: unknown[]) => Promise<unknown>,
  args: unknown[],
  makeTwin: (session: Session) => object,
): Promise<unknown> {
  const joinsByItself = asyncHooks() !== undefined;
  const work = (inner: Session) =>
    joinsByItself ? body.apply(dao, args) : onTwin(dao, makeTwin(inner), inner, (twin) => body.apply(twin, args));
  try {
    return await session.transaction(work, { name });
  } catch (error) {
    // BEGIN and COMMIT are this method's own statements. What the body threw keeps its stack.
    throw failedStatement(error)?.sql === "" ? inMethod(error, name) : error;
  }
}

/** The twin has its own session and methods, and reads and sets the fields of the DAO. */
async function onTwin(dao: object, twin: object, roomSession: Session, run: (twin: object) => Promise<unknown>) {
  const fields = dao as Record<string, unknown>;
  const own = bindMethods(Object.assign(twin, dao, { roomSession })) as Record<string, unknown>;
  for (const key of Object.keys(dao)) {
    if (key === "roomSession" || !Object.is(own[key], fields[key])) continue;
    Object.defineProperty(twin, key, {
      get: () => fields[key],
      set(value) {
        fields[key] = value;
      },
    });
  }
  const known = new Set(Object.keys(twin));
  try {
    return await run(twin);
  } finally {
    // A field that was declared without a value may come into being only now.
    for (const key of Object.keys(twin)) if (!known.has(key)) fields[key] = own[key];
  }
}
