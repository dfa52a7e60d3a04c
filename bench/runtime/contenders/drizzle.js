// Drizzle has a driver for better-sqlite3. It reaches sqlite3 through its proxy driver, here with a statement cache.

import { between, count, eq, sql } from "drizzle-orm";
import { all, connect } from "./by-hand-sqlite3.js";
import { chunksOf } from "./chunks.js";
import * as schema from "./drizzle-schema.js";

const { album, author, draft, note, rental, track } = schema;
const IMMEDIATE = { behavior: "immediate" };

async function onBetterSqlite3(file, setUp) {
  const { drizzle } = await import("drizzle-orm/better-sqlite3");
  const db = drizzle(file, { schema });
  for (const statement of setUp) db.$client.exec(statement);
  return {
    db,
    exec: async (text) => db.$client.exec(text),
    query: async (text) => db.$client.prepare(text).all(),
    close: async () => db.$client.close(),
    runAll: async (items, run) =>
      db.transaction((tx) => {
        for (const item of items) run(tx, item);
      }, IMMEDIATE),
  };
}

async function onSqlite3(file, setUp) {
  const { drizzle } = await import("drizzle-orm/sqlite-proxy");
  const { prepare, ...connection } = await connect(file, setUp);
  const proxy = async (text, values, method) => {
    const rows = (await all(prepare(text), values)).map(Object.values);
    return { rows: method === "get" ? rows[0] : rows };
  };
  const db = drizzle(proxy, { schema });
  const runAll = (items, run) =>
    db.transaction(async (tx) => {
      for (const item of items) await run(tx, item);
    }, IMMEDIATE);
  return { db, runAll, ...connection };
}

const queriesOn = (db) => ({
  note: (id) => db.select().from(note).where(eq(note.id, id)),
  notes: () => db.select().from(note),
  addDraft: (values) => db.insert(draft).values(values).returning({ id: draft.id }),
  authors: (first, last) => db.query.author.findMany({ where: between(author.id, first, last), with: { notes: true } }),
  tracks: () => db.select().from(track),
  album: (id) => db.query.album.findFirst({ where: eq(album.AlbumId, id), with: { tracks: true } }),
  albumSizes: (artist) =>
    db
      .select({ album: album.Title, tracks: count() })
      .from(album)
      .innerJoin(track, eq(track.AlbumId, album.AlbumId))
      .where(eq(album.ArtistId, artist))
      .groupBy(album.AlbumId)
      .orderBy(album.AlbumId),
  rentals: () => db.select().from(rental),
  films: () => db.query.film.findMany({ with: { roles: { columns: {}, with: { actor: true } } } }),
});

const credit = (db, { amount, id }) =>
  db
    .update(author)
    .set({ credit: sql`${author.credit} + ${amount}` })
    .where(eq(author.id, id));

const credits = (from, to, amount) => [
  { amount: -amount, id: from },
  { amount, id: to },
];

const slowQuery = (steps) => sql`WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < ${steps})
  SELECT count(*) AS found FROM s CROSS JOIN author ON author.id = i % 5000 + 1`;

const withActors = ({ film_id, title, roles }) => ({ film_id, title, actors: roles.map((role) => role.actor) });

function plain(db, runAll) {
  const queries = queriesOn(db);
  return {
    note: (id) => queries.note(id).get(),
    notes: () => queries.notes().all(),
    addDraft: async (values) => (await queries.addDraft(values).get()).id,
    addDrafts: (drafts) => runAll(chunksOf(drafts), (tx, chunk) => tx.insert(draft).values(chunk).run()),
    transfer: (from, to, amount) => runAll(credits(from, to, amount), (tx, change) => credit(tx, change).run()),
    authorsWithNotes: queries.authors,
    tracks: () => queries.tracks().all(),
    albumWithTracks: queries.album,
    albumSizes: (artist) => queries.albumSizes(artist).all(),
    rentals: () => queries.rentals().all(),
    filmsWithActors: async () => (await queries.films()).map(withActors),
  };
}

function prepared(db, runAll, dataset) {
  const queries = queriesOn(db);
  const { placeholder } = sql;
  if (dataset === "chinook") {
    const tracks = queries.tracks().prepare();
    const oneAlbum = queries.album(placeholder("id")).prepare();
    const albumSizes = queries.albumSizes(placeholder("artist")).prepare();
    return {
      tracks: () => tracks.all(),
      albumWithTracks: (id) => oneAlbum.get({ id }),
      albumSizes: (artist) => albumSizes.all({ artist }),
    };
  }
  if (dataset === "sakila") {
    const rentals = queries.rentals().prepare();
    const films = queries.films().prepare();
    return { rentals: () => rentals.all(), filmsWithActors: async () => (await films.all()).map(withActors) };
  }
  const columns = ["authorId", "title", "body", "score", "done", "createdAt"];
  const values = Object.fromEntries(columns.map((name) => [name, placeholder(name)]));
  const oneNote = queries.note(placeholder("id")).prepare();
  const notes = queries.notes().prepare();
  const addDraft = queries.addDraft(values).prepare();
  const insert = db.insert(draft).values(values).prepare();
  const addCredit = credit(db, { amount: placeholder("amount"), id: placeholder("id") }).prepare();
  const authors = queries.authors(placeholder("first"), placeholder("last")).prepare();
  return {
    note: (id) => oneNote.get({ id }),
    notes: () => notes.all(),
    addDraft: async (item) => (await addDraft.get(item)).id,
    addDrafts: (drafts) => runAll(drafts, (_, item) => insert.run(item)),
    transfer: (from, to, amount) => runAll(credits(from, to, amount), (_, change) => addCredit.run(change)),
    authorsWithNotes: (first, last) => authors.all({ first, last }),
  };
}

export async function open({ driver, dataset, file, setUp }, style) {
  const { db, runAll, ...connection } = await (driver === "sqlite3" ? onSqlite3 : onBetterSqlite3)(file, setUp);
  const slowCount = async (steps) => (await db.values(slowQuery(steps)))[0][0];
  return { ...connection, slowCount, ...{ plain, prepared }[style](db, runAll, dataset) };
}
