// Descriptors as generated code would hand them over, for tables made by plain SQL.

import { join } from "node:path";
import { runCommands } from "../../dist/runtime/dao/write-plan.js";
import { openDatabase, sessionOf } from "../support/database.js";
import { temporaryFolder } from "../support/files.js";

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** `columns` are names, each followed by `?` if it is nullable and by `=` if it has a default. */
export function binderOf(table, columns, entity = { key: ["id"], rowId: "generated" }) {
  const parsed = columns.split(" ").map((text) => ({
    name: text.replace(/[?=]/g, ""),
    nullable: text.includes("?"),
    hasDefault: text.includes("="),
  }));
  return { entity: { table, ...entity }, columns: parsed, bind: (item) => parsed.map(({ name }) => item[name]) };
}

export const writeOf = (kind, binder, options) => ({
  method: `Dao.${kind}`,
  kind,
  binder,
  ...options,
});

export const returningKey = (column, ignored) => ({ columns: [column], read: (row) => row[0], ignored });

export function returningRow(names) {
  const columns = names.split(" ");
  return { columns, read: (row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])) };
}

/** A session, and those of its transactions, with some members replaced. */
export function altered(session, members) {
  const self = {
    maxParameters: session.maxParameters,
    forMethod: () => self,
    read: session.read.bind(session),
    write: session.write.bind(session),
    writeReturning: session.writeReturning.bind(session),
    atomically: (work) => session.atomically((inner) => work(altered(inner, members))),
    batch: (commands, finish) => self.atomically((inner) => runCommands(inner, { commands, finish })),
    ...members(session),
  };
  return self;
}

/** Gives a suite the way to open databases on `driver`, which are closed after each test. */
export function useDatabase(driver) {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((db) => db.close())));
  return async (ddl, { file } = {}) => {
    const statements = [];
    const path = file ? join(temporaryFolder(), "test.db") : undefined;
    const configure = (builder) => builder.setQueryCallback(({ sql }) => statements.push(sql));
    const db = await openDatabase({}, { path, driver, configure });
    opened.push(db);
    await db.exec(ddl);
    statements.length = 0;
    const session = sessionOf(db);
    return { db, session, statements, rows: async (sql) => (await session.query(sql, [])).rows };
  };
}
