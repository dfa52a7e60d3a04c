// ts-room's record says more than the tables do, but another tool may have changed them since it was written.

import type { LiveObject } from "../../runtime/catalogue/objects.js";
import type { Steps } from "../../runtime/catalogue/steps.js";
import { differences } from "../../runtime/schema/differences.js";
import type { ColumnSchema, Schema, TableSchema } from "../../runtime/schema/schema.js";
import { findNamed } from "../../runtime/sql-text/identifier.js";
import { sameSql } from "../../runtime/sql-text/normalize.js";
import { mentions } from "../../runtime/sql-text/tokens.js";
import { readTable } from "../../runtime/schema/introspect.js";
import type { Note } from "./pulled.js";
import { readSchema } from "./read-schema.js";

const NOTHING: Schema = { tables: [], ftsTables: [], views: [] };

/** The schema of the file as it is, with all of the record that still holds. */
export function* followRecord(recorded: Schema, objects: readonly LiveObject[], note: Note): Steps<Schema> {
  const notes: string[] = [];
  const live = yield* readSchema(objects, (text) => notes.push(text), recorded);
  const changed: string[] = [];
  const follow = function* <Key extends keyof Schema>(
    key: Key,
    merge: (item: Schema[Key][number], old: Schema[Key][number]) => Schema[Key][number] = (item) => item,
  ): Steps<Schema[Key][number][]> {
    const [before, now]: (readonly Schema[Key][number][])[] = [recorded[key], live[key]];
    const items: Schema[Key][number][] = [];
    for (const old of before!) {
      const item = findNamed(now!, old.name);
      const holds = item && (yield* stillHolds({ ...NOTHING, [key]: [old] }, objects));
      if (!holds) changed.push(old.name);
      if (item) items.push(holds ? old : merge(item, old));
    }
    const added = now!.filter(({ name }) => !findNamed(before!, name));
    changed.push(...added.map(({ name }) => name));
    return [...items, ...added];
  };
  const schema = {
    tables: yield* follow("tables", withMeanings),
    ftsTables: yield* follow("ftsTables"),
    views: yield* follow("views"),
  };
  if (changed.length === 0) return recorded;
  note(`The file differs from ts-room's record of it in ${changed.join(", ")}. The declarations follow the file.`);
  notes.forEach(note);
  return schema;
}

/** `part` has one table or view. */
function* stillHolds(part: Schema, objects: readonly LiveObject[]): Steps<boolean> {
  if ((yield* differences(part)).some(({ kind }) => kind !== "detail")) return false;
  const [old] = part.tables;
  const live = old && (yield* readTable(objects, old.name));
  if (!live) return true;
  return live.columns.every(({ name }) => findNamed(old.columns, name) && !hasOtherList(live, old, name));
}

/** A union came from a check, which the other tool has replaced. */
function hasOtherList(live: TableSchema, old: TableSchema, column: string): boolean {
  const meaning = findNamed(old.columns, column)?.meaning;
  if (meaning?.kind !== "choice" || meaning.names) return false;
  return old.checks.some((check) => mentions(check, column) && !live.checks.some((other) => sameSql(other, check)));
}

function withMeanings(live: TableSchema, old: TableSchema): TableSchema {
  const columns = live.columns.map((column): ColumnSchema => {
    const before = findNamed(old.columns, column.name);
    if (before?.type !== column.type || hasOtherList(live, old, column.name)) return column;
    return { ...column, storedAs: before.storedAs, meaning: before.meaning };
  });
  return { ...live, columns };
}
