import { expect } from "chai";
import { openCatalog } from "../../dist/transformer/sql/catalog.js";

/** `"title TEXT"` is required, `"body TEXT?"` is nullable, and a third word is the stored form. */
export function column(text, more = {}) {
  const [name, type, storedAs] = text.split(" ");
  return { name, type: type.replace("?", ""), notNull: !type.endsWith("?"), ...(storedAs && { storedAs }), ...more };
}

export function table(name, columns, more = {}) {
  const defined = columns.map((item) => (typeof item === "string" ? column(item) : item));
  const primaryKey = defined.some((item) => item.name === "id") ? ["id"] : [];
  const plain = { autoIncrement: false, indices: [], foreignKeys: [], checks: [], withoutRowId: false, strict: false };
  return { name, columns: defined, primaryKey, ...plain, ...more };
}

export const notesSchema = {
  tables: [
    table("category", ["id INTEGER", "name TEXT", "color TEXT?"], { autoIncrement: true }),
    table(
      "note",
      [
        "id INTEGER",
        "title TEXT",
        "body TEXT?",
        column("views INTEGER", { defaultValue: "0" }),
        "score REAL?",
        column("created INTEGER seconds", { defaultValue: "unixepoch()" }),
        "edited INTEGER? seconds",
        "due TEXT? text",
        "categoryId INTEGER?",
        column("size INTEGER?", { generated: "length(body)" }),
      ],
      { indices: [{ name: "note_category", columns: ["categoryId"], unique: false }] },
    ),
    table("tag", ["id INTEGER", "name TEXT", "noteId INTEGER"]),
    table("vault", ["id INTEGER", "label TEXT", "secret TEXT? encrypted", "pin TEXT? json+encrypted", "data BLOB?"]),
  ],
  ftsTables: [{ name: "search", content: "note", columns: ["title", "body"].map((name) => ({ name, indexed: true })) }],
  views: [
    { name: "named", sql: "SELECT * FROM overview WHERE category IS NOT NULL" },
    {
      name: "overview",
      sql: "SELECT n.id, n.created, c.id AS cid, c.name AS category FROM note n LEFT JOIN category c ON c.id = n.categoryId",
    },
  ],
};

/** A catalog in which each column holds the class of its type. */
export function catalogOf(schema, options = {}) {
  const typeOf = (ref) =>
    schema.tables?.find(({ name }) => name === ref.table)?.columns.find(({ name }) => name === ref.column)?.type;
  return openCatalog({
    databaseName: "AppDatabase",
    schema: { tables: [], ftsTables: [], views: [], ...schema },
    classesOf: (ref) => [(typeOf(ref) ?? "TEXT").toLowerCase()],
    ...options,
  });
}

export const notes = catalogOf(notesSchema);

export function accepted(sql, catalog = notes, options = undefined) {
  const result = catalog.analyze(sql, options);
  expect(result.problems, sql).to.deep.equal([]);
  return result;
}

/** Each problem as its name and the text that it sits on. */
export function problemsOf(sql, catalog = notes) {
  return catalog.analyze(sql).problems.map(({ name, span }) => `${name} ${sql.slice(span.start, span.end)}`);
}

export const textOf = ({ executable }) => executable.map((part) => (typeof part === "string" ? part : "?")).join("");
