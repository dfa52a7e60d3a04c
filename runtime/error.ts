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

/** What is known about a failure, besides its code. */
export interface RoomErrorDetails {
  readonly cause?: unknown;
  readonly constraint?: ConstraintKind | undefined;
  readonly method?: string | undefined;
  readonly table?: string | undefined;
  readonly columns?: readonly string[] | undefined;
  readonly direction?: "read" | "write" | undefined;
}

const FIELDS = ["constraint", "method", "table", "columns", "direction"] as const;

/** Every failure of ts-room. Messages may quote SQL, and never a bound or stored value. */
export class RoomError extends Error {
  override readonly name = "RoomError";
  readonly code: RoomErrorCode;
  declare readonly constraint?: ConstraintKind;
  /** The DAO or `Table` method that failed, such as `NoteDao.add` or `AppDatabase.notes.save`. */
  declare readonly method?: string;
  /** The table of the broken constraint, where that is known. For a foreign key it is the child table. */
  declare readonly table?: string;
  /** The columns of the broken constraint, where they are known. */
  declare readonly columns?: readonly string[];
  /** Of a `BAD_VALUE`: `write` for a value that the caller gave, `read` for one that came from the database. */
  declare readonly direction?: "read" | "write";

  constructor(code: RoomErrorCode, message: string, details: RoomErrorDetails = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    for (const field of FIELDS) if (details[field]) Object.assign(this, { [field]: details[field] });
  }
}

/**
 * Gives a `RoomError` the present stack, since one that was made in a driver's callback shows no caller.
 *
 * Call it in the `catch` of the async function whose promise the caller awaits. The engine then adds the functions
 * that are waiting, so a call that succeeds pays nothing for it.
 */
export function withCallerStack(error: unknown): unknown {
  if (!(error instanceof RoomError)) return error;
  return Object.assign(error, { stack: new RoomError(error.code, error.message).stack });
}
