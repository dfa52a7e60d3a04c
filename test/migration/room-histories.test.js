import { expect } from "chai";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { autoMigration } from "../../dist/runtime/migration/auto-migration.js";
import { generateRows } from "../../dist/runtime/testing/generate-rows.js";
import { fts, schemaOf, table, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { dataFolder, describeWithData } from "../support/files.js";
import { foreignFile, historyOf, onDriver, raw, shapeOf } from "./support.js";

const pathOf = (app, name) => join(dataFolder, "room-histories", app, `${name}.json`);
const readJson = (app, name) => JSON.parse(readFileSync(pathOf(app, name), "utf8"));

/** One of Android Room's exports as a schema of ours, with FTS5 for FTS4. */
function schemaFromRoom(app, version) {
  const { entities, views = [] } = readJson(app, version).database;
  const parts = entities.map(({ tableName, fields, primaryKey, indices, foreignKeys, ftsOptions, createSql }) => {
    if (ftsOptions) {
      const names = fields.map(({ columnName }) => columnName).filter((name) => name !== "rowid");
      return fts(tableName, names, { content: ftsOptions.contentTable || undefined });
    }
    const columns = fields.map(({ columnName, affinity, notNull, defaultValue }) => ({
      name: columnName,
      type: affinity,
      notNull: notNull || primaryKey.columnNames.includes(columnName),
      defaultValue,
    }));
    return table(tableName, columns, {
      primaryKey: primaryKey.columnNames,
      autoIncrement: primaryKey.autoGenerate,
      indices: indices.map(({ name, columnNames, unique }) => ({ name, columns: columnNames, unique })),
      foreignKeys: foreignKeys.map(({ table, columns, referencedColumns, onDelete, onUpdate }) => ({
        columns,
        references: table,
        parentColumns: referencedColumns,
        onDelete,
        onUpdate,
        deferred: createSql.includes("DEFERRED"),
      })),
    });
  });
  const isInvalidUpstream = app === "tivi" && version === 18;
  const selects = views.map(({ viewName, createSql }) => view(viewName, createSql.replace(/^.*? AS\s/s, "")));
  return schemaOf(...parts, ...(isInvalidUpstream ? [] : selects));
}

function hintsOfApp(app, from, to) {
  const hints = { from, to, renameColumns: {}, deleteColumns: {}, deleteTables: [], fill: {} };
  const listed = readJson(app, "hints").find((step) => step.from === from && step.to === to);
  for (const { kind, tableName, columnName, fromColumnName, toColumnName } of listed?.hints ?? []) {
    if (kind === "DeleteTable") hints.deleteTables.push(tableName);
    else if (kind === "DeleteColumn") (hints.deleteColumns[tableName] ??= []).push(columnName);
    else (hints.renameColumns[tableName] ??= {})[fromColumnName] = toColumnName;
  }
  return { hints, isAutomatic: listed !== undefined };
}

/** Does what a developer would: pastes the last hint of each error. */
function paste(problems, hints) {
  for (const { message } of problems) {
    const pasted = JSON.parse(
      `{${message
        .split("\n")
        .at(-1)
        .replace(/<a key of \w+>/, "1")
        .replace(/(\w+): /g, '"$1": ')}}`,
    );
    hints.deleteTables.push(...(pasted.deleteTables ?? []));
    for (const [name, columns] of Object.entries(pasted.deleteColumns ?? {}))
      (hints.deleteColumns[name] ??= []).push(...columns);
    for (const [name, fills] of Object.entries(pasted.fill ?? {})) Object.assign((hints.fill[name] ??= {}), fills);
  }
}

/** Numbers that become text, as some keys do, count as the same. */
const valuesOf = (file, name, columns) =>
  raw(file, `SELECT ${columns.map((column) => `CAST("${column}" AS TEXT)`)} FROM "${name}" ORDER BY rowid`);

function testHistories(driver) {
  const { open, seeded } = onDriver(driver);

  for (const app of ["nowinandroid", "tivi"]) {
    const steps = [];
    for (let to = 2; existsSync(pathOf(app, to)); to++) steps.push([to - 1, to]);
    for (const [from, to] of app === "tivi" ? [...steps, [27, 30]] : steps) {
      it(`${app} goes from ${from} to ${to} with its rows`, async () => {
        const [before, after] = [from, to].map((version) => schemaFromRoom(app, version));
        const { hints, isAutomatic } = hintsOfApp(app, from, to);
        if (!isAutomatic) paste(historyOf(before, after, hints).problems, hints);
        const {
          problems,
          steps: [step],
        } = historyOf(before, after, hints);
        expect(problems).to.deep.equal([]);

        const file = await seeded(
          before,
          (db) =>
            db.withTransaction((tx) =>
              generateRows(tx, { schema: before, guess: "plain", round: 0, successorOf() {} }),
            ),
          from,
        );
        const surviving = [...before.tables, ...before.ftsTables]
          .filter(({ name }) => !hints.deleteTables.includes(name))
          .map(({ name, columns }) => {
            const old = columns
              .map((each) => each.name)
              .filter((each) => !hints.deleteColumns[name]?.includes(each) && !hints.fill[name]?.[each]);
            return {
              name,
              columns: old.map((each) => hints.renameColumns[name]?.[each] ?? each),
              rows: valuesOf(file, name, old),
            };
          });
        await open(file, to, after, { autoMigrations: [autoMigration(from, to, step.plan)] });
        for (const { name, columns, rows } of surviving)
          expect(valuesOf(file, name, columns))
            .to.deep.equal(rows)
            .and.have.length(3);
        expect(shapeOf(file)).to.deep.equal(shapeOf(await seeded(after, "")));
      });
    }

    it(`${app}'s own file is adopted`, async () => {
      const version = steps.length + 1;
      const { entities, views = [], setupQueries } = readJson(app, version).database;
      const statements = [...entities, ...views].flatMap(({ tableName, viewName, createSql, indices = [] }) =>
        [createSql, ...indices.map((index) => index.createSql)].map((sql) =>
          sql.replace(/\$\{\w+\}/, tableName ?? viewName),
        ),
      );
      const file = foreignFile([...statements, ...setupQueries, `PRAGMA user_version = ${version}`].join(";"));
      const before = shapeOf(file);
      await open(file, version, { ...schemaFromRoom(app, version), ftsTables: [] });
      expect(shapeOf(file).filter(({ name }) => name !== "ts_room_schema")).to.deep.equal(before);
    });
  }
}

describeWithData("Android apps:", () => forEachDriver("their schema histories", testHistories));
