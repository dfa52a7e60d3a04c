import { RoomError } from "../../error.js";
import { sqliteError } from "../shared/sqlite-error.js";

/** The client and the server each put their own words before SQLite's. */
const PREFIXES = /^(?:[A-Z][A-Z\d_]*: |SQLite error: |SQL input error: |error executing a request on the primary: )+/;

/** How a replica reports a failure on the primary: the kind, SQLite's extended code or 0, and the message. */
const REMOTE_FAILURE = /^RemoteSqliteFailure\((\d+), (\d+), "([^]*)"\)$/;
const REMOTE_KINDS: Partial<Record<string, string>> = { 1: "TRANSACTION_BUSY", 2: "TRANSACTION_TIMEOUT" };
/** How it reports that the primary could not compile a statement. */
const REFUSED_BY_PRIMARY = /^WriteDelegation\(.*?\bPermissionDenied, message: "((?:[^"\\]|\\.)*)"/;

/** SQLite's codes by its messages, for failures that have lost their code on the way from the primary. */
const CODES_BY_MESSAGE: readonly (readonly [RegExp, string])[] = [
  [/^((UNIQUE|FOREIGN KEY|NOT NULL|CHECK) constraint failed|cannot store \w+ value in)/, "SQLITE_CONSTRAINT"],
  [/^database is locked/, "SQLITE_BUSY"],
  [/^datatype mismatch/, "SQLITE_MISMATCH"],
  [/^database or disk is full/, "SQLITE_FULL"],
  [/^no such \w+|^ambiguous column|syntax error|already exists|has no column named|^Sqlite3\w+\(/, "SQLITE_ERROR"],
];

const codeByMessage = (message: string) => CODES_BY_MESSAGE.find(([pattern]) => pattern.test(message))?.[1];

/** Undoes the quoting of Rust's debug output. */
const unescaped = (text: string) =>
  text.replace(/\\(?:u\{([\da-f]+)\}|(.))/g, (_, hex?: string, sign = "") =>
    hex ? String.fromCodePoint(Number.parseInt(hex, 16)) : ({ n: "\n", r: "\r", t: "\t" }[sign as string] ?? sign),
  );

/** The code and SQLite's own message, out of the forms in which they come. */
function unwrap(error: unknown): { code: string; message: string; result?: number } {
  const { code = "", extendedCode, message: fullMessage } = error as Record<string, string | undefined>;
  const bare = (text: string) => text.replace(PREFIXES, "");
  const message = bare(String(fullMessage));
  const [, kind, result, remoteMessage] = REMOTE_FAILURE.exec(message) ?? [];
  const fromPrimary = remoteMessage ?? REFUSED_BY_PRIMARY.exec(message)?.[1];
  if (fromPrimary !== undefined) {
    const text = bare(unescaped(fromPrimary));
    return { code: REMOTE_KINDS[kind!] ?? codeByMessage(text) ?? "", message: text, result: Number(result ?? 0) };
  }
  if (code === "" || code === "PROXY_ERROR") return { code: codeByMessage(message) ?? code, message };
  return { code: String(extendedCode || code), message };
}

/** Translates a failure of @libsql/client, of the server behind it, or of the way there. */
export function translate(error: unknown): RoomError {
  if (error instanceof RoomError) return error;
  const { code, message, result } = unwrap(error);
  const failure = (kind: RoomError["code"], text: string) => new RoomError(kind, text, { cause: error });

  if (/unsupported ?statement|not allowed statement/i.test(message)) {
    return failure("UNSUPPORTED", "The libSQL server does not run this kind of statement.");
  }
  if (result && !code.startsWith("TRANSACTION_")) return sqliteError(result, message, error);
  if (code.startsWith("SQLITE_")) return sqliteError(code, message, error);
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
