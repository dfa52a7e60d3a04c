import type { Awaitable, DriverConnection, NamedRows, RawRow, RunResult } from "../../connection/driver.js";
import { namesOf } from "../../sql-text/identifier.js";
import { isReading, isWriting } from "../../sql-text/statements.js";
import { tokensOf } from "../../sql-text/tokens.js";
import type { RoomError } from "../../error.js";
import type { SqlValue } from "../../types.js";
import { rethrowRefined } from "../shared/constraint.js";
import { ExactBinding, withoutCasts } from "../shared/exact-binding.js";
import { boundedSelect, exactSelect } from "../shared/exact-reading.js";
import { NATIVE_LIMITS } from "../shared/file-engine.js";
import { firstRowOf, oneStatement } from "../shared/one-statement.js";
import { exactReturning, isReturning, starListing } from "../shared/returning.js";
import { StatementCache } from "../shared/statement-cache.js";
import { MAX_TEXT_BYTES, textTooLong } from "../shared/text-size.js";
import { beginSql, commitSql, rollbackSql } from "../shared/transaction-sql.js";
import { mayBeRounded } from "../shared/values.js";
import type { Addon } from "./addon.js";
import { alignNames, columnsOf, keysAreColumns, widthOf } from "./column-names.js";
import { isWorthPacking, packedSelect, unpack } from "./packed-reading.js";
import { exactRows, plainRows } from "./rows.js";

/** What is known about one SQL text. The optional parts are found out when first needed. */
interface Plan {
  readonly sql: string;
  readonly kind: "select" | "write" | "returning" | "other";
  readonly binding: ExactBinding;
  first?: ExactBinding;
  /** The number of its columns, once it has met a large number. From then on it is read exactly at once. */
  exactWidth?: number;
  /** Its packed form, once it has given many rows; `null` if that has failed. */
  packed?: ExactBinding | null;
  /** The keys that its rows had, and its true columns if those differ. */
  layout?: { readonly keys: string; readonly columns: readonly string[] | undefined };
  /** The exact form of a RETURNING statement, without and with names. */
  readonly returning: ({ readonly binding: ExactBinding; readonly guesses: readonly string[] } | undefined)[];
}

const isTooBig = (error: unknown) => (error as { cause?: { code?: string } }).cause?.code === "SQLITE_TOOBIG";

/** Makes up, in SQL, for what the addon gets wrong about values, columns and errors. */
export class Sqlite3Connection implements DriverConnection {
  readonly limits = NATIVE_LIMITS;
  readonly usesThreadPool = true;
  readonly #addon: Addon;
  readonly #plans = new StatementCache<Plan>();

  constructor(addon: Addon) {
    this.#addon = addon;
  }

  async read(sql: string, parameters: readonly SqlValue[], firstOnly: boolean): Promise<RawRow[]> {
    const plan = this.#plan(sql);
    if (plan.kind !== "select") return (await this.query(sql, parameters)).rows.slice(0, firstOnly ? 1 : undefined);
    try {
      return await this.#select(plan, parameters, firstOnly);
    } catch (error) {
      if (!isTooBig(error)) throw error;
      return this.#readLargeValues(plan, parameters, firstOnly);
    }
  }

