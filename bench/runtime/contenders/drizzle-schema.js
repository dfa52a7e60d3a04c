import { relations } from "drizzle-orm";
import { customType, integer, real, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { dateOfText } from "./by-hand-sql.js";

const textDate = customType({ dataType: () => "text", fromDriver: dateOfText });

const content = () => ({
  authorId: integer().notNull(),
  title: text().notNull(),
  body: text(),
  score: real().notNull(),
  done: integer({ mode: "boolean" }).notNull(),
  createdAt: integer({ mode: "timestamp_ms" }).notNull(),
});

export const author = sqliteTable("author", { id: integer().primaryKey(), name: text(), credit: integer() });
export const note = sqliteTable("note", { id: integer().primaryKey(), ...content() });
export const draft = sqliteTable("draft", { id: integer().primaryKey({ autoIncrement: true }), ...content() });
export const authorRelations = relations(author, ({ many }) => ({ notes: many(note) }));
export const noteRelations = relations(note, ({ one }) => ({
  author: one(author, { fields: [note.authorId], references: [author.id] }),
}));

export const album = sqliteTable("Album", { AlbumId: integer().primaryKey(), Title: text(), ArtistId: integer() });
export const track = sqliteTable("Track", {
  TrackId: integer().primaryKey(),
  Name: text(),
  AlbumId: integer(),
  MediaTypeId: integer(),
  GenreId: integer(),
  Composer: text(),
  Milliseconds: integer(),
  Bytes: integer(),
  UnitPrice: real(),
});
export const albumRelations = relations(album, ({ many }) => ({ tracks: many(track) }));
export const trackRelations = relations(track, ({ one }) => ({
  album: one(album, { fields: [track.AlbumId], references: [album.AlbumId] }),
}));

export const rental = sqliteTable("rental", {
  rental_id: integer().primaryKey(),
  rental_date: textDate(),
  inventory_id: integer(),
  customer_id: integer(),
  return_date: textDate(),
  staff_id: integer(),
  last_update: textDate(),
});
export const film = sqliteTable("film", { film_id: integer().primaryKey(), title: text() });
export const actor = sqliteTable("actor", { actor_id: integer().primaryKey(), first_name: text(), last_name: text() });
export const filmActor = sqliteTable("film_actor", { actor_id: integer(), film_id: integer() });
export const filmRelations = relations(film, ({ many }) => ({ roles: many(filmActor) }));
export const filmActorRelations = relations(filmActor, ({ one }) => ({
  film: one(film, { fields: [filmActor.film_id], references: [film.film_id] }),
  actor: one(actor, { fields: [filmActor.actor_id], references: [actor.actor_id] }),
}));
