// The export of a version describes every row that a release of that version may have stored. So when meanings change
// without a new version, it gains what is new and forgets nothing that a later step must convert.

import { changeOfMeaning, type AnyColumn } from "../../runtime/migration/meaning-change.js";
import { includesMeaning } from "../../runtime/schema/compare-meanings.js";
import { storedValues, type ChoiceMeaning, type JsonShape, type Meaning } from "../../runtime/schema/meaning.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { findNamed } from "../../runtime/sql-text/identifier.js";

/** The exported schema with its meanings brought up to date. The two schemas have the same identity. */
export function updatedExport(exported: Schema, declared: Schema): Schema {
  const update = <Table extends { readonly name: string; readonly columns: readonly AnyColumn[] }>(
    olds: readonly Table[],
    news: readonly Table[],
  ): Table[] =>
    olds.map((table) => {
      const { columns } = findNamed(news, table.name)!;
      return { ...table, columns: table.columns.map((old) => updatedColumn(old, findNamed(columns, old.name)!)) };
    });
  return {
    ...exported,
    tables: update(exported.tables, declared.tables),
    ftsTables: update(exported.ftsTables, declared.ftsTables),
  };
}

function updatedColumn(old: AnyColumn, next: AnyColumn): AnyColumn {
  if (!next.meaning) return old;
  const { kind } = changeOfMeaning(old, next);
  if (kind === "movedMembers") return old;
  const { partOf: _, ...rest } = old;
  const { partOf } = kind === "harmless" ? next : old;
  const meaning = old.meaning ? mergedMeaning(old.meaning, next.meaning) : next.meaning;
  return { ...rest, meaning, ...(partOf && { partOf }) };
}

function mergedMeaning(was: Meaning, is: Meaning): Meaning {
  if (was.kind === "choice" && is.kind === "choice") return mergedChoice(was, is);
  if (was.kind === "json" && is.kind === "json") return { ...is, shape: mergedShape(was.shape, is.shape) };
  if (was.kind === "converter" && is.kind === "converter")
    return { ...is, stored: mergedMeaning(was.stored, is.stored) };
  // To read the plain stored value changes nothing about what the old rows stand for.
  const saysMore = was.kind === "time" || (was.kind === "choice" && was.names !== undefined);
  return !saysMore && includesMeaning(is, was) ? is : was;
}

/** The new members, and those that are gone but may still be stored. */
function mergedChoice(was: ChoiceMeaning, is: ChoiceMeaning): ChoiceMeaning {
  if (was.names && !is.names) return was;
  if (!was.names && is.names) return includesMeaning(is, was) ? is : was;
  const kept = storedValues(is);
  const wasLost = storedValues(was).map((value) => !kept.includes(value));
  const lost = <Item>(items: readonly Item[]): Item[] => items.filter((_, at) => wasLost[at]);
  return {
    ...is,
    values: [...is.values, ...lost(was.values)],
    ...(is.names && { names: [...is.names, ...lost(was.names!)] }),
    ...(was.flags && { flags: true }),
  };
}

function mergedShape(was: JsonShape, is: JsonShape): JsonShape {
  if (was.kind === "scalar" && is.kind === "scalar") return { ...is, meaning: mergedMeaning(was.meaning, is.meaning) };
  if (was.kind === "array" && is.kind === "array") return { ...is, item: mergedShape(was.item, is.item) };
  if (was.kind !== "object" || is.kind !== "object" || was.rest || is.rest) {
    return includesMeaning({ kind: "json", shape: is }, { kind: "json", shape: was }) ? is : was;
  }
  const present = is.properties.map((property) => {
    const old = was.properties.find(({ name }) => name === property.name);
    const isOptional = !old || old.optional || property.optional;
    const shape = old ? mergedShape(old.shape, property.shape) : property.shape;
    return { ...property, shape, ...(isOptional && { optional: true }) };
  });
  const dropped = was.properties.filter((old) => !is.properties.some(({ name }) => name === old.name));
  const keys = was.keys && is.keys ? mergedChoice(was.keys, is.keys) : (was.keys ?? is.keys);
  const properties = [...present, ...dropped.map((old) => ({ ...old, optional: true }))];
  return { ...is, properties, ...(keys && { keys }) };
}
