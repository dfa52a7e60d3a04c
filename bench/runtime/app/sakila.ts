import { RoomDatabase } from "ts-room";

/** @Entity({ tableName: "rental" }) */
export interface Rental {
  /** @PrimaryKey */
  rental_id: number;
  /** @ColumnInfo({ type: "NUMERIC", storeAs: "text" }) */
  rental_date: Date;
  inventory_id: number;
  customer_id: number;
  /** @ColumnInfo({ type: "NUMERIC", storeAs: "text" }) */
  return_date: Date | null;
  staff_id: number;
  /** @ColumnInfo({ type: "NUMERIC", storeAs: "text" }) */
  last_update: Date;
}

/** @Entity({ tableName: "film" }) */
export interface Film {
  /** @PrimaryKey */
  film_id: number;
  title: string;
  language_id: number;
  /** @ColumnInfo({ type: "NUMERIC", storeAs: "text" }) */
  last_update: Date;
}

/** @Entity({ tableName: "actor" }) */
export interface Actor {
  /** @PrimaryKey */
  actor_id: number;
  first_name: string;
  last_name: string;
  /** @ColumnInfo({ type: "NUMERIC", storeAs: "text" }) */
  last_update: Date;
}

/** @Entity({ tableName: "film_actor", primaryKeys: ["actor_id", "film_id"] }) */
export interface FilmActor {
  actor_id: number;
  film_id: number;
  /** @ColumnInfo({ type: "NUMERIC", storeAs: "text" }) */
  last_update: Date;
}

export interface FilmWithActors extends Pick<Film, "film_id" | "title"> {
  /** @Relation({ parentColumn: "film_id", entityColumn: "actor_id", junction: { table: "film_actor" } }) */
  actors: Omit<Actor, "last_update">[];
}

/** @Dao */
export interface SakilaDao {
  /** @Query("SELECT * FROM rental") */
  rentals(): Promise<Rental[]>;

  /** @Query("SELECT film_id, title FROM film") */
  filmsWithActors(): Promise<FilmWithActors[]>;
}

/** @Database({ version: 1 }) */
export abstract class Sakila extends RoomDatabase<[Rental, Film, Actor, FilmActor]> {
  abstract readonly dao: SakilaDao;
}
