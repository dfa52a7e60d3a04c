import type { NamedRows, RunResult } from "../../../connection/driver.js";
import { RoomError } from "../../../error.js";
import type { SqlValue } from "../../../types.js";
import { checkValueCount } from "../../shared/placeholders.js";
import { sqliteError } from "../../shared/sqlite-error.js";
import { StatementCache } from "../../shared/statement-cache.js";
import { checkTextSize, MAX_TEXT_BYTES, textTooLong } from "../../shared/text-size.js";
import { narrowInteger } from "../../shared/values.js";
import { allocate, c, wasm, withText } from "./sqlite.js";
import { REFUSED } from "./vfs.js";

const [ROW, DONE] = [100, 101];
const [INTEGER, FLOAT, TEXT, NULL] = [1, 2, 3, 5];
const READ_WRITE_CREATE = 6;
/** SQLITE_TRANSIENT: SQLite makes its own copy. */
const COPY = -1;
const FREE_ON_CLOSE = 1;

const encoder = new TextEncoder();
// By default it would drop a byte-order mark at the start of a text.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
/** Where SQLite puts the pointers that it hands out. */
let out: number | undefined;

/** One `sqlite3*`. It knows nothing of other tabs. */
export class Database {
  readonly #db: number;
  readonly #statements = new StatementCache<number>(c.sqlite3_finalize);

  constructor(name = ":memory:") {
    const result = withText(name, (text) => c.sqlite3_open_v2(text, (out ??= wasm.alloc(4)), READ_WRITE_CREATE, 0));
    this.#db = wasm.peek32(out!);
    this.#check(result);
  }

  get inTransaction(): boolean {
    return !c.sqlite3_get_autocommit(this.#db);
  }

  exec(sql: string): void {
    this.#check(withText(sql, (text) => c.sqlite3_exec(this.#db, text, 0, 0, 0)));
  }

  run(sql: string, parameters: readonly SqlValue[] = [], firstOnly = false): NamedRows & RunResult {
    // Many pragmas act while they are compiled, so none is kept.
    const isKept = !/^\s*pragma\b/i.test(sql);
    const statement =
      this.#statements.get(sql) ?? (isKept ? this.#statements.add(sql, this.#prepare(sql)) : this.#prepare(sql));
    const rows: SqlValue[][] = [];
    const columns: string[] = [];
    try {
      checkValueCount(c.sqlite3_bind_parameter_count(statement), parameters.length);
      parameters.forEach((value, index) => this.#check(bind(statement, index + 1, value)));
      let result = c.sqlite3_step(statement);
      // Only now, because the first step compiles it again if the schema has changed.
      while (columns.length < c.sqlite3_column_count(statement)) {
        columns.push(wasm.cstrToJs(c.sqlite3_column_name(statement, columns.length))!);
      }
      for (; result === ROW; result = firstOnly ? DONE : c.sqlite3_step(statement)) {
        rows.push(columns.map((_, index) => valueAt(statement, index)));
      }
      if (result !== DONE) this.#check(result);
    } finally {
      c.sqlite3_reset(statement);
      (isKept ? c.sqlite3_clear_bindings : c.sqlite3_finalize)(statement);
    }
    const lastInsertRowId = narrowInteger(c.sqlite3_last_insert_rowid(this.#db));
    return { columns, rows, changes: c.sqlite3_changes(this.#db), lastInsertRowId };
  }

  /** Makes the bytes of a database file the content of this one in memory. */
  load(bytes: Uint8Array): void {
    // The header's mark of WAL mode, which SQLite cannot open here.
    if (bytes[18] === 2) bytes.fill(1, 18, 20);
    const size = BigInt(bytes.length);
    const load = (main: number) => c.sqlite3_deserialize(this.#db, main, allocate(bytes), size, size, FREE_ON_CLOSE);
    this.#check(withText("main", load));
    this.exec("PRAGMA schema_version");
  }

  /** Takes on the content of another database, in one transaction. */
  copyFrom(source: Database): void {
    const start = c.sqlite3_backup_init;
    if (!start) throw new RoomError("UNSUPPORTED", "Copying a database needs a newer @sqlite.org/sqlite-wasm.");
    const backup = withText("main", (main) => start(this.#db, main, source.#db, main));
    this.#check(backup ? 0 : 1);
    c.sqlite3_backup_step(backup, -1);
    this.#check(c.sqlite3_backup_finish(backup));
  }

  close(): void {
    this.#statements.clear();
    c.sqlite3_close_v2(this.#db);
  }

  #prepare(sql: string): number {
    this.#check(withText(sql, (text) => c.sqlite3_prepare_v2(this.#db, text, -1, out!, 0)));
    return wasm.peek32(out!);
  }

  #check(result: number): void {
    if (result === 0) return;
    const code = c.sqlite3_extended_errcode(this.#db);
    if (code !== REFUSED) throw sqliteError(code, wasm.cstrToJs(c.sqlite3_errmsg(this.#db))!, undefined);
    throw new RoomError("UNSUPPORTED", "The browser driver does not support other files, WAL or exclusive locking.");
  }
}

function bind(statement: number, position: number, value: SqlValue): number {
  // All values are NULL to begin with.
  if (value === null) return 0;
  if (typeof value === "bigint" || Number.isSafeInteger(value)) {
    return c.sqlite3_bind_int64(statement, position, BigInt(value as number));
  }
  if (typeof value === "number") return c.sqlite3_bind_double(statement, position, value);
  const isText = typeof value === "string";
  if (isText) checkTextSize(value);
  const bytes = isText ? encoder.encode(value) : value;
  const pointer = allocate(bytes);
  const result = (isText ? c.sqlite3_bind_text : c.sqlite3_bind_blob)(statement, position, pointer, bytes.length, COPY);
  wasm.dealloc(pointer);
  return result;
}

function valueAt(statement: number, index: number): SqlValue {
  const type = c.sqlite3_column_type(statement, index);
  if (type === NULL) return null;
  if (type === INTEGER) return narrowInteger(c.sqlite3_column_int64(statement, index));
  if (type === FLOAT) return c.sqlite3_column_double(statement, index);
  const start = (type === TEXT ? c.sqlite3_column_text : c.sqlite3_column_blob)(statement, index);
  const end = start + c.sqlite3_column_bytes(statement, index);
  if (type === TEXT && end - start > MAX_TEXT_BYTES) throw textTooLong();
  const bytes = wasm.heap8u().subarray(start, end);
  return type === TEXT ? decoder.decode(bytes) : bytes.slice();
}
