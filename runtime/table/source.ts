import type { BoundSql } from "../connection/list.js";
import type { ConstraintLocator, RowShape, TableProperty } from "../dao/descriptors.js";
import { textToRun } from "../sql-text/fragment.js";
import { quote } from "../sql-text/identifier.js";
import type { SqlValue } from "../types.js";
import { badArgument, BadValue } from "../values/bad-value.js";

/** A piece of SQL with plain `?` placeholders, so that pieces can be put together in any order. */
export type Clause = BoundSql;

/** What a selection selects from: a table, or the groups of another selection. */
export interface Source {
  /** For errors, such as `AppDatabase.notes`. */
  readonly name: string;
  readonly locateConstraint?: ConstraintLocator | undefined;
  /** The table to watch. */
  readonly table: string;
  readonly from: Clause;
  /** The name under which `from` is known. */
  readonly alias: string;
  readonly properties: readonly TableProperty[];
  /** Reads the columns of `properties`. */
  readonly shape: RowShape;
  /** Columns that tell all rows apart. */
  readonly key: readonly string[];
}

export function clause(...parts: (string | Clause)[]): Clause {
  return joined(parts, "");
}

export function joined(parts: readonly (string | Clause)[], separator: string): Clause {
  return {
    sql: parts.map((part) => (typeof part === "string" ? part : part.sql)).join(separator),
    parameters: parts.flatMap((part) => (typeof part === "string" ? [] : part.parameters)),
  };
}

export function bound(value: SqlValue): Clause {
  return { sql: "?", parameters: [value] };
}

/** The line break ends a comment in the fragment. */
export function fragmentClause(fragment: Clause): Clause {
  return { sql: `(${textToRun(fragment)}\n)`, parameters: fragment.parameters };
}

/** Qualified, so that it is never taken for a result column or a string. */
export function columnOf(source: Source, column: string): string {
  return `${quote(source.alias)}.${quote(column)}`;
}

/** The columns of a property, or of a dotted path: one, or all of an embedded object. */
export function propertiesNamed(source: Source, name: unknown): TableProperty[] {
  const text = typeof name === "number" ? String(name) : name;
  if (typeof text !== "string") throw badArgument("a property's name", "a string", name);
  const found = source.properties.filter(({ path }) => path.some((_, end) => nameOf(path.slice(0, end + 1)) === text));
  if (found.length === 0) throw unknownProperty(source.properties, text);
  return found;
}

/** The one column of a property whose stored values SQL can compare. */
export function comparableNamed(source: Source, name: unknown): TableProperty {
  const property = propertiesNamed(source, name)[0]!;
  const full = nameOf(property.path);
  if (full !== String(name)) throw new BadValue(`"${String(name)}" is embedded. Name a part of it, such as "${full}".`);
  return comparable(property);
}

export function comparable(property: TableProperty): TableProperty {
  if (!property.encrypted) return property;
  throw new BadValue(`"${nameOf(property.path)}" is @Encrypted, so SQL cannot compare, sort or compute with it.`);
}

export function unknownProperty(properties: readonly TableProperty[], name: string): BadValue {
  const known = properties.map(({ path }) => nameOf(path)).join(", ");
  return new BadValue(`there is no stored property ${JSON.stringify(name.slice(0, 60))}. There are: ${known}.`);
}

export function nameOf(path: readonly string[]): string {
  return path.join(".");
}

/** Stops at an embedded object that is null or absent. */
export function valueAt(object: unknown, path: readonly string[]): unknown {
  return path.reduce((value, name) => (value ? (value as Record<string, unknown>)[name] : value), object);
}

export function storedForm(property: TableProperty, value: unknown): SqlValue {
  if (value === null || value === undefined) throw badArgument(nameOf(property.path), "a value", value);
  const stored = property.write(value as never);
  return stored && typeof stored === "object" ? new Uint8Array(stored) : stored;
}

/** Refuses a Date, Map or Promise too, which has no properties to go by and would stand for every row. */
export function requireRecord(value: unknown, name: string): Readonly<Record<string, unknown>> {
  if (Object.prototype.toString.call(value) !== "[object Object]") throw badArgument(name, "a plain object", value);
  return value as Record<string, unknown>;
}
