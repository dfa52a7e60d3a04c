import { Room } from "ts-room";
import { betterSqlite3 } from "ts-room/better-sqlite3";
import { nodeSqlite } from "ts-room/node-sqlite";
import { sqlite3 } from "ts-room/sqlite3";
import { Chinook } from "../dist/chinook.js";
import { Sakila } from "../dist/sakila.js";
import { Synthetic } from "../dist/synthetic.js";

const DATABASES = { synthetic: Synthetic, chinook: Chinook, sakila: Sakila };
const DRIVERS = { "better-sqlite3": betterSqlite3, sqlite3, "node:sqlite": nodeSqlite };

/** The database itself, which creates the file or adopts it. */
export const openFile = (dataset, driver, file) =>
  Room.databaseBuilder(DATABASES[dataset], file).driver(DRIVERS[driver]()).build();

export async function open({ driver, dataset, file, setUp }) {
  const base = DRIVERS[driver]();
  const prepared = {
    ...base,
    async open(path, options) {
      const connection = await base.open(path, options);
      for (const sql of setUp) await connection.exec(sql);
      return connection;
    },
  };
  const declared = DATABASES[dataset];
  const builder = file === ":memory:" ? Room.inMemoryDatabaseBuilder(declared) : Room.databaseBuilder(declared, file);
  const db = await builder.driver(prepared).build();
  const { dao } = db;
  return {
    exec: (sql) => db.exec(sql),
    query: (sql) => db.query(sql),
    close: () => db.close(),

    note: (id) => dao.note(id),
    notes: () => dao.notes(),
    addDraft: (draft) => dao.addDraft(draft),
    addDrafts: (drafts) => dao.addDrafts(drafts),
    transfer: (from, to, amount) =>
      db.withTransaction(async (tx) => {
        await tx.dao.credit(-amount, from);
        await tx.dao.credit(amount, to);
      }),
    authorsWithNotes: (first, last) => dao.authorsWithNotes(first, last),
    slowCount: (steps) => dao.slowCount(steps),
    tracks: () => dao.tracks(),
    albumWithTracks: (id) => dao.albumWithTracks(id),
    albumSizes: (artist) => dao.albumSizes(artist),
    rentals: () => dao.rentals(),
    filmsWithActors: () => dao.filmsWithActors(),
  };
}
