// Rebuilds a table of a million rows by an automatic migration, and by the same SQL written by hand.
// Each run is a process of its own, so that its peak memory is its own. Usage: node bench/rebuild.js [rows] [rounds]

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Room, RoomDatabase } from "../dist/runtime/index.js";
import { defineDatabase } from "../dist/runtime/database.js";
import { sqlite3 } from "../dist/runtime/drivers/sqlite3/index.js";
import { autoMigration } from "../dist/runtime/migration/auto-migration.js";
import { printSchemaFile } from "../dist/runtime/schema/schema-file.js";
import { planHistory } from "../dist/transformer/history/plan-history.js";
import { median } from "./median.js";

const schemaWith = (stars) => ({
  tables: [
    {
      name: "note",
      columns: [
        { name: "id", type: "INTEGER", notNull: true },
        { name: "title", type: "TEXT", notNull: true },
        { name: "created", type: "INTEGER", notNull: true },
        { name: "stars", type: "INTEGER", ...stars },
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
const [before, after] = [schemaWith({ notNull: false }), schemaWith({ notNull: true, defaultValue: "0" })];

const BY_HAND = [
  "PRAGMA foreign_keys = OFF",
  "BEGIN IMMEDIATE",
  "CREATE TABLE fresh (id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, title TEXT NOT NULL, created INTEGER NOT NULL, stars INTEGER NOT NULL DEFAULT 0)",
  "INSERT INTO fresh SELECT id, title, created, coalesce(stars, 0) FROM note",
  "DROP TABLE note",
  "ALTER TABLE fresh RENAME TO note",
  "CREATE INDEX by_created ON note (created)",
  "PRAGMA foreign_key_check",
  "PRAGMA user_version = 2",
  "COMMIT",
];

function open(file, version, schema, autoMigrations) {
  class Notes extends RoomDatabase {}
  defineDatabase(Notes, Notes, { format: 1, name: "Notes", version, schema, autoMigrations, members: {} });
  return Room.databaseBuilder(Notes, file).build();
}

const contenders = {
  async "by hand"(file) {
    const connection = await sqlite3().open(file, { readOnly: false });
    for (const sql of BY_HAND) await connection.exec(sql);
    await connection.close();
  },
  async "ts-room"(file, plan) {
    await (await open(file, 2, after, [autoMigration(1, 2, JSON.parse(plan))])).close();
  },
};

/** In a child process. */
async function measure(name, file, plan) {
  await (await sqlite3().open(null, { readOnly: false })).close();
  const start = performance.now();
  await contenders[name](file, plan);
  const [ms, megabytes] = [performance.now() - start, process.resourceUsage().maxRSS / 1024];
  const connection = await sqlite3().open(file, { readOnly: false });
  const [sums] = await connection.read("SELECT count(stars) a, sum(stars) b, sum(length(title)) c FROM note", [], true);
  await connection.close();
  console.log(JSON.stringify({ ms, megabytes, sums }));
}

async function compare(folder, rows, rounds, plan) {
  const [original, file] = [join(folder, `${rows}.sqlite`), join(folder, "copy.sqlite")];
  const db = await open(original, 1, before);
  await db.exec(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${rows})
    INSERT INTO note SELECT i, 'The title of note number ' || i, i * 7919 % 1000003, nullif(i % 6, 0) FROM n`);
  await db.close();

  const names = Object.keys(contenders);
  const runs = [];
  for (let round = 0; round < rounds; round++) {
    for (const name of round % 2 ? names.toReversed() : names) {
      copyFileSync(original, file);
      const output = execFileSync(process.execPath, [fileURLToPath(import.meta.url), "--measure", name, file, plan]);
      runs.push({ name, ...JSON.parse(output) });
    }
  }
  if (new Set(runs.map(({ sums }) => String(sums))).size !== 1) throw new Error("The contenders' results differ.");
  const medianOf = (name, figure) => median(runs.filter((run) => run.name === name).map((run) => run[figure]));
  const figures = names.map(
    (name) => `${name} ${medianOf(name, "ms").toFixed(0)} ms, peak ${medianOf(name, "megabytes").toFixed(0)} MB`,
  );
  const ratio = medianOf("ts-room", "ms") / medianOf("by hand", "ms");
  console.log(`${rows.toLocaleString("en")} rows: ${figures.join("; ")}; ratio ${ratio.toFixed(2)}`);
}

if (process.argv[2] === "--measure") await measure(...process.argv.slice(3));
else {
  const [rows = 1_000_000, rounds = 7] = process.argv.slice(2).map(Number);
  const { steps } = planHistory({
    databaseName: "Notes",
    version: 2,
    schema: after,
    autoMigrations: [{ from: 1, to: 2 }],
    schemaLocation: "schemas",
    readFile: (path) => (path.endsWith("1.json") ? printSchemaFile(before) : undefined),
  });
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, sqlite3 driver, median of ${rounds}`);
  const folder = mkdtempSync(join(tmpdir(), "ts-room-bench-"));
  try {
    for (const count of [Math.ceil(rows / 4), rows])
      await compare(folder, count, rounds, JSON.stringify(steps[0].plan));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
