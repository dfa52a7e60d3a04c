// `open({ driver, dataset, file, setUp })` runs the statements of `setUp`, and gives `exec`, `query`, `close` and the
// methods that works.js calls. Those that take part in server-works.js also have `slowCount`.

const from = (path, style) => async (options) => (await import(path)).open(options, style);

export const BASELINE = "By hand";
export const OURS = "ts-room";

const drizzle = { Drizzle: from("./drizzle.js", "plain"), "Drizzle, prepared": from("./drizzle.js", "prepared") };
export const SERVER_PEERS = Object.keys(drizzle);
export const SERVER_DRIVERS = ["better-sqlite3", "sqlite3"];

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
