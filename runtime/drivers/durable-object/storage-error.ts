import { RoomError } from "../../error.js";
import { sqliteError } from "../shared/sqlite-error.js";

const RESULT_CODE = /^([^]*?)(?: at offset \d+)?: (SQLITE_\w+)(?: \(extended: (\w+)\))?$/;
const FORBIDDEN = /^(not authorized|access to .* is prohibited|cannot VACUUM|To execute a transaction)/;
const BEYOND_LIMIT =
  /^(too many (SQL variables|columns|terms|arguments)|variable number must|Expression tree is too large|statement too long|LIKE or GLOB pattern too complex)/;

/** workerd gives SQLite's result code only as the end of a message. */
export function translate(error: unknown): RoomError {
  if (error instanceof RoomError) return error;
  const text = String((error as Error | undefined)?.message ?? error);
  const [, message = text, code, extendedCode] = RESULT_CODE.exec(text) ?? [];
  const refusal = (reason: string) => new RoomError("UNSUPPORTED", reason, { cause: error });
  if (!code?.startsWith("SQLITE_CONSTRAINT")) {
    if (BEYOND_LIMIT.test(message)) return refusal(`This is beyond the limits of a Durable Object: ${message}.`);
    if (code === "SQLITE_AUTH" || FORBIDDEN.test(message)) {
      return refusal(`A Durable Object does not allow this${code ? `: ${message}` : ""}.`);
    }
  }
  return code ? sqliteError(extendedCode ?? code, message, error) : new RoomError("IO", message, { cause: error });
}
