// Short ways to write the schema data that the compiler makes from entities.

/** `"title TEXT!"` is a required column, `"id INTEGER!"` too; `more` adds members such as `defaultValue`. */
export function column(text, more = {}) {
  const [, name, type, required] = /^([^]*) (INTEGER|REAL|TEXT|BLOB|NUMERIC)(!?)$/.exec(text);
  return { name, type, notNull: required === "!", ...more };
}

/** A table with the generated key `id`, unless `more` gives a `primaryKey`. */
export function table(name, columns, more = {}) {
  const generated = !more.primaryKey;
  return {
    name,
    columns: [...(generated ? ["id INTEGER!"] : []), ...columns].map((each) => (each.name ? each : column(each))),
    primaryKey: ["id"],
    autoIncrement: generated,
    indices: [],
    foreignKeys: [],
    checks: [],
    withoutRowId: false,
    strict: false,
    ...more,
  };
}

export const index = (name, columns, more = {}) => ({ name, columns, unique: false, ...more });
export const unique = (name, columns, more = {}) => index(name, columns, { unique: true, ...more });
export const view = (name, sql) => ({ name, sql });
export const fts = (name, columns, more = {}) => ({
  name,
  columns: columns.map((each) => ({ name: each, indexed: true })),
  ...more,
});

export const foreignKey = (name, references, more = {}) => ({
  columns: [name],
  references,
  parentColumns: ["id"],
  onDelete: "NO ACTION",
  onUpdate: "NO ACTION",
  deferred: false,
  ...more,
});

/** Sorts tables, full-text tables and views into a schema. */
export const schemaOf = (...parts) => ({
  tables: parts.filter((part) => part.indices),
  ftsTables: parts.filter((part) => part.columns && !part.indices),
  views: parts.filter((part) => part.sql),
});
