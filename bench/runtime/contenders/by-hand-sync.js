// The baseline on better-sqlite3 and node:sqlite. Rows come as arrays, the fastest form that these have.

import { dateOfText, prepareAll } from "./by-hand-sql.js";

const toNote = (row) => ({
  id: row[0],
  authorId: row[1],
  title: row[2],
  body: row[3],
  score: row[4],
  done: row[5] !== 0,
  createdAt: new Date(row[6]),
});

const toTrack = (row) => ({
  TrackId: row[0],
  Name: row[1],
  AlbumId: row[2],
  MediaTypeId: row[3],
  GenreId: row[4],
  Composer: row[5],
  Milliseconds: row[6],
  Bytes: row[7],
  UnitPrice: row[8],
});

const toRental = (row) => ({
  rental_id: row[0],
  rental_date: dateOfText(row[1]),
  inventory_id: row[2],
  customer_id: row[3],
  return_date: row[4] === null ? null : dateOfText(row[4]),
  staff_id: row[5],
  last_update: dateOfText(row[6]),
});

export async function open({ driver, dataset, file, setUp }) {
  const Database =
    driver === "node:sqlite" ? (await import("node:sqlite")).DatabaseSync : (await import("better-sqlite3")).default;
  const db = new Database(file);
  for (const sql of setUp) db.exec(sql);
  const statements = prepareAll(dataset, (sql) => {
    const statement = db.prepare(sql);
    if (statement.reader) statement.raw();
    statement.setReturnArrays?.(true);
    return statement;
  });

  function transaction(begin, work) {
    begin.run();
    try {
      const result = work();
      statements.commit.run();
      return result;
    } catch (error) {
      statements.rollback.run();
      throw error;
    }
  }

  // In memory, no other connection can write between two reads.
  const snapshot = (work) => (file === ":memory:" ? work() : transaction(statements.begin, work));

  const insert = ({ authorId, title, body, score, done, createdAt }) =>
    statements.addDraft.run(authorId, title, body, score, done ? 1 : 0, createdAt.getTime());

  return {
    exec: async (sql) => db.exec(sql),
    query: async (sql) => db.prepare(sql).all(),
    close: async () => db.close(),

    async note(id) {
      const row = statements.note.get(id);
      return row ? toNote(row) : null;
    },
    notes: async () => statements.notes.all().map(toNote),
    addDraft: async (draft) => insert(draft).lastInsertRowid,
    addDrafts: async (drafts) =>
      transaction(statements.beginWrite, () => {
        for (const draft of drafts) insert(draft);
      }),
    transfer: async (from, to, amount) =>
      transaction(statements.beginWrite, () => {
        statements.credit.run(-amount, from);
        statements.credit.run(amount, to);
      }),
    authorsWithNotes: async (first, last) =>
      snapshot(() => {
        const authors = new Map();
        for (const [id, name, credit] of statements.authors.all(first, last)) {
          authors.set(id, { id, name, credit, notes: [] });
        }
        for (const row of statements.notesOf.all(first, last)) authors.get(row[1]).notes.push(toNote(row));
        return [...authors.values()];
      }),
    slowCount: async (steps) => statements.slowCount.get(steps)[0],
    tracks: async () => statements.tracks.all().map(toTrack),
    albumWithTracks: async (id) =>
      snapshot(() => {
        const row = statements.album.get(id);
        if (!row) return null;
        return { AlbumId: row[0], Title: row[1], ArtistId: row[2], tracks: statements.tracksOf.all(id).map(toTrack) };
      }),
    albumSizes: async (artist) => statements.albumSizes.all(artist).map((row) => ({ album: row[0], tracks: row[1] })),
    rentals: async () => statements.rentals.all().map(toRental),
    filmsWithActors: async () =>
      snapshot(() => {
        const films = new Map();
        for (const [film_id, title] of statements.films.all()) films.set(film_id, { film_id, title, actors: [] });
        for (const row of statements.casts.all()) {
          films.get(row[0]).actors.push({ actor_id: row[1], first_name: row[2], last_name: row[3] });
        }
        return [...films.values()];
      }),
  };
}
