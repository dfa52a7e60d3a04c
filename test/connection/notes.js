import { join } from "node:path";
import { openDatabase } from "../support/database.js";
import { temporaryFolder } from "../support/files.js";

export const column = (name, type, more) => ({ name, type, notNull: false, ...more });

export const table = (name, columns, more) => ({
  name,
  columns: [column("id", "INTEGER", { notNull: true }), ...columns],
  primaryKey: ["id"],
  autoIncrement: false,
  indices: [],
  foreignKeys: [],
  checks: [],
  withoutRowId: false,
  strict: false,
  ...more,
});

const toNote = (more) => ({
  columns: ["note"],
  references: "note",
  parentColumns: ["id"],
  onDelete: "NO ACTION",
  onUpdate: "NO ACTION",
  deferred: false,
  ...more,
});

export const schema = {
  tables: [
    table("note", [column("title", "TEXT")], { indices: [{ name: "note_title", columns: ["title"], unique: true }] }),
    table("tag", [column("note", "INTEGER")], { foreignKeys: [toNote({ onDelete: "CASCADE" })] }),
    table("link", [column("note", "INTEGER")], { foreignKeys: [toNote({ deferred: true })] }),
    table("setting", [column("value", "INTEGER")], { withoutRowId: true }),
  ],
  ftsTables: [
    { name: "search", columns: [{ name: "title", indexed: true }], content: "note" },
    { name: "page", columns: [{ name: "body", indexed: true }] },
  ],
  views: [{ name: "tagged", sql: "SELECT n.id AS link, n.title AS setting FROM note n, tag t WHERE t.note = n.id" }],
};

export const newPath = () => join(temporaryFolder(), "app.db");
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const add = (db, id, title = null) =>
  db.exec({ sql: "INSERT INTO note VALUES (?, ?)", parameters: [id, title] });
export const ids = async (db, from = "note") => (await db.query(`SELECT id FROM ${from} ORDER BY id`)).map((r) => r.id);
export const scalar = async (db, statement) => Object.values((await db.query(statement))[0])[0];

/** A promise with its `open` function. */
export function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

/** Starts a transaction that runs `work`, then stays open until `end()` is awaited. */
export async function hold(db, work, options) {
  const [started, ended] = [gate(), gate()];
  const done = db.withTransaction(async (tx) => {
    await work?.(tx);
    started.open();
    await ended;
  }, options);
  await Promise.race([started, done]);
  return { end: () => (ended.open(), done) };
}

/** Within a suite: a way to open databases that are closed after each test. */
export function opener(driver) {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((db) => db.close())));
  return async (options) => {
    const db = await openDatabase(schema, { driver, ...options });
    opened.push(db);
    return db;
  };
}

/** A query that ends only when it is interrupted. */
export const ENDLESS = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";

/** The driver, with `change` applied to each connection that it opens, readers included. */
export function withConnections(driver, change) {
  const changed = (connection) => {
    const { openReader } = connection;
    if (openReader) connection.openReader = async () => changed(await openReader.call(connection));
    change(connection);
    return connection;
  };
  return { ...driver, open: async (...args) => changed(await driver.open(...args)) };
}
