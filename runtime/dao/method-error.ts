import { RoomError, withCallerStack } from "../error.js";
import { BadValue } from "../values/bad-value.js";
import type { Method } from "./descriptors.js";

/** Like `inMethod`, for a method that writes. It adds where the broken constraint is. */
export function inWriteMethod(error: unknown, { method, locateConstraint }: Method, firstStatement?: string): unknown {
  if (error instanceof RoomError && !error.table) Object.assign(error, locateConstraint?.(error, firstStatement));
  return inMethod(error, method);
}

/** The error that a DAO or `Table` method fails with: like `withCallerStack`, and it names the method. */
export function inMethod(error: unknown, method: string): unknown {
  if (!(error instanceof RoomError)) return error;
  const isBadValue = error instanceof BadValue;
  const lacksName = isBadValue || (error.code === "EMPTY_RESULT" && !error.method);
  // It stays the same object, since it may be the `cause` of a failed transaction, unless another call has taken it.
  if (!lacksName && !error.method) return withCallerStack(Object.assign(error, { method }));
  const direction = error.direction ?? (isBadValue ? "read" : undefined);
  const details = { ...error, ...("cause" in error && { cause: error.cause }), method, direction };
  return new RoomError(error.code, lacksName ? `${method}: ${error.message}` : error.message, details);
}
