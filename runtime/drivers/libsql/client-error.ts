import { RoomError } from "../../error.js";
import { sqliteError } from "../shared/sqlite-error.js";

/** The client and the server each put their own words before SQLite's. */
const PREFIXES = /^(?:[A-Z_]+: |SQLite error: |SQL input error: )+/;

/** Translates a failure of @libsql/client, of the server behind it, or of the way there. */
export function translate(error: unknown): RoomError {
  if (error instanceof RoomError) return error;
  const { code: anyCode, extendedCode, message: fullMessage } = error as Record<string, string | undefined>;
  const code = String(anyCode);
  const message = String(fullMessage).replace(PREFIXES, "");
  const failure = (kind: RoomError["code"], text: string) => new RoomError(kind, text, { cause: error });

  if (/unsupported statement|not allowed statement/i.test(message)) {
    return failure("UNSUPPORTED", "The libSQL server does not run this kind of statement.");
  }
  if (code.startsWith("SQLITE_")) return sqliteError(extendedCode || code, message, error);
  if (/^(SQL|ARGS)_/.test(code)) return sqliteError("SQLITE_ERROR", message, error);
  // Its message may quote the address, and with it a token.
  if (code.startsWith("URL_")) return failure("BAD_VALUE", "libSQL does not accept this address (see `cause`).");
  switch (code) {
    case "TRANSACTION_BUSY":
      return failure("BUSY", message);
    case "TRANSACTION_TIMEOUT":
    case "TRANSACTION_CLOSED":
    case "STREAM_EXPIRED":
      return failure("TRANSACTION_CLOSED", "The server has rolled the transaction back. It allows only a few seconds.");
    case "BLOCKED":
      return failure("IO", `The libSQL server refused the statement. ${message}`);
    case "RESPONSE_TOO_LARGE":
      return failure("FULL", "The result is larger than the libSQL server sends. Read it in pages.");
    default:
      return failure("IO", `No answer from the libSQL server, or none that can be used: ${message}`);
  }
}
