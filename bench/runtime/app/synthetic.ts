import { RoomDatabase, type New } from "ts-room";

/** @Entity({ tableName: "author" }) */
export interface Author {
  /** @PrimaryKey */
  id: number;
  name: string;
  credit: number;
}

interface Content {
  title: string;
  body: string | null;
  /** @ColumnInfo({ type: "REAL" }) */
  score: number;
  done: boolean;
  createdAt: Date;
}

/** @Entity({ tableName: "note" }) */
export interface Note extends Content {
  /** @PrimaryKey */
  id: number;
  /** @ForeignKey */
  authorId: Author["id"];
}

/** @Entity({ tableName: "draft" }) */
export interface Draft extends Content {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  authorId: number;
}

export interface AuthorWithNotes extends Author {
  /** @Relation({ parentColumn: "id", entityColumn: "authorId" }) */
  notes: Note[];
}

/** @Dao */
export interface SyntheticDao {
  /** @Query("SELECT * FROM note WHERE id = :id") */
  note(id: number): Promise<Note | null>;

  /** @Query("SELECT * FROM note") */
  notes(): Promise<Note[]>;

  /** @Insert */
  addDraft(draft: New<Draft>): Promise<number>;

  /** @Insert */
  addDrafts(drafts: New<Draft>[]): Promise<void>;

  /** @Query("UPDATE author SET credit = credit + :amount WHERE id = :id") */
  credit(amount: number, id: number): Promise<void>;

  /** @Query("SELECT * FROM author WHERE id BETWEEN :first AND :last") */
  authorsWithNotes(first: number, last: number): Promise<AuthorWithNotes[]>;

  /**
   * @Query
   * WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < :steps)
   * SELECT count(*) AS found FROM s CROSS JOIN author ON author.id = i % 5000 + 1
   */
  slowCount(steps: number): Promise<number>;
}

/** @Database({ version: 1 }) */
export abstract class Synthetic extends RoomDatabase<[Author, Note, Draft]> {
  abstract readonly dao: SyntheticDao;
}
