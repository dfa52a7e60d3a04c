import type { JsonShape, Meaning } from "../schema/meaning.js";
import { literal } from "../sql-text/identifier.js";
import { anyOf, memberOf, someItem, valueSql, type JsonPlace } from "./json-place.js";

/** The parser of SQLite before 3.46 gives up on SQL that nests much deeper. What lies beyond is accepted. */
const MAX_NESTING = 4;

type Container = Extract<JsonShape, { kind: "array" | "tuple" | "object" }>;

const alternativesOf = (shape: JsonShape): readonly JsonShape[] =>
  shape.kind === "union" ? shape.shapes.flatMap(alternativesOf) : [shape];

/** The results of `json_type()` that each kind takes whole. */
const JSON_TYPES: Partial<Record<Meaning["kind"] | JsonShape["kind"], readonly string[]>> = {
  null: ["null"],
  string: ["text"],
  number: ["integer", "real"],
  boolean: ["true", "false"],
  array: ["array"],
  tuple: ["array"],
  object: ["object"],
  choice: [],
};

/** Conditions, one of which is true if there is a value at this place and it does not have the shape. */
export function jsonMisfits(shape: JsonShape, place: JsonPlace, nesting = 0): string[] {
  const shapes = alternativesOf(shape);
  const types = shapes.map((each) => JSON_TYPES[each.kind === "scalar" ? each.meaning.kind : each.kind]);
  if (types.includes(undefined) || shapes.length === 0) return [];
  const members = shapes.flatMap((each) =>
    each.kind === "scalar" && each.meaning.kind === "choice" ? each.meaning.values : [],
  );
  const allowed = [...new Set(types.flat() as string[])].map(literal);
  const otherType = allowed.length > 0 ? `${place.type} NOT IN (${allowed.join(", ")})` : `${place.type} NOTNULL`;
  const isMember = `${place.type} IN ('text', 'integer', 'real') AND ${place.value} IN (${members.map(valueSql).join(", ")})`;
  const inside = (kinds: readonly string[]): string[] => {
    const containers = shapes.filter(({ kind }) => kinds.includes(kind)) as Container[];
    if (containers.length <= 1) return containers.flatMap((only) => misfitsInside(only, place, nesting));
    if (nesting >= MAX_NESTING) return [];
    return [containers.map((each) => anyOf(misfitsInside(each, place, nesting + 1))).join(" AND ")];
  };
  return [
    members.length > 0 ? `${otherType} AND NOT (${isMember})` : otherType,
    ...inside(["array", "tuple"]),
    ...inside(["object"]),
  ];
}

function misfitsInside(shape: Container, place: JsonPlace, nesting: number): string[] {
  const isThere = `${place.type} = '${shape.kind === "object" ? "object" : "array"}'`;
  const ofItems = (item: JsonShape | undefined, exceptKeys: readonly string[] = []): string[] => {
    if (!item || item.kind === "any" || nesting >= MAX_NESTING) return [];
    const found = someItem(place, (each, key) => {
      const misfit = anyOf(jsonMisfits(item, each, nesting + 1));
      return exceptKeys.length > 0 ? `${misfit} AND ${key} NOT IN (${exceptKeys.map(literal).join(", ")})` : misfit;
    });
    return [`${found} AND ${isThere}`];
  };
  if (shape.kind === "array") return ofItems(shape.item);
  if (shape.kind === "tuple") {
    return [
      `${isThere} AND json_array_length(${place.document}, ${literal(place.path)}) <> ${shape.items.length}`,
      ...shape.items.flatMap((item, at) => jsonMisfits(item, memberOf(place, at)!, nesting)),
    ];
  }
  const names = shape.properties.map(({ name }) => name);
  const ofProperties = shape.properties.flatMap(({ name, shape: inner, optional }) => {
    const member = memberOf(place, name);
    if (!member) return [];
    // A property of type `unknown` may have held `undefined`, which JSON leaves out.
    const lacking = optional || inner.kind === "any" ? [] : [`${isThere} AND ${member.type} ISNULL`];
    return [...lacking, ...jsonMisfits(inner, member, nesting)];
  });
  return [...ofProperties, ...ofItems(shape.rest, names)];
}
