/** What went wrong. The codes are stable; messages are not. */
export type RoomErrorCode =
  | "NOT_COMPILED"
  | "EMPTY_RESULT"
  | "BAD_VALUE"
  | "CONSTRAINT"
  | "SQL"
  | "BUSY"
  | "READ_ONLY"
  | "CORRUPT"
  | "CLOSED"
  | "TRANSACTION_CLOSED"
  | "SCHEMA_MISMATCH"
  | "MISSING_MIGRATION"
  | "MIGRATION_FAILED"
  | "UNSUPPORTED"
  | "ABORTED"
  | "BAD_KEY"
  | "FULL"
  | "IO";

/** The kind of constraint behind a `CONSTRAINT` error. */
export type ConstraintKind = "UNIQUE" | "PRIMARY_KEY" | "FOREIGN_KEY" | "NOT_NULL" | "CHECK" | "TRIGGER";

/** Every failure of ts-room. Messages may quote SQL, and never a bound or stored value. */
export class RoomError extends Error {
  override readonly name = "RoomError";
  readonly code: RoomErrorCode;
  declare readonly constraint?: ConstraintKind;

  constructor(code: RoomErrorCode, message: string, details: { cause?: unknown; constraint?: ConstraintKind } = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    if (details.constraint) this.constraint = details.constraint;
  }
}
