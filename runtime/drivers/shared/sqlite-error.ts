import { RoomError, type ConstraintKind, type RoomErrorCode } from "../../error.js";

/** SQLite's primary result codes, by number and by name. All others are `SQL`. */
const CODES: readonly (readonly [number, string, RoomErrorCode])[] = [
  [3, "PERM", "IO"],
  [5, "BUSY", "BUSY"],
  [7, "NOMEM", "FULL"],
  [8, "READONLY", "READ_ONLY"],
  [9, "INTERRUPT", "ABORTED"],
  [10, "IOERR", "IO"],
  [11, "CORRUPT", "CORRUPT"],
  [13, "FULL", "FULL"],
  [14, "CANTOPEN", "IO"],
  [15, "PROTOCOL", "BUSY"],
  [18, "TOOBIG", "BAD_VALUE"],
  [19, "CONSTRAINT", "CONSTRAINT"],
  [20, "MISMATCH", "BAD_VALUE"],
  [26, "NOTADB", "CORRUPT"],
];

/** Messages that go on to quote a bound or stored value. */
const QUOTES_VALUE = /^(fts5: syntax error|bad JSON path|JSON path error|unknown special query)\b[^]*/;

/** Translates a failure of SQLite. `result` is its code, primary or extended, as a number or a name. */
export function sqliteError(result: number | string, message: string, cause: unknown): RoomError {
  const isIt = ([number, name]: (typeof CODES)[number]) =>
    typeof result === "number" ? (result & 0xff) === number : result.split("_")[1] === name;
  const code = CODES.find(isIt)?.[2] ?? "SQL";
  const constraint = code === "CONSTRAINT" ? constraintOf(result, message) : undefined;
  return new RoomError(code, message.replace(QUOTES_VALUE, "$1"), { cause, constraint });
}

// The message is all that some drivers give. It also tells RESTRICT, which has the code of a trigger, from one.
function constraintOf(result: number | string, message: string): ConstraintKind | undefined {
  const isKey = typeof result === "number" ? result === 1555 || result === 2579 : /PRIMARYKEY|ROWID/.test(result);
  if (isKey || message === "constraint failed") return "PRIMARY_KEY";
  const kind = /^(UNIQUE|FOREIGN KEY|NOT NULL|CHECK) constraint failed/.exec(message)?.[1];
  if (kind) return kind.replace(" ", "_") as ConstraintKind;
  return /^cannot store \w+ value in/.test(message) ? undefined : "TRIGGER";
}
