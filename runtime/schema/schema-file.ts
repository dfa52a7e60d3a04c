// The exported schema of one version. This is a stored format, which docs/stored-formats.md specifies.

import { messageOf } from "../catalogue/steps.js";
import { findNamed } from "../sql-text/identifier.js";
import type { Schema } from "./schema.js";
import { conformingSchema } from "./schema-shape.js";

const FORMAT = 2;

const byName = <Item extends { readonly name: string }>(items: readonly Item[]): Item[] =>
  items.toSorted((left, right) => (left.name < right.name ? -1 : 1));

/** The same text on every machine, whatever the order of declaration and the line ends of the sources. */
export function printSchemaFile({ tables, ftsTables, views }: Schema): string {
  const sorted = {
    tables: byName(tables).map((table) => ({ ...table, indices: byName(table.indices) })),
    ftsTables: byName(ftsTables),
    views: byName(views),
  };
  const text = JSON.stringify({ format: FORMAT, ...(withPlainLineEnds(conformingSchema(sorted)) as Schema) }, null, 2);
  // A reader takes this character for a sign of another encoding.
  return `${text.replaceAll("\uFFFD", "\\ufffd")}\n`;
}

/** Meanings stay as they are: in a member of a union, a carriage return is data. */
function withPlainLineEnds(value: unknown): unknown {
  if (typeof value === "string") return value.replace(/\r\n?/g, "\n");
  if (Array.isArray(value)) return value.map(withPlainLineEnds);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, key === "meaning" ? member : withPlainLineEnds(member)]),
  );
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
    if (format !== 1 && format !== FORMAT) return { fault: `its "format" must be 1 or ${FORMAT}` };
    const schema = conformingSchema(content);
    const named: { name: string }[] = [...schema.tables, ...schema.ftsTables, ...schema.views];
    const repeated = named.find((item) => findNamed(named, item.name) !== item);
    return repeated ? { fault: `it declares ${repeated.name} twice` } : { schema };
  } catch (error) {
    return {
      fault: error instanceof SyntaxError ? `it is not JSON (${error.message.replace(/\s+/g, " ")})` : messageOf(error),
    };
  }
}
