// The exported schema of one version. This is a stored format, which docs/migrations.md specifies.

import { messageOf } from "../catalogue/steps.js";
import { findNamed } from "../sql-text/identifier.js";
import type { Schema } from "./schema.js";

const FORMAT = 1;

/** A `typeof`, a choice of strings, a list of one shape, or an object whose optional members end in `?`. */
type Shape = "string" | "boolean" | "number" | RegExp | readonly [Shape] | { readonly [member: string]: Shape };

const names: Shape = ["string"];
const action = /^(NO ACTION|RESTRICT|SET NULL|SET DEFAULT|CASCADE)$/;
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
      columns: [{ name: "string", indexed: "boolean", "storedAs?": "string" }],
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
  for (const [member, item] of given) if (item !== undefined) throw new Error(`${pathOf(member)} is not known`);
  return Object.fromEntries(members);
}

const byName = <Item extends { readonly name: string }>(items: readonly Item[]): Item[] =>
  items.toSorted((left, right) => (left.name < right.name ? -1 : 1));

/** The same text on every machine, whatever the order of declaration and the line ends of the sources. */
export function printSchemaFile({ tables, ftsTables, views }: Schema): string {
  const sorted = {
    tables: byName(tables).map((table) => ({ ...table, indices: byName(table.indices) })),
    ftsTables: byName(ftsTables),
    views: byName(views),
  };
  const withPlainLineEnds = (_key: string, value: unknown): unknown =>
    typeof value === "string" ? value.replace(/\r\n?/g, "\n") : value;
  return `${JSON.stringify({ format: FORMAT, ...(conform(sorted, SCHEMA, "") as Schema) }, withPlainLineEnds, 2)}\n`;
}

/** A `fault` continues "The file … cannot be read: ". */
export function parseSchemaFile(text: string): { readonly schema: Schema } | { readonly fault: string } {
  if (/^(<{7}|>{7}) /m.test(text)) return { fault: "it has an unresolved merge conflict" };
  if (/[\uFFFD]/.test(text) || text.includes("\0")) return { fault: "it is not in UTF-8" };
  if (text.trim() === "") return { fault: "it is empty" };
  try {
    const { format, ...content } = Object(JSON.parse(text.replace(/^\uFEFF+/, ""))) as Record<string, unknown>;
    if ("formatVersion" in content) return { fault: "it is an export of Android Room, not of ts-room" };
    if (typeof format === "number" && format > FORMAT) return { fault: "it was written by a newer ts-room" };
    if (format !== FORMAT) return { fault: `its "format" must be ${FORMAT}` };
    const schema = conform(content, SCHEMA, "") as Schema;
    const named: { name: string }[] = [...schema.tables, ...schema.ftsTables, ...schema.views];
    const repeated = named.find((item) => findNamed(named, item.name) !== item);
    return repeated ? { fault: `it declares ${repeated.name} twice` } : { schema };
  } catch (error) {
    return {
      fault: error instanceof SyntaxError ? `it is not JSON (${error.message.replace(/\s+/g, " ")})` : messageOf(error),
    };
  }
}
