// Stored values that fit a column's meaning.

import { storedValues, type JsonShape, type Meaning, type TimeUnit } from "../schema/meaning.js";
import type { AnyColumn } from "../schema/schema.js";
import { isEncrypted, meaningFromStoredAs } from "../schema/stored-as.js";
import { SPELLINGS } from "../schema/time-spellings.js";
import type { SqlValue } from "../types.js";
import { spellTime } from "../values/spell-time.js";

/** Which of a meaning's values is wanted. */
export interface Sample {
  /** The number of the row, from 1. Different rows get different values, where the meaning has enough. */
  readonly row: number;
  /** Selects among members and alternatives, from 0. */
  readonly variant: number;
}

/** A value of the column's affinity and stored form, for when no more is known. */
export function plainValue(column: AnyColumn, row: number): SqlValue {
  const meaning = meaningFromStoredAs(column);
  if (meaning?.kind === "json") return `{"row":${row}}`;
  if (meaning?.kind === "time") return timeValue(meaning.unit, row);
  if (column.type === "BLOB" && !isEncrypted(column)) return new Uint8Array([0, row, 255]);
  if (column.type === "REAL") return row + 0.5;
  return column.type === "INTEGER" || column.type === "NUMERIC" ? row : `text ${row}`;
}

function timeValue(unit: TimeUnit, row: number): SqlValue {
  if (unit === "seconds") return 1_600_000_000 + row;
  if (unit === "milliseconds") return (1_600_000_000 + row) * 1000;
  return spellTime(new Date(Date.UTC(2020, 0, row, 12)).toISOString(), SPELLINGS.get(unit));
}

const nth = <Item>(items: readonly Item[], index: number): Item => items[index % items.length]!;

/** The values of a meaning that has only a few. Flags are given singly, all together, and none. */
export function membersOf(meaning: Meaning | undefined): readonly (string | number)[] | undefined {
  if (meaning?.kind === "boolean") return [1, 0];
  if (meaning?.kind !== "choice") return undefined;
  const values = storedValues(meaning);
  if (!meaning.flags) return [...new Set(values)];
  return [...new Set([...values, Number(values.reduce<bigint>((bits, value) => bits | BigInt(value), 0n)), 0])];
}

/** Of a converter, only what it stores is considered. */
export function sampleValue(meaning: Meaning, column: AnyColumn, sample: Sample): SqlValue {
  const { row, variant } = sample;
  switch (meaning.kind) {
    case "boolean":
    case "choice":
      return nth(membersOf(meaning)!, variant);
    case "time":
      return timeValue(meaning.unit, row);
    case "json":
      return JSON.stringify(jsonValue(withoutNull(meaning.shape), sample));
    case "converter":
      return sampleValue(meaning.stored, column, sample);
    case "untyped":
      return meaning.only ? sampleValue({ kind: meaning.only[0]! }, column, sample) : plainValue(column, row);
    case "string":
      return `text ${row}`;
    case "blob":
      return new Uint8Array([0, row, 255]);
    case "bigint":
      return isEncrypted(column) ? BigInt(row) : row;
    case "number":
      return column.type === "REAL" ? row + 0.5 : row;
  }
}

/** At the top, `null` is stored as SQL's NULL. */
function withoutNull(shape: JsonShape): JsonShape {
  const shapes = shape.kind === "union" ? shape.shapes.filter(({ kind }) => kind !== "null") : [];
  return shapes.length > 0 ? { kind: "union", shapes } : shape;
}

function jsonValue(shape: JsonShape, sample: Sample): unknown {
  const { row, variant } = sample;
  switch (shape.kind) {
    case "any":
      return { row };
    case "null":
      return null;
    case "scalar":
      if (shape.meaning.kind === "boolean") return variant % 2 === 0;
      return sampleValue(shape.meaning, { name: "" }, sample);
    case "array":
      return [jsonValue(shape.item, sample)];
    case "tuple":
      return shape.items.map((item) => jsonValue(item, sample));
    case "union": {
      const { shapes } = shape;
      const inner = { row, variant: Math.floor(variant / shapes.length) };
      return shapes.length === 0 ? null : jsonValue(nth(shapes, variant), inner);
    }
    case "object": {
      const present = shape.properties.filter(({ optional }) => !optional || row !== 2);
      const members = present.map((property) => [property.name, jsonValue(property.shape, sample)]);
      return Object.fromEntries([...(shape.rest ? [[`key ${row}`, jsonValue(shape.rest, sample)]] : []), ...members]);
    }
  }
}

/** How many variants it takes to see every member of a meaning. */
export function variantsOf(meaning: Meaning | undefined): number {
  return meaning?.kind === "json" ? variantsOfShape(meaning.shape) : (membersOf(meaning)?.length ?? 1);
}

function variantsOfShape(shape: JsonShape): number {
  const most = (shapes: readonly JsonShape[]): number => Math.max(1, ...shapes.map(variantsOfShape));
  switch (shape.kind) {
    case "scalar":
      return variantsOf(shape.meaning);
    case "array":
      return variantsOfShape(shape.item);
    case "tuple":
      return most(shape.items);
    case "union":
      return shape.shapes.length * most(shape.shapes);
    case "object":
      return most([...shape.properties.map((property) => property.shape), ...(shape.rest ? [shape.rest] : [])]);
    default:
      return 1;
  }
}

/** Forms that converters often store, of which one may be accepted. */
export function commonForms(row: number): SqlValue[] {
  const uuid = `00000000-0000-4000-8000-${String(row).padStart(12, "0")}`;
  return [`${row}`, `https://example.com/${row}`, timeValue("iso", row), uuid, `[${row}]`, `{"row":${row}}`];
}
