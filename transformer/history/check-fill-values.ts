// Checks what each `fill` writes, as an assignment in a query is checked.

import { valueSql } from "../../runtime/migration/json-place.js";
import { changeOfMeaning, type AnyColumn } from "../../runtime/migration/meaning-change.js";
import type { Transition } from "../../runtime/migration/plan.js";
import { hasName } from "../../runtime/schema/compare.js";
import { storedValues } from "../../runtime/schema/meaning.js";
import { movedMembers } from "../../runtime/schema/moved-members.js";
import { quote } from "../../runtime/sql-text/identifier.js";
import { sameSql } from "../../runtime/sql-text/normalize.js";
import { mentions } from "../../runtime/sql-text/tokens.js";
import type { DiagnosticName } from "../diagnostics/catalogue.js";
import { historyMessages as messages } from "../diagnostics/history-messages.js";
import type { Problem } from "../diagnostics/problem.js";
import { isMember } from "../meaning/fit-literal.js";
import { analyze } from "../sql/analyze.js";
import type { World } from "../sql/infer/context.js";
import { UNKNOWN_VALUE } from "../sql/infer/value.js";
import { fragmentFindings } from "../sql/schema/fragments.js";
import { at } from "./check-hints.js";
import { conversionOf } from "./convert-column.js";
import type { HistoryProblem } from "./history.js";
import { inferredMeaning, knownMeaning, withOldWorld } from "./old-world.js";
import { pairedColumns, type PairedColumn } from "./paired-columns.js";

type Filled = PairedColumn & { readonly fill: string };

/** The doubts that trying a fill on every old member can settle. */
const ABOUT_THE_RESULT: readonly DiagnosticName[] = ["UNCHECKED_VALUE", "MIXED_TYPES", "NULLABLE_ASSIGNMENT"];

/** For fills that SQLite accepts. Paths start inside the step. */
export function checkFillValues(transition: Transition): HistoryProblem[] {
  const filled = pairedColumns(transition).filter(
    (pair): pair is Filled => pair.fill !== undefined && !isSuggestedConversion(pair),
  );
  if (filled.length === 0) return [];
  return withOldWorld(transition, (world) =>
    filled.flatMap((pair) => {
      const problems = [...meaningProblems(pair, world), ...nullProblems(pair, world)];
      const isSettled = problems.length > 0 && mapsEveryMember(pair, world);
      return problems
        .filter(({ name }) => !isSettled || !ABOUT_THE_RESULT.includes(name))
        .map((problem) => at(["fill", pair.table.name, pair.column.name], problem));
    }),
  );
}

/** The analysis cannot follow all the SQL that our own messages print, such as that for flags. */
function isSuggestedConversion({ source, column, fill }: PairedColumn): boolean {
  if (!source || (column.notNull && !source.notNull)) return false;
  const change = changeOfMeaning(source, column);
  const printedAtRunTime = change.kind === "harmless" ? undefined : change.fill;
  return [conversionOf(source, column), printedAtRunTime].some((sql) => sql !== undefined && sameSql(sql, fill));
}

function meaningProblems({ oldTable, table, column, fill }: Filled, world: World): Problem[] {
  const value = { ...UNKNOWN_VALUE, meaning: inferredMeaning(knownMeaning(column), column), affinity: column.type };
  const place = { table: table.name, column: column.name };
  return fragmentFindings(fill, oldTable.name, world, { label: `${table.name}.${column.name}`, value }).map(
    ({ span, replacement, ...finding }) => {
      const mended = replacement && fill.slice(0, span.start) + replacement + fill.slice(span.end);
      return messages.inFill(place, finding, mended);
    },
  );
}

function refusesNull({ table, column }: PairedColumn): boolean {
  if (!("primaryKey" in table)) return column.required === true;
  const isKey = hasName(table.primaryKey, column.name);
  // NULL asks SQLite for a new rowid.
  if (isKey && table.primaryKey.length === 1 && column.type === "INTEGER" && !table.withoutRowId) return false;
  return isKey || column.notNull === true;
}

function nullProblems(pair: Filled, world: World): Problem[] {
  if (!refusesNull(pair)) return [];
  const { oldTable, table, column, fill } = pair;
  const analysis = analyze(`SELECT (${fill}\n) FROM ${quote(oldTable.name)}`, world);
  const result = analysis.ok ? analysis.columns[0] : undefined;
  if (result?.nullability.kind !== "possible") return [];
  const place = { table: table.name, column: column.name };
  if (result.classes?.length === 0) return [messages.nullFill(place)];
  // Whether a look-up finds a row is known to its author, and a fill has no WHERE in which to say so.
  return mentions(fill, "select") ? [] : [messages.nullableFill(place, fill, result.nullability.reason)];
}

/** Whether a fill over one enum or union gives a member for each of its values, and leaves no moved member behind. */
function mapsEveryMember({ oldTable, column, fill }: Filled, { engine }: World): boolean {
  const oldColumns: readonly AnyColumn[] = oldTable.columns;
  const [used, another] = oldColumns.filter(({ name }) => mentions(fill, name));
  const [was, is] = [used && knownMeaning(used), knownMeaning(column)];
  if (!used || another || was?.kind !== "choice" || was.flags || !is) return false;
  if (["select", "random", "randomblob"].some((word) => mentions(fill, word))) return false;

  const resultFor = (value: string): unknown => {
    const row = `(SELECT CAST(${value} AS ${used.type ?? "TEXT"}) AS ${quote(used.name)}) AS ${quote(oldTable.name)}`;
    return engine.rows(`SELECT (${fill}\n) AS result FROM ${row}`)[0]?.["result"];
  };
  const fits = (result: unknown): boolean => {
    if (result === null) return !column.notNull;
    if (is.kind !== "choice") return is.kind === typeof result;
    return (typeof result === "string" || typeof result === "number") && isMember(is, result);
  };
  const values = [...storedValues(was).map(valueSql), ...(used.notNull ? [] : ["NULL"])];
  const moved = is.kind === "choice" ? movedMembers(was, is) : [];
  return (
    values.map(resultFor).every(fits) &&
    moved.every(({ from, to }) => to === undefined || resultFor(valueSql(from)) !== from)
  );
}
