import { fingerprintOf, movesNames, type Plan, type Transition } from "../../runtime/migration/plan.js";
import { hasName } from "../../runtime/schema/compare.js";
import { sameSchema } from "../../runtime/schema/identity.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { findNamed, namesOf } from "../../runtime/sql-text/identifier.js";
import { harmfulChanges } from "./check-meanings.js";
import { pairedColumns, type PairedColumn } from "./paired-columns.js";

function only(schema: Schema, names: readonly string[]): Schema {
  const pick = <Item extends { readonly name: string }>(items: readonly Item[]): Item[] =>
    items.filter(({ name }) => hasName(names, name));
  return { tables: pick(schema.tables), ftsTables: pick(schema.ftsTables), views: pick(schema.views) };
}

/** A later step of a chain follows members by name, so it must learn of those that this one renames. */
function changesMembers({ source, column }: PairedColumn): boolean {
  const [was, is] = [source?.meaning, column.meaning];
  return !!was && was.kind === is?.kind && JSON.stringify(was) !== JSON.stringify(is);
}

/** Keeps what a step touches, so that generated code does not carry two whole schemas for every version. */
export function trimPlan(transition: Transition): Plan {
  const { before, after, changes, deleted } = transition;
  const everything = [before, after].flatMap(({ tables, ftsTables, views }) => [...tables, ...ftsTables, ...views]);
  const moved = [...deleted, ...changes.filter(movesNames).flatMap(({ from, to }) => [from, to])];
  const touched = [
    ...moved,
    ...changes.filter(({ fill }) => fill.length > 0).map(({ to }) => to),
    ...[...new Set(namesOf(everything))].filter((name) => !sameSchema(only(before, [name]), only(after, [name]))),
    ...harmfulChanges(transition).map(({ table }) => table),
    ...pairedColumns(transition)
      .filter(changesMembers)
      .map(({ table }) => table.name),
    // A rename makes SQLite rewrite these, and the result must be held against their declarations.
    ...namesOf(after.tables.filter(({ foreignKeys }) => foreignKeys.some((key) => hasName(moved, key.references)))),
    ...(moved.length > 0 ? namesOf(after.views) : []),
  ];
  touched.push(...namesOf(after.ftsTables.filter(({ content }) => content && hasName(touched, content))));
  const kept = only(before, touched);
  return {
    format: 1,
    startsFrom: fingerprintOf(before),
    before: kept,
    after: only(after, touched),
    changes: changes.filter(({ from }) => findNamed([...kept.tables, ...kept.ftsTables], from)),
    deleted,
  };
}
