import { expandList } from "../connection/list.js";
import type { Session } from "../connection/session.js";
import type { TableProperty } from "../dao/descriptors.js";
import { isFragment } from "../sql.js";
import { badArgument, BadValue } from "../values/bad-value.js";
import { writeString } from "../values/primitives.js";
import { requireList } from "../values/structures.js";
import { Junction, Test } from "./operators.js";
import {
  bound,
  clause,
  columnOf,
  comparable,
  fragmentClause,
  joined,
  nameOf,
  requireRecord,
  storedForm,
  unknownProperty,
  type Clause,
  type Source,
} from "./source.js";

/** What a filter that tests nothing compiles to, such as `{}`. */
export const EVERY_ROW: Clause = { sql: "1", parameters: [] };
const NO_ROW: Clause = { sql: "0", parameters: [] };

/** Checks a filter, and turns it into a condition. All of its values are encoded now. */
export function compileFilter(session: Session, source: Source, filter: unknown): Clause {
  if (isFragment(filter)) return fragmentClause(filter);
  if (filter instanceof Junction) {
    const parts = filter.filters.map((part) => compileFilter(session, source, part));
    return filter.operator === "NOT" ? negated(parts[0]!) : combined(filter.operator, parts);
  }
  if (filter instanceof Test) throw new BadValue("a comparison needs a property, as in { size: gt(1) }.");
  return testObject(source.properties, [], requireRecord(filter, "a filter"));

  function testObject(properties: readonly TableProperty[], at: string[], tests: Readonly<Record<string, unknown>>) {
    const parts = Object.keys(tests).map((name): Clause => {
      const path = [...at, name];
      const below = properties.filter((property) => property.path[at.length] === name);
      const test = tests[name];
      if (below.length === 0) throw unknownProperty(source.properties, nameOf(path));
      if (test === undefined) throw new BadValue(`${nameOf(path)} is undefined in a filter. Use null for IS NULL.`);
      return below[0]!.path.length > path.length ? testEmbedded(below, path, test) : testColumn(below[0]!, test);
    });
    return combined("AND", parts);
  }

  function testEmbedded(properties: readonly TableProperty[], path: string[], test: unknown): Clause {
    const each = (value: unknown) => testEmbedded(properties, path, value);
    if (test === null) {
      const nulls = properties.map((property) => testColumn(property, null));
      return combined("AND", nulls);
    }
    if (test instanceof Test) {
      if (test.operator === "<>") return negated(each(test.operands[0]));
      if (test.operator === "IN") return combined("OR", requireList(test.operands, "oneOf's values").map(each));
      throw new BadValue(`"${nameOf(path)}" is embedded. Compare its parts, as in { ${nameOf(path)}: { … } }.`);
    }
    const object = requireRecord(test, nameOf(path));
    if (isPlain(object)) return testObject(properties, path, object);
    // An instance of the embedded class stands for its stored properties, which may be accessors.
    const names = properties.map((property) => property.path[path.length]!);
    return testObject(properties, path, Object.fromEntries(names.map((name) => [name, object[name] ?? null])));
  }

  function testColumn(property: TableProperty, test: unknown): Clause {
    const column = columnOf(source, property.column);
    const value = (operand: unknown) => bound(storedForm(comparable(property), operand));
    if (test === null) return clause(`${column} IS NULL`);
    if (isFragment(test)) throw badArgument(nameOf(property.path), "a value or a comparison", test);
    if (!(test instanceof Test)) {
      if (!holdsTest(test)) return clause(`${column} = `, value(test));
      throw new BadValue(`"${nameOf(property.path)}" is one column. To compare a part of it, use a sql fragment.`);
    }
    const { operator, operands } = test;
    if (operator === "IN") {
      const values = requireList(operands, "oneOf's values");
      const stored = values.filter((item) => item !== null).map((item) => storedForm(comparable(property), item));
      // It is not known how many more lists the statement will get.
      const among = clause(`${column} IN (`, expandList(stored, undefined, session.maxParameters / 8), ")");
      return stored.length < values.length ? combined("OR", [among, testColumn(property, null)]) : among;
    }
    const [first, second] = operands;
    if (operator === "<>" && first === null) return clause(`${column} IS NOT NULL`);
    if (operator === "BETWEEN") return clause(`${column} BETWEEN `, value(first), " AND ", value(second));
    if (operator === "LIKE" || operator === "GLOB" || operator === "CONTAINS") {
      // A pattern is no value of the property, so no converter sees it.
      const text = writeString(first, `the pattern for ${nameOf(comparable(property).path)}`);
      if (text.includes("\0")) throw new BadValue("a pattern cannot hold a NUL, where SQLite would end it.");
      if (operator !== "CONTAINS") return clause(`${column} ${operator} `, bound(text));
      return clause(`${column} LIKE `, bound(`%${text.replace(/[%_\\]/g, "\\$&")}%`), " ESCAPE '\\'");
    }
    return clause(`${column} ${operator} `, value(first));
  }
}

/** The types cannot tell a `@Json` property from an embedded one. */
function holdsTest(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== "object" || !value || seen.has(value)) return false;
  seen.add(value);
  return value instanceof Test || (isPlain(value) && Object.values(value).some((part) => holdsTest(part, seen)));
}

function isPlain(object: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(object);
  return !prototype || !Object.getPrototypeOf(prototype);
}

function negated(condition: Clause): Clause {
  if (condition === NO_ROW) return EVERY_ROW;
  return condition === EVERY_ROW ? NO_ROW : clause("NOT (", condition, ")");
}

export function combined(operator: "AND" | "OR", conditions: readonly Clause[]): Clause {
  const [neutral, decisive] = operator === "AND" ? [EVERY_ROW, NO_ROW] : [NO_ROW, EVERY_ROW];
  if (conditions.includes(decisive)) return decisive;
  const parts = conditions.filter((condition) => condition !== neutral);
  if (parts.length < 2) return parts[0] ?? neutral;
  // Halves keep a long list within SQLite's limit on the depth of an expression.
  const middle = Math.ceil(parts.length / 2);
  const halves = [combined(operator, parts.slice(0, middle)), combined(operator, parts.slice(middle))];
  return clause("(", joined(halves, ` ${operator} `), ")");
}
