import { batch, RoomDatabase, type Live, type New, type Sql, type Table } from "ts-room";

/** @Entity({ tableName: "author" }) */
export interface Author {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  /** @ColumnInfo({ unique: true }) */
  name: string;
}

/** @Entity({ tableName: "post", checks: ["stars >= 0 AND title <> 'id'"], indices: [{ columns: ["authorId", "title"], unique: true }] }) */
export interface Post {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  /** @ForeignKey({ onDelete: "NO ACTION" }) */
  authorId: Author["id"];
  title: string;
  stars: number;
}

/** @Entity({ tableName: "odd.name" }) */
export interface Diary {
  /** @PrimaryKey */
  id: number;
  /** @ColumnInfo({ name: "a.b", unique: true }) */
  day: string;
  /** @Encrypted */
  secret: string | null;
}

export interface NewAuthorWithPosts extends New<Author> {
  /** @Relation({ parentColumn: "id", entityColumn: "authorId" }) */
  posts: Omit<New<Post>, "authorId">[];
}

/** @Dao */
export abstract class AuthorDao {
  visits = 0;
  declare last?: string;

  /** @Insert */
  abstract add(author: New<Author>): Promise<number>;
  /** @Insert({ onConflict: "IGNORE" }) */
  abstract addAll(authors: New<Author>[]): Promise<number[]>;
  /** @Insert({ onConflict: "ROLLBACK" }) */
  abstract addOrRollBack(author: New<Author>): Promise<void>;
  /** @Insert */
  abstract addWithPosts(author: NewAuthorWithPosts): Promise<number>;
  /** @Update */
  abstract update(author: Author): Promise<boolean>;
  /** @Delete */
  abstract remove(authors: Author[]): Promise<number>;
  /** @Query("UPDATE author SET name = :name WHERE id = :id RETURNING name") */
  abstract rename(id: number, name: string): Promise<string>;
  /** @Query("UPDATE post SET authorId = :authorId") */
  abstract adoptAll(authorId: number): Promise<number>;
  /** @Query("SELECT name FROM author ORDER BY id") */
  abstract names(): Promise<string[]>;
  /** @Query("SELECT name FROM author ORDER BY id") */
  abstract streamNames(): AsyncIterable<string>;
  /** @Query("SELECT name FROM author ORDER BY id") */
  abstract observeNames(): Live<string[]>;
  /** @Query("SELECT * FROM author WHERE id = :id") */
  abstract byId(id: number): Promise<Author>;
  /** @RawQuery */
  abstract raw(query: Sql): Promise<Author[]>;

  async addAndRead(name: string): Promise<Author> {
    return this.byId(await this.add({ name }));
  }

  /** @Transaction */
  async visit(name: string): Promise<void> {
    this.visits++;
    await this.add({ name });
    this.visits++;
    this.last = name;
  }
}

/** @Database({ version: 1 }) */
export abstract class Blog extends RoomDatabase<[Author, Post, Diary]> {
  abstract readonly authors: AuthorDao;
  abstract readonly posts: Table<Post>;
  abstract readonly diary: Table<Diary>;
  #guests = 0;

  get guests(): number {
    return this.#guests;
  }

  #nextName(): string {
    return `Guest ${++this.#guests}`;
  }

  addGuest(): Promise<number> {
    return this.authors.add({ name: this.#nextName() });
  }

  async addTwoGuests(): Promise<void> {
    await this.addGuest();
    await this.addGuest();
  }
}

export async function typed(db: Blog): Promise<[number, Post, boolean]> {
  const results = await batch(db, (b) => [
    b.authors.add({ name: "Ada" }),
    b.posts.save({ authorId: 1, title: "First", stars: 0 }),
    b.authors.update({ id: 1, name: "Bo" }),
  ]);
  // @ts-expect-error There are three results.
  void results[3];
  // @ts-expect-error The callback cannot be async.
  void (() => batch(db, async (b) => [b.authors.add({ name: "Cy" })]));
  // @ts-expect-error A stream is no write.
  void (() => batch(db, (b) => [b.authors.streamNames()]));
  return results;
}
