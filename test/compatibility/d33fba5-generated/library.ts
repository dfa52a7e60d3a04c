import { RoomDatabase, type New, type Table } from "ts-room";

/** @Entity */
export interface Author {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  name: string;
}

/** @Entity */
export interface Book {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  title: string;
  printed: Date;
  /** @ForeignKey({ onDelete: "CASCADE" }) */
  authorId: Author["id"];
}

export interface Shelf {
  /** @Embedded */
  author: New<Author>;
  /** @Relation({ parentColumn: "id", entityColumn: "authorId", orderBy: "title" }) */
  books: New<Omit<Book, "authorId">>[];
}

/** @Dao */
export interface LibraryDao {
  /** @Insert */
  add(...shelves: Shelf[]): Promise<number[]>;
  /** @Insert */
  addAuthors(authors: New<Author>[]): Promise<number[]>;
  /** @Update */
  rename(author: Author): Promise<number>;
  /** @Query("SELECT * FROM Author WHERE id IN (:ids) ORDER BY id") */
  shelves(ids: number[]): Promise<Shelf[]>;
}

/** @Database({ version: 1 }) */
export abstract class Library extends RoomDatabase<[Author, Book]> {
  abstract readonly dao: LibraryDao;
  abstract readonly authors: Table<Author>;
}
