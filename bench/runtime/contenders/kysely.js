// Kysely converts no values, so Dates and booleans are made by hand. Its SQLite dialect is for better-sqlite3.

import Database from "better-sqlite3";
import { Kysely, SqliteDialect } from "kysely";
import { jsonArrayFrom } from "kysely/helpers/sqlite";
import { dateOfText } from "./by-hand-sql.js";
import { chunksOf } from "./chunks.js";

const NOTE = ["id", "authorId", "title", "body", "score", "done", "createdAt"];
const TRACK = "TrackId Name AlbumId MediaTypeId GenreId Composer Milliseconds Bytes UnitPrice".split(" ");

function toNote(row) {
  row.done = row.done !== 0;
  row.createdAt = new Date(row.createdAt);
  return row;
}

function toRental(row) {
  row.rental_date = dateOfText(row.rental_date);
  row.return_date &&= dateOfText(row.return_date);
  row.last_update = dateOfText(row.last_update);
  return row;
}

const toRow = (draft) => ({ ...draft, done: draft.done ? 1 : 0, createdAt: draft.createdAt.getTime() });

const credit = (db, amount, id) =>
  db
    .updateTable("author")
    .set((eb) => ({ credit: eb("credit", "+", amount) }))
    .where("id", "=", id)
    .execute();

export async function open({ file, setUp }) {
  const database = new Database(file);
  for (const sql of setUp) database.exec(sql);
  const db = new Kysely({ dialect: new SqliteDialect({ database }) });
  return {
    exec: async (sql) => database.exec(sql),
    query: async (sql) => database.prepare(sql).all(),
    close: () => db.destroy(),

    async note(id) {
      const row = await db.selectFrom("note").selectAll().where("id", "=", id).executeTakeFirst();
      return row ? toNote(row) : null;
    },
    notes: async () => (await db.selectFrom("note").selectAll().execute()).map(toNote),
    addDraft: async (draft) => Number((await db.insertInto("draft").values(toRow(draft)).executeTakeFirst()).insertId),
    addDrafts: (drafts) =>
      db.transaction().execute(async (tx) => {
        for (const chunk of chunksOf(drafts)) await tx.insertInto("draft").values(chunk.map(toRow)).execute();
      }),
    transfer: (from, to, amount) =>
      db.transaction().execute(async (tx) => {
        await credit(tx, -amount, from);
        await credit(tx, amount, to);
      }),
    async authorsWithNotes(first, last) {
      const authors = await db
        .selectFrom("author")
        .selectAll()
        .select((eb) =>
          jsonArrayFrom(eb.selectFrom("note").select(NOTE).whereRef("note.authorId", "=", "author.id")).as("notes"),
        )
        .where((eb) => eb.between("id", first, last))
        .execute();
      for (const author of authors) author.notes = JSON.parse(author.notes).map(toNote);
      return authors;
    },
    tracks: () => db.selectFrom("Track").selectAll().execute(),
    async albumWithTracks(id) {
      const album = await db
        .selectFrom("Album")
        .selectAll()
        .select((eb) =>
          jsonArrayFrom(eb.selectFrom("Track").select(TRACK).whereRef("Track.AlbumId", "=", "Album.AlbumId")).as(
            "tracks",
          ),
        )
        .where("AlbumId", "=", id)
        .executeTakeFirst();
      if (album) album.tracks = JSON.parse(album.tracks);
      return album;
    },
    albumSizes: (artist) =>
      db
        .selectFrom("Album as a")
        .innerJoin("Track as t", "t.AlbumId", "a.AlbumId")
        .select((eb) => ["a.Title as album", eb.fn.countAll().as("tracks")])
        .where("a.ArtistId", "=", artist)
        .groupBy("a.AlbumId")
        .orderBy("a.AlbumId")
        .execute(),
    rentals: async () => (await db.selectFrom("rental").selectAll().execute()).map(toRental),
    async filmsWithActors() {
      const films = await db
        .selectFrom("film")
        .select((eb) => [
          "film_id",
          "title",
          jsonArrayFrom(
            eb
              .selectFrom("film_actor")
              .innerJoin("actor", "actor.actor_id", "film_actor.actor_id")
              .select(["actor.actor_id", "first_name", "last_name"])
              .whereRef("film_actor.film_id", "=", "film.film_id"),
          ).as("actors"),
        ])
        .execute();
      for (const film of films) film.actors = JSON.parse(film.actors);
      return films;
    },
  };
}
