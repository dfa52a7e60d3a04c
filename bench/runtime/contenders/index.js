// `open({ driver, dataset, file, setUp })` runs the statements of `setUp`, and gives `exec`, `query`, `close` and the
// methods that works.js calls.

const from = (path, style) => async (options) => (await import(path)).open(options, style);

export const BASELINE = "By hand";
export const OURS = "ts-room";

const drizzle = { Drizzle: from("./drizzle.js", "plain"), "Drizzle, prepared": from("./drizzle.js", "prepared") };
const typeorm = from("./typeorm.js");
const room = from("./ts-room.js");

/** For each driver, the `open` of each contender that supports it. */
export const CONTENDERS = {
  "better-sqlite3": {
    [BASELINE]: from("./by-hand-sync.js"),
    [OURS]: room,
    ...drizzle,
    Kysely: from("./kysely.js"),
    TypeORM: typeorm,
  },
  sqlite3: { [BASELINE]: from("./by-hand-sqlite3.js"), [OURS]: room, ...drizzle, TypeORM: typeorm },
  "node:sqlite": { [BASELINE]: from("./by-hand-sync.js"), [OURS]: room },
};