  async #select(plan: Plan, parameters: readonly SqlValue[], firstOnly: boolean): Promise<RawRow[]> {
    if (plan.exactWidth) return this.#readExactly(plan, parameters, plan.exactWidth, firstOnly);
    const unpacked = plan.packed && !firstOnly && (await this.#readPacked(plan, parameters));
    if (unpacked) return unpacked;
    // Stopping after one row by hand would take a second trip to the thread pool, to reset the statement.
    const binding = firstOnly ? (plan.first ??= new ExactBinding(firstRowOf(plan.sql))) : plan.binding;
    const bound = binding.bind(parameters);
    const { rows, doubtful } = plainRows(await this.#addon.all(bound.sql, bound.values));
    if (plan.packed === undefined && isWorthPacking(rows)) {
      plan.packed = new ExactBinding(packedSelect(plan.sql, rows[0]!.length));
    }
    if (!doubtful) return rows;
    if (!plan.sql.includes("*")) plan.exactWidth = rows[0]!.length;
    return this.#readExactly(plan, parameters, rows[0]!.length, firstOnly);
  }

  write(sql: string, parameters: readonly SqlValue[]): Promise<RunResult> {
    const plan = this.#plan(sql);
    if (plan.kind !== "write") return this.query(sql, parameters).then(() => this.#lastResult());
    const bound = plan.binding.bind(parameters);
    return this.#addon.run(bound.sql, bound.values).then(this.#exactResult, this.#refine);
  }

  async writeReturning(sql: string, parameters: readonly SqlValue[]): Promise<RawRow[]> {
    const plan = this.#plan(sql);
    return (await (plan.kind === "returning" ? this.#returning(plan, parameters, false) : this.query(sql, parameters)))
      .rows;
  }

  async query(sql: string, parameters: readonly SqlValue[]): Promise<NamedRows> {
    const plan = this.#plan(sql);
    if (plan.kind === "returning") return this.#returning(plan, parameters, true);
    try {
      return await this.#queryNamed(plan, parameters);
    } catch (error) {
      if (plan.kind !== "select" || !isTooBig(error)) throw error;
      const rows = await this.#readLargeValues(plan, parameters, false);
      return { columns: await this.#shielded(() => columnsOf(this.#addon, plan.sql, [])), rows };
    }
  }

  async #queryNamed(plan: Plan, parameters: readonly SqlValue[]): Promise<NamedRows> {
    const bound = plan.binding.bind(parameters);
    if (plan.kind === "other" && !/^pragma\b/i.test(plan.sql)) this.#plans.clear();
    // Many pragmas act while they are compiled, so they cannot be kept.
    const found = await this.#addon
      [plan.kind === "other" ? "allOnce" : "all"](bound.sql, bound.values)
      .catch(this.#refine);
    if (!found[0]) return { columns: [], rows: [] };
    const keys = Object.keys(found[0]).map(withoutCasts);
    const { rows, doubtful } = plainRows(found);
    if (plan.kind !== "select") return { columns: keys, rows };

    if (plan.layout?.keys !== keys.join("\0")) {
      const isPlain = await keysAreColumns(this.#addon, plan.sql, keys);
      plan.layout = {
        keys: keys.join("\0"),
        columns: isPlain ? undefined : await this.#shielded(() => columnsOf(this.#addon, plan.sql, keys)),
      };
    }
    const columns = plan.layout.columns ?? keys;
    if (columns === keys && !doubtful) return { columns, rows };
    return { columns, rows: await this.#readExactly(plan, parameters, columns.length, false) };
  }

  exec(sql: string): Promise<void> {
    // A change of schema can change what `*` means.
    if (/^(alter|drop)\b/i.test(sql)) this.#plans.clear();
    return this.#addon.exec(sql).catch(this.#refine);
  }

  begin(depth: number, writes: boolean): Promise<void> {
    return this.#addon.control(beginSql(depth, writes));
  }

  commit(depth: number): Promise<void> {
    return this.#addon.control(commitSql(depth));
  }

  rollback(depth: number): Promise<void> {
    return this.#shielded(() => this.#addon.exec(rollbackSql(depth)));
  }

  /** The addon cannot say, but BEGIN fails inside a transaction, and takes no lock outside one. */
  inTransaction(): Promise<boolean> {
    return this.#shielded(() => this.#addon.exec("BEGIN; COMMIT")).then(
      () => false,
      (error: Error) => error.message.includes("within a transaction"),
    );
  }

  setForeignKeys(enforced: boolean): Promise<void> {
    return this.#shielded(() => this.#addon.exec(`PRAGMA foreign_keys = ${enforced}`));
  }

  close(): Promise<void> {
    return this.#addon.close();
  }

  interrupt(): void {
    this.#addon.interrupter.interrupt();
  }

  #shielded<T>(work: () => Promise<T>): Promise<T> {
    return this.#addon.interrupter.shield(work);
  }

  #plan(text: string): Plan {
    const known = this.#plans.get(text);
    if (known) return known;
    // The addon would run the first of several and drop the rest.
    const { sql, verb } = oneStatement(text);
    const writeKind = () => (/returning/i.test(sql) && [...tokensOf(sql)].some(isReturning) ? "returning" : "write");
    const kind = isReading(verb) ? "select" : isWriting(verb) ? writeKind() : "other";
    return this.#plans.add(text, { sql, kind, binding: new ExactBinding(sql), returning: [] });
  }

  async #readPacked(plan: Plan, parameters: readonly SqlValue[]): Promise<RawRow[] | undefined> {
    const { sql, values } = plan.packed!.bind(parameters);
    try {
      const rows = unpack((await this.#addon.all(sql, values))[0]!.packed as string | null);
      if (rows) return rows;
    } catch (error) {
      // These may be the fault of the packing. If not, the plain statement will fail in the same way.
      if (!["SQL", "BAD_VALUE"].includes((error as RoomError).code)) throw error;
    }
    plan.packed = null;
    return undefined;
  }

  async #readExactly(plan: Plan, parameters: readonly SqlValue[], width: number, firstOnly: boolean) {
    const { sql, values } = plan.binding.bind(parameters);
    return exactRows(await this.#addon.all(exactSelect(sql, width, firstOnly), values), width);
  }

  /** For a SELECT that has met the length limit, perhaps only with a blob, or with a text that it does not return. */
  async #readLargeValues(plan: Plan, parameters: readonly SqlValue[], firstOnly: boolean): Promise<RawRow[]> {
    const { sql, values } = plan.binding.bind(parameters);
    const width = await widthOf(this.#addon, sql);
    try {
      const bounded = boundedSelect(sql, width, firstOnly, MAX_TEXT_BYTES);
      return exactRows(await this.#addon.all(bounded, values, { checksTexts: true }), width);
    } catch (error) {
      throw isTooBig(error) ? textTooLong(error) : error;
    }
  }

  async #returning(plan: Plan, parameters: readonly SqlValue[], named: boolean): Promise<NamedRows> {
    let form = plan.returning[Number(named)];
    if (!form) {
      const star = starListing(plan.sql);
      const listed = star ? star.resultOf(await this.read(star.sql, [], false)) : [];
      const { sql, guesses } = exactReturning(plan.sql, namesOf(listed), named);
      form = { binding: new ExactBinding(sql), guesses };
      if (!star) plan.returning[Number(named)] = form;
    }
    const { sql, values } = form.binding.bind(parameters);
    const rows = await this.#addon.all(sql, values).catch(this.#refine);
    const keys = named && rows[0] ? Object.keys(rows[0]).filter((key) => !/^ts_room_\d+$/.test(key)) : undefined;
    return { columns: keys ? alignNames(form.guesses, keys) : [], rows: exactRows(rows, form.guesses.length) };
  }

  async #lastResult(): Promise<RunResult> {
    // The write is done, and must not be reported as stopped.
    const rows = await this.#shielded(() => this.read("SELECT changes(), last_insert_rowid()", [], false));
    const [changes, lastInsertRowId] = rows[0]!;
    return { changes, lastInsertRowId } as RunResult;
  }

  readonly #exactResult = (result: RunResult): Awaitable<RunResult> =>
    mayBeRounded(Number(result.lastInsertRowId)) ? this.#lastResult() : result;

  readonly #refine = (error: RoomError): Promise<never> =>
    rethrowRefined(error, (sql) => this.#shielded(() => this.read(sql, [], false)));
}
