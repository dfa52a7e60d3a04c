// Every contender gets its own copy of one template file, and the same pragmas.

import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { copyOfData, dataFolder, temporaryFolder } from "../../test/support/files.js";
import * as thisBuild from "./contenders/ts-room.js";

export const NOTES = 50_000;
export const AUTHORS = 5_000;

const PRAGMAS = ["journal_mode = WAL", "foreign_keys = ON", "cache_size = -16000"];

export const hasData = (dataset) => dataset === "synthetic" || existsSync(join(dataFolder, dataset));

export const drafts = Array.from({ length: NOTES }, (_, index) => ({
  authorId: (index % AUTHORS) + 1,
  title: `Note number ${index}`,
  body: index % 4 === 0 ? null : `The text of note ${index}, which is about as long as one line.`,
  score: ((index * 7919) % 10_000) / 100,
  done: index % 3 === 0,
  createdAt: new Date(1_700_000_000_000 + index * 61_003),
}));

const seriesTo = (last) => `WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < ${last})`;

async function fill(db) {
  await db.exec(`${seriesTo(AUTHORS)} INSERT INTO author (id, name, credit) SELECT i, 'Author ' || i, 1000 FROM s`);
  await db.dao.addDrafts(drafts);
  const columns = "id, authorId, title, body, score, done, createdAt";
  await db.exec(`INSERT INTO note (${columns}) SELECT ${columns} FROM draft; DELETE FROM draft; VACUUM`);
}

/** A file that ts-room has created or adopted, and the statements that copy it into an empty database. */
export async function templateOf(dataset, driver, build = thisBuild) {
  const synthetic = dataset === "synthetic";
  const file = synthetic ? join(temporaryFolder(), "synthetic.sqlite") : copyOfData(`${dataset}/${dataset}.sqlite`);
  const db = await build.openFile(dataset, driver, file);
  if (synthetic) await fill(db);
  const objects = await db.query("SELECT type, name, sql FROM sqlite_master WHERE name NOT GLOB 'sqlite_*'");
  await db.close();
  const tables = objects.filter(({ type }) => type === "table");
  const load = [
    "PRAGMA foreign_keys = OFF",
    `ATTACH '${file.replaceAll("'", "''")}' AS template`,
    ...tables.flatMap(({ name, sql }) => [sql, `INSERT INTO main."${name}" SELECT * FROM template."${name}"`]),
    "DETACH template",
    ...objects.filter(({ type }) => type === "index").map(({ sql }) => sql),
    "PRAGMA user_version = 1",
  ];
  return { file, load };
}

/** The `file` and `setUp` of one contender. */
export function placeFor(template, storage, synchronous = "NORMAL") {
  const pragmas = [...PRAGMAS, `synchronous = ${synchronous}`].map((pragma) => `PRAGMA ${pragma}`);
  if (storage === "memory") return { file: ":memory:", setUp: [...template.load, ...pragmas] };
  const file = join(temporaryFolder(), "copy.sqlite");
  copyFileSync(template.file, file);
  return { file, setUp: pragmas };
}
