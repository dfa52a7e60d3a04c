// Reaches a file past ts-room. better-sqlite3 is built for one version of Node, and the suite also runs on newer ones.

import Database from "better-sqlite3";

const builtIn = process.getBuiltinModule("node:sqlite");

function onBetterSqlite3(file) {
  const db = new Database(file).unsafeMode();
  return {
    db,
    rows: (sql, ...values) =>
      db
        .prepare(sql)
        .raw()
        .all(...values),
  };
}

/** A value as better-sqlite3 gives it. */
const alike = (value) =>
  typeof value === "bigint" ? Number(value) : value instanceof Uint8Array ? Buffer.from(value) : value;

function onNodeSqlite(file) {
  const db = new builtIn.DatabaseSync(file, { defensive: false, timeout: 5000 });
  function rows(sql, ...values) {
    const statement = db.prepare(sql);
    statement.setReturnArrays(true);
    statement.setReadBigInts(true);
    return statement.all(...values).map((row) => row.map(alike));
  }
  return { db, rows };
}

/** Calls `work(rows, exec)` with the file open. `rows(sql, ...values)` gives arrays, and `exec` runs a script. */
export function withPlainConnection(file, work) {
  const { db, rows } = builtIn ? onNodeSqlite(file) : onBetterSqlite3(file);
  try {
    return work(rows, (script) => void db.exec(script));
  } finally {
    db.close();
  }
}
