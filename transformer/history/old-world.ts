// The version that a step starts from, as its fills see it.

import { rowHolders, valueFor } from "../../runtime/migration/pair-tables.js";
import type { AnyColumn } from "../../runtime/migration/meaning-change.js";
import type { Transition } from "../../runtime/migration/plan.js";
import { ANY_JSON, type Meaning } from "../../runtime/schema/meaning.js";
import { isEncrypted, meaningFromStoredAs } from "../../runtime/schema/stored-as.js";
import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import { mentions } from "../../runtime/sql-text/tokens.js";
import type { Inferred } from "../meaning/inferred.js";
import { classesOf } from "../meaning/storage-classes.js";
import type { ColumnRef } from "../sql/analysis.js";
import { loadFullTextTable, loadTable } from "../sql/schema/load-tables.js";
import { loadViews } from "../sql/schema/load-views.js";
import { SchemaWorld } from "../sql/schema/world.js";
import { pairedColumns, type PairedColumn } from "./paired-columns.js";

/** The recorded meaning, or what `storedAs` tells in full. SQL sees nothing of what an encrypted value means. */
export function knownMeaning(column: AnyColumn): Meaning | undefined {
  if (isEncrypted(column)) return undefined;
  const meaning = column.meaning ?? meaningFromStoredAs(column);
  return column.meaning || meaning?.kind === "time" || meaning?.kind === "json" ? meaning : undefined;
}

/** A schema does not say which numbers were declared as integers, so any column with that affinity may have been. */
export function inferredMeaning(meaning: Meaning | undefined, { type }: AnyColumn): Inferred | undefined {
  return meaning?.kind === "number" && type === "INTEGER" ? { ...meaning, whole: true } : meaning;
}

/** Where no meaning is recorded, a column that the step carries over as a time was that time before. */
function believedTime({ after, changes }: Transition, table: string, old: AnyColumn): Meaning | undefined {
  const change = changes.find(({ from }) => sameName(from, table));
  if (!change || old.meaning || change.deleted.some((name) => sameName(name, old.name))) return undefined;
  const name = valueFor(change.renames, old.name) ?? old.name;
  const next = findNamed<AnyColumn>(findNamed(rowHolders(after), change.to)!.columns, name);
  const isCarriedOver = next && next.type === old.type && valueFor(change.fill, name) === undefined;
  const meaning = isCarriedOver ? knownMeaning(next) : undefined;
  return meaning?.kind === "time" ? meaning : undefined;
}

const JSON_EDITS = ["json_set", "json_insert", "json_replace", "json_remove", "json_patch"];

/** JSON that a fill edits into another type has neither shape on the way, so the analysis must lose track of it. */
function isReshaped({ source, column, fill }: PairedColumn): boolean {
  if (source?.meaning?.kind !== "json" || JSON.stringify(source.meaning) === JSON.stringify(column.meaning))
    return false;
  return JSON_EDITS.some((name) => mentions(fill ?? "", name));
}

/** Lends the old tables and views, with their meanings, to the analysis of SQL. */
export function withOldWorld<Result>(transition: Transition, work: (world: SchemaWorld) => Result): Result {
  const { tables, ftsTables, views } = transition.before;
  const reshaped = pairedColumns(transition)
    .filter(isReshaped)
    .map(({ source }) => source);
  const describe = (ref: ColumnRef): { readonly column?: AnyColumn; readonly meaning?: Meaning } => {
    const column = findNamed<AnyColumn>(findNamed([...tables, ...ftsTables], ref.table)?.columns ?? [], ref.column);
    if (reshaped.includes(column)) return { column, meaning: ANY_JSON };
    return { column, meaning: column && (knownMeaning(column) ?? believedTime(transition, ref.table, column)) };
  };
  const world = new SchemaWorld({
    databaseName: "the old version",
    schema: transition.before,
    classesOf: (ref) => {
      const { column, meaning } = describe(ref);
      return meaning?.kind === "number" && column?.type === "REAL" ? ["real"] : meaning && classesOf(meaning);
    },
    meaningOf: (ref) => {
      const { column, meaning } = describe(ref);
      return column && inferredMeaning(meaning, column);
    },
    // A schema does not say which columns of a full-text table may be NULL.
    isRequired: () => true,
  });
  try {
    for (const table of tables) loadTable(table, world);
    for (const table of ftsTables) loadFullTextTable(table, world);
    loadViews(views, world);
    return work(world);
  } finally {
    world.engine.close();
  }
}
