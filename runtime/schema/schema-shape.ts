// Every member that a stored schema may have. A reader refuses any other, so members can be added within a format.

import { RoomError } from "../error.js";
import { isTimeUnit } from "./meaning.js";
import type { Schema } from "./schema.js";

/** A `typeof`, a choice of strings, a list of one shape, an object, or a shape that depends on the value. */
type Shape = "string" | "boolean" | "number" | RegExp | readonly [Shape] | Members | ((value: unknown) => Shape);

/** The names of optional members end in `?`. */
interface Members {
  readonly [member: string]: Shape;
}

const names: Shape = ["string"];
const action = /^(NO ACTION|RESTRICT|SET NULL|SET DEFAULT|CASCADE)$/;

/** An object whose `kind` says which other members it has. */
const byKind =
  (kinds: () => Readonly<Record<string, Members>>): Shape =>
  (value) => {
    const shapes = kinds();
    const { kind } = Object(value) as { kind: string };
    return {
      kind: new RegExp(`^(${Object.keys(shapes).join("|")})$`),
      ...(Object.hasOwn(shapes, kind) && shapes[kind]),
    };
  };

const branded: Members = { "brand?": { name: "string", tags: names } };
const meaning: Shape = byKind(() => ({
  string: branded,
  number: branded,
  bigint: branded,
  boolean: {},
  blob: { "asBuffer?": "boolean" },
  time: { unit: (unit) => (isTimeUnit(String(unit)) ? "string" : /^(the units of time that this ts-room knows)$/) },
  choice: {
    typeName: "string",
    values: [(value) => (typeof value === "number" ? "number" : "string")],
    "enumName?": "string",
    "names?": names,
    "byName?": "boolean",
    "flags?": "boolean",
  },
  json: { shape: jsonShape },
  converter: { member: "string", stored: meaning },
  untyped: { "only?": [/^(string|number|bigint|boolean|blob)$/] },
}));
const jsonShape: Shape = byKind(() => ({
  any: {},
  null: {},
  scalar: { meaning },
  array: { item: jsonShape },
  tuple: { items: [jsonShape] },
  object: {
    properties: [{ name: "string", shape: jsonShape, "optional?": "boolean" }],
    "rest?": jsonShape,
    "keys?": meaning,
  },
  union: { shapes: [jsonShape] },
}));

const SCHEMA: Shape = {
  tables: [
    {
      name: "string",
      columns: [
        {
          name: "string",
          type: /^(INTEGER|REAL|TEXT|BLOB|NUMERIC)$/,
          notNull: "boolean",
          "defaultValue?": "string",
          "collate?": "string",
          "generated?": "string",
          "storedAs?": "string",
          "meaning?": meaning,
          "partOf?": { object: "string", required: "boolean" },
        },
      ],
      primaryKey: names,
      autoIncrement: "boolean",
      indices: [{ name: "string", columns: names, unique: "boolean", "orders?": [/^(ASC|DESC)$/], "where?": "string" }],
      foreignKeys: [
        {
          columns: names,
          references: "string",
          parentColumns: names,
          onDelete: action,
          onUpdate: action,
          deferred: "boolean",
        },
      ],
      checks: ["string"],
      withoutRowId: "boolean",
      strict: "boolean",
    },
  ],
  ftsTables: [
    {
      name: "string",
      columns: [
        { name: "string", indexed: "boolean", "storedAs?": "string", "meaning?": meaning, "required?": "boolean" },
      ],
      "content?": "string",
      "tokenizer?": "string",
      "prefix?": ["number"],
    },
  ],
  views: [{ name: "string", sql: "string" }],
};

/** Checks a value against a shape, and copies it with its members in the shape's order. */
function conform(value: unknown, shape: Shape, path: string): unknown {
  const expect = (holds: boolean, what: string): void => {
    if (!holds) throw new Error(`${path || "the content"} ${value === undefined ? "is missing" : `must be ${what}`}`);
  };
  if (typeof shape === "function") return conform(value, shape(value), path);
  if (typeof shape === "string") {
    expect(typeof value === shape, `a ${shape}`);
    return value;
  }
  if (shape instanceof RegExp) {
    expect(typeof value === "string" && shape.test(value), `one of ${shape.source.slice(2, -2).replaceAll("|", ", ")}`);
    return value;
  }
  if (Array.isArray(shape)) {
    expect(Array.isArray(value), "a list");
    return (value as unknown[]).map((item, at) => conform(item, shape[0] as Shape, `${path}[${at}]`));
  }
  expect(typeof value === "object" && value !== null && !Array.isArray(value), "an object");
  const given = new Map(Object.entries(value as object));
  const pathOf = (member: string): string => (path ? `${path}.${member}` : member);
  const members = Object.entries(shape).flatMap(([key, inner]: [string, Shape]) => {
    const member = key.replace("?", "");
    const item: unknown = given.get(member);
    given.delete(member);
    return item === undefined && member !== key ? [] : [[member, conform(item, inner, pathOf(member))]];
  });
  for (const [member, item] of given)
    if (item !== undefined) throw new Error(`${pathOf(member)} is not known. A newer ts-room may have written it`);
  return Object.fromEntries(members);
}

/** Throws UNSUPPORTED for a database's record of format 2 that holds what this release does not know. */
export function assertKnownRecord(schema: Schema): void {
  try {
    conformingSchema(schema);
  } catch (cause) {
    throw new RoomError("UNSUPPORTED", "The database was written by a newer ts-room. Update ts-room to open it.", {
      cause,
    });
  }
}

/** A copy with its members in a fixed order. Throws an `Error` that names what is missing, wrong or unknown. */
export const conformingSchema = (value: unknown): Schema => conform(value, SCHEMA, "") as Schema;
