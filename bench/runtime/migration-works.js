// The migrations that are measured, each as an automatic step and as SQL by hand.

const schemaWith = (...columns) => ({
  tables: [
    {
      name: "note",
      columns: [
        { name: "id", type: "INTEGER", notNull: true, meaning: { kind: "number" } },
        { name: "title", type: "TEXT", notNull: true, meaning: { kind: "string" } },
        { name: "created", type: "INTEGER", notNull: true, meaning: { kind: "time", unit: "milliseconds" } },
        ...columns,
      ],
      primaryKey: ["id"],
      autoIncrement: true,
      indices: [{ name: "by_created", columns: ["created"], unique: false }],
      foreignKeys: [],
      checks: [],
      withoutRowId: false,
      strict: false,
    },
  ],
  ftsTables: [],
  views: [],
});

const stars = { name: "stars", type: "INTEGER", notNull: false, meaning: { kind: "number" } };
const state = {
  name: "state",
  type: "TEXT",
  notNull: true,
  meaning: { kind: "choice", typeName: "State", values: ["new", "rated"] },
};
const STATE = "CASE WHEN stars IS NULL THEN 'new' ELSE 'rated' END";

const byHand = (columns, values) => [
  "PRAGMA foreign_keys = OFF",
  "BEGIN IMMEDIATE",
  `CREATE TABLE fresh (id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, title TEXT NOT NULL, created INTEGER NOT NULL, ${columns})`,
  `INSERT INTO fresh SELECT id, title, created, ${values} FROM note`,
  "DROP TABLE note",
  "ALTER TABLE fresh RENAME TO note",
  "CREATE INDEX by_created ON note (created)",
  "PRAGMA foreign_key_check",
  "PRAGMA user_version = 2",
  "COMMIT",
];

export const FIRST_SCHEMA = schemaWith(stars);

export const rowsSql = (count) => `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${count})
  INSERT INTO note SELECT i, 'The title of note number ' || i, i * 7919 % 1000003, nullif(i % 6, 0) FROM n`;

/** `checksum` must be the same after either way of migrating. */
export const WORKS = {
  required: {
    title: "A column becomes required",
    schema: schemaWith({ ...stars, notNull: true, defaultValue: "0" }),
    byHand: byHand("stars INTEGER NOT NULL DEFAULT 0", "coalesce(stars, 0)"),
    checksum: "SELECT count(stars) AS a, sum(stars) AS b, sum(length(title)) AS c FROM note",
  },
  fill: {
    title: "A new column with a `fill`",
    schema: schemaWith(stars, state),
    hints: { fill: { note: { state: STATE } } },
    byHand: byHand("stars INTEGER, state TEXT NOT NULL", `stars, ${STATE}`),
    checksum: "SELECT sum(state = 'new') AS a, sum(stars) AS b, sum(length(title)) AS c FROM note",
  },
};
