// workerd binds every number as REAL, takes no bigint, and rounds large integers on reading. SQL makes up for it.

import type { NamedRows, RawRow } from "../../connection/driver.js";
import { namesOf } from "../../sql-text/identifier.js";
import { isReading, isWriting } from "../../sql-text/statements.js";
import { tokensOf } from "../../sql-text/tokens.js";
import { RoomError } from "../../error.js";
import type { SqlValue } from "../../types.js";
import { ExactBinding, withoutCasts } from "../shared/exact-binding.js";
import { exactSelect, exactValue } from "../shared/exact-reading.js";
import { firstRowOf, oneStatement } from "../shared/one-statement.js";
import { exactReturning, isReturning, starListing } from "../shared/returning.js";
import { StatementCache } from "../shared/statement-cache.js";
import { mayBeRounded } from "../shared/values.js";
import type { DurableStorage } from "./storage.js";

const MOST_COLUMNS = 100;

/** What is known about one SQL text. */
export interface Plan {
  readonly sql: string;
  readonly verb: string;
  readonly returns: boolean;
  readonly binding: ExactBinding;
}

const isInteger = (value: unknown) => typeof value === "bigint" || Number.isSafeInteger(value);
const isDoubtful = (rows: readonly RawRow[]) =>
  rows.some((row) => row.some((value) => typeof value === "number" && mayBeRounded(value)));

/** Runs single statements, with every value exact. */
export class Statements {
  readonly #sql: DurableStorage["sql"];
  readonly #plans = new StatementCache<Plan>();

  constructor(storage: DurableStorage) {
    this.#sql = storage.sql;
  }

  plan(text: string): Plan {
    const known = this.#plans.get(text);
    if (known) return known;
    const { sql, verb } = oneStatement(text);
    const tokens = /rollback|returning/i.test(sql) ? [...tokensOf(sql)] : [];
    const before = (index: number) => `${tokens[index - 2]?.text} ${tokens[index - 1]?.text}`;
    const rollsBack = /^((insert|update) or|on conflict|raise \()$/;
    if (tokens.some(({ text }, index) => text === "rollback" && rollsBack.test(before(index)))) {
      const message = "A conflict that is resolved by ROLLBACK would crash the Durable Object. Use ABORT.";
      throw new RoomError("UNSUPPORTED", message);
    }
    const returns = isWriting(verb) && tokens.some(isReturning);
    return this.#plans.add(text, { sql, verb, returns, binding: new ExactBinding(sql, isInteger) });
  }

  /** Only if `named` are the columns sure to have their names. */
  run(plan: Plan, parameters: readonly SqlValue[], named = false): NamedRows {
    if (plan.returns) return this.#returning(plan, parameters, named);
    const { sql, values } = plan.binding.bind(parameters);
    const result = this.#all(sql, values, false);
    if (!isDoubtful(result.rows)) return result;
    if (!isReading(plan.verb)) {
      throw new RoomError("UNSUPPORTED", "A Durable Object gives a number beyond 2^53 exactly only from a SELECT.");
    }
    return { ...result, rows: this.#all(exactSelect(sql, result.columns.length, false), values, true).rows };
  }

  /** For the driver's own queries. */
  rows(sql: string, ...parameters: SqlValue[]): RawRow[] {
    return this.run(this.plan(sql), parameters).rows;
  }

  /** A statement that is left half read stays open, so it is cut short in SQL. */
  firstRow(plan: Plan): Plan {
    return isReading(plan.verb) ? this.plan(firstRowOf(plan.sql)) : plan;
  }

  /** Starts a SELECT. The caller must read it to its end. */
  start(plan: Plan, parameters: readonly SqlValue[]): () => RawRow | undefined {
    const { sql, values } = plan.binding.bind(parameters);
    const { columns } = this.#all(`SELECT * FROM (${sql}) LIMIT 0`, values, false);
    const rows = this.#sql.exec(exactSelect(sql, columns.length, false), ...values.map(toStorage)).raw();
    return () => {
      const { done, value } = rows.next();
      return done ? undefined : fromStorage(value, true);
    };
  }

  #returning(plan: Plan, parameters: readonly SqlValue[], named: boolean): NamedRows {
    const star = starListing(plan.sql);
    const starColumns = star ? namesOf(star.resultOf(this.rows(star.sql))) : [];
    let form = exactReturning(plan.sql, starColumns, false);
    const width = form.guesses.length;
    const keepsNames = named && width * 2 <= MOST_COLUMNS;
    if (keepsNames) form = exactReturning(plan.sql, starColumns, true);
    const { sql, values } = this.plan(form.sql).binding.bind(parameters);
    const { columns, rows } = this.#all(sql, values, true);
    if (!keepsNames) return { columns: form.guesses, rows };
    return { columns: columns.slice(0, width), rows: rows.map((row) => row.slice(width)) };
  }

  #all(sql: string, values: readonly unknown[], exact: boolean): NamedRows {
    const cursor = this.#sql.exec(sql, ...values.map(toStorage));
    const rows = Array.from(cursor.raw(), (row) => fromStorage(row, exact));
    return { columns: cursor.columnNames.map(withoutCasts), rows };
  }
}

/** Half a surrogate pair would be stored as invalid UTF-8. */
const toStorage = (value: unknown) => (typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value);

function fromStorage(row: unknown[], exact: boolean): RawRow {
  for (let index = 0; index < row.length; index++) {
    const value = row[index];
    if (typeof value === "object" && value) row[index] = new Uint8Array(value as ArrayBuffer);
    else if (exact && typeof value === "string") row[index] = exactValue(value);
  }
  return row as RawRow;
}
