// TypeORM 1 has dropped sqlite3, so that driver runs under the last version that has it.

import { chunksOf } from "./chunks.js";

const key = { type: "integer", primary: true };
const integer = { type: "integer", nullable: true };
const text = { type: "text", nullable: true };
const real = { type: "real" };
const datetime = { type: "datetime", nullable: true };
const content = {
  authorId: integer,
  title: text,
  body: text,
  score: real,
  done: { type: "boolean" },
  createdAt: { type: "integer", transformer: { to: (date) => date.getTime(), from: (time) => new Date(time) } },
};
const toMany = (target, inverseSide) => ({ type: "one-to-many", target, inverseSide });
const toOne = (target, name) => ({ type: "many-to-one", target, joinColumn: { name } });

const ENTITIES = [
  { name: "author", columns: { id: key, name: text, credit: integer }, relations: { notes: toMany("note", "author") } },
  { name: "note", columns: { id: key, ...content }, relations: { author: toOne("author", "authorId") } },
  { name: "draft", columns: { id: { ...key, generated: true }, ...content } },
  {
    name: "album",
    columns: { AlbumId: key, Title: text, ArtistId: integer },
    relations: { tracks: toMany("track", "album") },
  },
  {
    name: "track",
    columns: {
      TrackId: key,
      Name: text,
      AlbumId: integer,
      MediaTypeId: integer,
      GenreId: integer,
      Composer: text,
      Milliseconds: integer,
      Bytes: integer,
      UnitPrice: real,
    },
    relations: { album: toOne("album", "AlbumId") },
  },
  {
    name: "rental",
    columns: {
      rental_id: key,
      rental_date: datetime,
      inventory_id: integer,
      customer_id: integer,
      return_date: datetime,
      staff_id: integer,
      last_update: datetime,
    },
  },
  { name: "actor", columns: { actor_id: key, first_name: text, last_name: text } },
  {
    name: "film",
    columns: { film_id: key, title: text },
    relations: {
      actors: {
        type: "many-to-many",
        target: "actor",
        joinTable: { name: "film_actor", joinColumn: { name: "film_id" }, inverseJoinColumn: { name: "actor_id" } },
      },
    },
  },
];

export async function open({ driver, file, setUp }) {
  const { Between, DataSource, EntitySchema } = await import(driver === "sqlite3" ? "typeorm-0.3" : "typeorm");
  const source = new DataSource({
    type: driver === "sqlite3" ? "sqlite" : driver,
    database: file,
    entities: ENTITIES.map((entity) => new EntitySchema(entity)),
  });
  await source.initialize();
  for (const sql of setUp) await source.query(sql);
  const { manager } = source;
  const insert = (into, values) => into.createQueryBuilder().insert().into("draft").values(values).updateEntity(false);
  return {
    exec: (sql) => source.query(sql),
    query: (sql) => source.query(sql),
    close: () => source.destroy(),

    note: (id) => manager.findOneBy("note", { id }),
    notes: () => manager.find("note"),
    addDraft: async (draft) => (await insert(manager, draft).execute()).raw,
    addDrafts: (drafts) =>
      source.transaction(async (tx) => {
        for (const chunk of chunksOf(drafts)) await insert(tx, chunk).execute();
      }),
    transfer: (from, to, amount) =>
      source.transaction(async (tx) => {
        await tx.decrement("author", { id: from }, "credit", amount);
        await tx.increment("author", { id: to }, "credit", amount);
      }),
    authorsWithNotes: (first, last) =>
      manager.find("author", { where: { id: Between(first, last) }, relations: { notes: true } }),
    tracks: () => manager.find("track"),
    // `findOne` with relations would take a second query.
    albumWithTracks: async (id) =>
      (await manager.find("album", { where: { AlbumId: id }, relations: { tracks: true } }))[0],
    albumSizes: (artist) =>
      manager
        .createQueryBuilder("album", "a")
        .innerJoin("a.tracks", "t")
        .select("a.Title", "album")
        .addSelect("count(*)", "tracks")
        .where("a.ArtistId = :artist", { artist })
        .groupBy("a.AlbumId")
        .orderBy("a.AlbumId")
        .getRawMany(),
    rentals: () => manager.find("rental"),
    filmsWithActors: () => manager.find("film", { relations: { actors: true } }),
  };
}
