import { Room, RoomDatabase, type Live, type New } from "ts-room";
import { browser } from "ts-room/browser";

/** @Entity */
export interface Note {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  title: string;
  createdAt: Date;
}

/** @Dao */
export interface NoteDao {
  /** @Insert */
  add(note: New<Note>): Promise<number>;

  /** @Query("SELECT * FROM Note WHERE id = :id") */
  byId(id: number): Promise<Note>;

  /** @Query("SELECT title FROM Note ORDER BY id") */
  titles(): Live<string[]>;
}

/** @Database({ version: 1 }) */
export abstract class AppDatabase extends RoomDatabase<[Note]> {
  abstract readonly notes: NoteDao;
}

async function start(): Promise<void> {
  const db = await Room.databaseBuilder(AppDatabase, "app.db").driver(browser()).build();
  const note = await db.notes.byId(await db.notes.add({ title: "Hello", createdAt: new Date() }));
  db.notes.titles().subscribe((titles) => (document.title = `${note.id} ${titles}`));
}

void start();
