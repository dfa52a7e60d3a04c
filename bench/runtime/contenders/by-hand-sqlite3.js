// The baseline on sqlite3, which has only object rows. A row that needs no conversion is returned as it comes.

import sqlite3 from "sqlite3";
import { dateOfText, prepareAll } from "./by-hand-sql.js";

export const all = (statement, values = []) =>
  new Promise((resolve, reject) => statement.all(values, (error, rows) => (error ? reject(error) : resolve(rows))));

const run = (statement, values = []) =>
  new Promise((resolve, reject) =>
    statement.run(values, function (error) {
      if (error) reject(error);
      else resolve(this.lastID);
    }),
  );

/** A connection that has been set up, and on closing finalizes what was prepared on it. */
export async function connect(file, setUp) {
  const db = new sqlite3.Database(file);
  const call = (method, ...args) =>
    new Promise((resolve, reject) => db[method](...args, (error, result) => (error ? reject(error) : resolve(result))));
  for (const sql of setUp) await call("exec", sql);
  const prepared = new Map();
  return {
    prepare: (sql) => prepared.get(sql) ?? prepared.set(sql, db.prepare(sql)).get(sql),
    exec: (sql) => call("exec", sql),
    query: (sql) => call("all", sql),
    close() {
      for (const statement of prepared.values()) statement.finalize();
      return call("close");
    },
  };
}

const toNote = (row) => ({
  id: row.id,
  authorId: row.authorId,
  title: row.title,
  body: row.body,
  score: row.score,
  done: row.done !== 0,
  createdAt: new Date(row.createdAt),
});

const toRental = (row) => ({
  rental_id: row.rental_id,
  rental_date: dateOfText(row.rental_date),
  inventory_id: row.inventory_id,
  customer_id: row.customer_id,
  return_date: row.return_date === null ? null : dateOfText(row.return_date),
  staff_id: row.staff_id,
  last_update: dateOfText(row.last_update),
});

export async function open({ dataset, file, setUp }) {
  const { prepare, ...connection } = await connect(file, setUp);
  const statements = prepareAll(dataset, prepare);

  async function transaction(begin, work) {
    await run(begin);
    try {
      const result = await work();
      await run(statements.commit);
      return result;
    } catch (error) {
      await run(statements.rollback);
      throw error;
    }
  }

  // In memory, no other connection can write between two reads.
  const snapshot = (work) => (file === ":memory:" ? work() : transaction(statements.begin, work));

  const insert = ({ authorId, title, body, score, done, createdAt }) =>
    run(statements.addDraft, [authorId, title, body, score, done ? 1 : 0, createdAt.getTime()]);

  return {
    ...connection,

    // `get` would leave the statement running, and with it a read lock.
    async note(id) {
      const rows = await all(statements.note, [id]);
      return rows[0] ? toNote(rows[0]) : null;
    },
    notes: async () => (await all(statements.notes)).map(toNote),
    addDraft: insert,
    addDrafts: (drafts) =>
      transaction(statements.beginWrite, async () => {
        for (const draft of drafts) await insert(draft);
      }),
    transfer: (from, to, amount) =>
      transaction(statements.beginWrite, async () => {
        await run(statements.credit, [-amount, from]);
        await run(statements.credit, [amount, to]);
      }),
    authorsWithNotes: (first, last) =>
      snapshot(async () => {
        const authors = new Map();
        for (const { id, name, credit } of await all(statements.authors, [first, last])) {
          authors.set(id, { id, name, credit, notes: [] });
        }
        for (const row of await all(statements.notesOf, [first, last]))
          authors.get(row.authorId).notes.push(toNote(row));
        return [...authors.values()];
      }),
    slowCount: async (steps) => (await all(statements.slowCount, [steps]))[0].found,
    tracks: () => all(statements.tracks),
    albumWithTracks: (id) =>
      snapshot(async () => {
        const [album] = await all(statements.album, [id]);
        if (!album) return null;
        album.tracks = await all(statements.tracksOf, [id]);
        return album;
      }),
    albumSizes: (artist) => all(statements.albumSizes, [artist]),
    rentals: async () => (await all(statements.rentals)).map(toRental),
    filmsWithActors: () =>
      snapshot(async () => {
        const films = new Map();
        for (const { film_id, title } of await all(statements.films))
          films.set(film_id, { film_id, title, actors: [] });
        for (const { film_id, actor_id, first_name, last_name } of await all(statements.casts)) {
          films.get(film_id).actors.push({ actor_id, first_name, last_name });
        }
        return [...films.values()];
      }),
  };
}
