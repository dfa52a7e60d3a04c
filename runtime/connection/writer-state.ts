import { foldCase, quote } from "../sql-text/identifier.js";
import type { Statement } from "../sql-text/statements.js";
import { nameAt, tokensOf } from "../sql-text/tokens.js";
import { READ } from "./operation.js";
import type { StatementQueue } from "./statement-queue.js";

const MOST_VERDICTS = 500;

/** SQL whose answer depends on the connection that runs it. */
const ASKS_THE_CONNECTION = /last_insert_rowid|changes\W*\(|pragma_|sqlite_temp_|\btemp\W*\./i;

/** The settings of a connection that change what a read gives, or how fast. */
const READ_SETTINGS =
  /^(automatic_index|busy_timeout|cache_size|case_sensitive_like|cell_size_check|(full|short)_column_names|mmap_size|reverse_unordered_selects|temp_store|threads|trusted_schema)$/;

/** The only values of these settings under which readers can work beside the writer. */
const SHARING_SETTINGS = new Map([
  ["journal_mode", "wal"],
  ["locking_mode", "normal"],
]);

const ATTACHED = "SELECT name FROM pragma_database_list WHERE name NOT IN ('main', 'temp')";
const tablesOf = (schema: string) =>
  `SELECT name FROM ${quote(schema)}.sqlite_master ` +
  "WHERE type IN ('table', 'view') AND name NOT GLOB 'ts_room_*' AND name NOT GLOB 'sqlite_*'";

/** The name and value of a pragma that sets something on the main database. */
function settingOf({ sql, verb }: Statement): { name: string; value: string } | undefined {
  if (verb !== "pragma") return undefined;
  const words = Array.from(tokensOf(sql), (token) => foldCase(nameAt(sql, token))).slice(1);
  if (words[1] === "." && words[0] !== "main") return undefined;
  const [name, , value] = words[1] === "." ? words.slice(2) : words;
  return value === undefined ? undefined : { name: name!, value };
}

/** What users' SQL has done to the writing connection, and a reader would lack: pragmas, TEMP tables, attached files. */
export class WriterState {
  /** The names of TEMP tables and views, of attached databases, and of those tables that only they have. */
  #privateNames: string[] = [];
  #pragmas: ReadonlyMap<string, string> = new Map();
  readonly #verdicts = new Map<string, boolean>();
  readonly #obstacles = new Set<string>();

  /** The statements that give a reader the writer's settings, by name. It is replaced whenever they change. */
  get pragmas(): ReadonlyMap<string, string> {
    return this.#pragmas;
  }

  /** False once the program has left WAL mode, or taken the file for itself. */
  get allowsReaders(): boolean {
    return this.#obstacles.size === 0;
  }

  /** True if only the writer would give the right answer. */
  isNeededBy(sql: string): boolean {
    let verdict = this.#verdicts.get(sql);
    if (verdict !== undefined) return verdict;
    if (this.#verdicts.size >= MOST_VERDICTS) this.#verdicts.clear();
    this.#verdicts.set(sql, (verdict = this.#judge(sql)));
    return verdict;
  }

  #judge(sql: string): boolean {
    if (ASKS_THE_CONNECTION.test(sql)) return true;
    if (this.#privateNames.length === 0) return false;
    const text = foldCase(sql);
    if (!this.#privateNames.some((name) => text.includes(name) || /["'`]/.test(name))) return false;
    return [...tokensOf(sql)].some((token) => this.#privateNames.includes(foldCase(nameAt(sql, token))));
  }

  /** Before the statement runs, since SQLite refuses to leave WAL mode while a reader is open. */
  beforeStatement(statement: Statement): void {
    const setting = settingOf(statement);
    if (!setting || !SHARING_SETTINGS.has(setting.name)) return;
    if (SHARING_SETTINGS.get(setting.name) !== setting.value) this.#obstacles.add(setting.name);
  }

  async afterStatement(statement: Statement, queue: StatementQueue): Promise<void> {
    const setting = settingOf(statement);
    if (setting && SHARING_SETTINGS.get(setting.name) === setting.value) this.#obstacles.delete(setting.name);
    if (setting && READ_SETTINGS.test(setting.name)) {
      this.#pragmas = new Map(this.#pragmas).set(setting.name, statement.sql);
    }
    const { sql, verb } = statement;
    const mayChangeNames =
      verb === "attach" ||
      (verb === "create" && /\btemp(orary)?\b/i.test(sql)) ||
      (/^(create|alter|drop|detach)$/.test(verb) && this.#privateNames.length > 0);
    if (mayChangeNames && queue.connection.driver.limits.temporaryObjects) await this.#readPrivateNames(queue);
  }

  async #readPrivateNames(queue: StatementQueue): Promise<void> {
    const list = async (sql: string) => (await queue.attempt(READ, sql)).map(([name]) => foldCase(String(name)));
    const attached = await list(ATTACHED);
    const names = [...attached, ...(await list(tablesOf("temp")))];
    for (const schema of attached) names.push(...(await list(`${tablesOf(schema)} EXCEPT ${tablesOf("main")}`)));
    // A rollback may bring back what was dropped.
    const mayRollBack = queue.depth > 0 || (await queue.connection.driver.inTransaction());
    this.#privateNames = [...new Set(mayRollBack ? [...this.#privateNames, ...names] : names)];
    this.#verdicts.clear();
  }
}
