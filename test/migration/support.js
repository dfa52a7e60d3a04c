import { expect } from "chai";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { autoMigration } from "../../dist/runtime/migration/auto-migration.js";
import { printSchemaFile } from "../../dist/runtime/schema/schema-file.js";
import { normalizeSql } from "../../dist/runtime/sql-text/normalize.js";
import { parseTable } from "../../dist/runtime/schema/table-definition.js";
import { planHistory } from "../../dist/transformer/history/plan-history.js";
import { openDatabase } from "../support/database.js";
import { rejection } from "../support/errors.js";
import { temporaryFolder } from "../support/files.js";
import { withPlainConnection } from "./plain-connection.js";

export const newFile = () => join(temporaryFolder(), "test.sqlite");
export const manual = (from, to, script) => ({ from, to, migrate: (db) => db.exec(script) });

/** Opens and closes a file. `afterwards` is a script or a function to run in between. */
export async function open(path, version, schema, options = {}) {
  const { migrations = [], autoMigrations, autoUpgrade, destructive, callback, readOnly, driver, afterwards } = options;
  const configure = (builder) => {
    builder.addMigrations(...migrations);
    if (autoUpgrade) builder.autoUpgrade();
    if (destructive) builder.fallbackToDestructiveMigration(destructive);
    if (callback) builder.addCallback(callback);
    if (readOnly) builder.readOnly();
  };
  const db = await openDatabase(schema, { path, version, autoMigrations, driver, configure });
  try {
    await (typeof afterwards === "function" ? afterwards(db) : db.exec(afterwards ?? ""));
  } finally {
    await db.close();
  }
}

/** A new file of this schema, on which `rows` has run. */
export async function seeded(schema, rows, version = 1, driver = undefined) {
  const file = newFile();
  await open(file, version, schema, { driver, afterwards: rows });
  return file;
}

/** A file that ts-room has never seen. */
export function foreignFile(script) {
  const file = newFile();
  withPlainConnection(file, (_rows, exec) => exec(`PRAGMA foreign_keys = OFF; ${script}`));
  return file;
}

/** libSQL removes its emptied log only once the closed connection has been collected, so that does not count. */
function filesBeside(file, driver) {
  const names = readdirSync(dirname(file));
  const logLingers = driver?.name === "libsql" && !statSync(`${file}-wal`, { throwIfNoEntry: false })?.size;
  return logLingers ? names.filter((name) => !/-(wal|shm)$/.test(name)) : names;
}

/** Opening must fail with this code, and leave the file the same, byte for byte, and alone in its folder. */
export async function assertRefused(code, file, version, schema, options) {
  const before = readFileSync(file);
  const error = await rejection(open(file, version, schema, options), code);
  expect(readFileSync(file).equals(before), "the file is unchanged").to.equal(true);
  if (!options?.readOnly) expect(filesBeside(file, options?.driver)).to.deep.equal([basename(file)]);
  return error;
}

/** `open`, `seeded` and `assertRefused`, each on this driver. */
export const onDriver = (driver) => ({
  open: (path, version, schema, options) => open(path, version, schema, { driver, ...options }),
  seeded: (schema, rows, version) => seeded(schema, rows, version, driver),
  assertRefused: (code, file, version, schema, options) =>
    assertRefused(code, file, version, schema, { driver, ...options }),
});

/** Rows as arrays, read past ts-room. */
export const raw = (file, sql) => withPlainConnection(file, (rows) => rows(sql));
export const sqlOf = (file, name) =>
  withPlainConnection(file, (rows) => rows("SELECT sql FROM sqlite_master WHERE name = ?", name)[0]?.[0]);

/** All that a file's schema says, without the order of columns and constraints. */
export function shapeOf(file) {
  const sorted = (items) => items.map((item) => JSON.stringify(item)).sort();
  return withPlainConnection(file, (rows) =>
    rows("SELECT type, name, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite_%' ORDER BY name").map(
      ([type, name, sql]) => {
        // The helper triggers list the columns of a table in the order of the file.
        if (type === "trigger" && name.startsWith("ts_room_"))
          return { name, words: [...new Set(normalizeSql(sql).split(" "))].sort().join(" ") };
        if (!sql.startsWith("CREATE TABLE")) return { name, sql: normalizeSql(sql) };
        const textual = parseTable(sql).clauses.filter(({ kind }) => /check|collate|generated/.test(kind));
        return {
          name,
          columns: sorted(
            rows('SELECT name, type, "notnull", dflt_value, pk, hidden FROM pragma_table_xinfo(?)', name),
          ),
          keys: sorted(
            rows('SELECT "table", "from", "to", on_update, on_delete FROM pragma_foreign_key_list(?)', name),
          ),
          options: [
            rows("SELECT wr, strict FROM pragma_table_list(?)", name),
            sql.match(/AUTOINCREMENT|DEFERRED/g)?.sort(),
          ],
          clauses: sorted(textual.map(({ kind, owner, value }) => [kind, owner, normalizeSql(value)])),
        };
      },
    ),
  );
}

/** What the compiler makes of a step between two schemas. */
export function historyOf(before, after, hints = {}) {
  const step = { from: 1, to: 2, ...hints };
  return planHistory({
    databaseName: "TestDatabase",
    version: step.to,
    schema: after,
    autoMigrations: [step],
    schemaLocation: "/schemas",
    readFile: (path) => (basename(path) === `${step.from}.json` ? printSchemaFile(before) : undefined),
  });
}

export function planned(before, after, hints) {
  const { problems, steps } = historyOf(before, after, hints);
  if (problems.length > 0) expect.fail(problems.map(({ message }) => message).join("\n"));
  return steps[0];
}

/** The step as generated code would hold it. */
export function auto(before, after, hints) {
  const { from, to, plan } = planned(before, after, hints);
  return autoMigration(from, to, JSON.parse(JSON.stringify(plan)));
}
