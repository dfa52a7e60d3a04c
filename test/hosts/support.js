import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import ts from "typescript";
import { run } from "../../dist/transformer/hosts/cli/run.js";
import { projectRoot } from "../support/files.js";
import { createProject } from "../support/program.js";

export const command = join(projectRoot, "dist", "transformer", "hosts", "cli", "main.js");

/** Runs the real command. */
export function spawnTsRoom(folder, ...args) {
  return new Promise((resolve) =>
    execFile(process.execPath, [command, ...args], { cwd: folder }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

/** The same in this process, which spares loading TypeScript each time. One at a time. */
export async function tsRoom(folder, ...args) {
  const printed = { stdout: "", stderr: "" };
  const restorers = Object.keys(printed).map((name) => {
    const { write, isTTY } = process[name];
    Object.assign(process[name], { isTTY: false, write: (text) => (printed[name] += text) });
    return () => Object.assign(process[name], { write, isTTY });
  });
  const [cwd, { getCurrentDirectory }] = [process.cwd(), ts.sys];
  process.chdir(folder);
  ts.sys.getCurrentDirectory = () => folder;
  try {
    return { status: await run(args), ...printed };
  } finally {
    ts.sys.getCurrentDirectory = getCurrentDirectory;
    process.chdir(cwd);
    for (const restore of restorers) restore();
  }
}

export const read = (folder, name) => readFileSync(join(folder, name), "utf8");

export function edit(folder, name, from, to) {
  expect(read(folder, name)).to.include(from);
  writeFileSync(join(folder, name), read(folder, name).replace(from, to));
}

/** Gives a function that waits for text on a process's outputs, and returns all since its last call. */
export function follow(child) {
  let text = "";
  let notify = () => {};
  let ended = false;
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => notify((text += data)));
  child.on("close", () => notify((ended = true)));
  return async (pattern) => {
    while (!pattern.test(text)) {
      if (ended) throw new Error(`The process ended without ${pattern}:\n${text}`);
      await new Promise((resolve) => (notify = resolve));
    }
    const seen = text;
    text = "";
    return seen;
  };
}

export const NOTES = {
  "entities.ts": `/** @Entity({ tableName: "category" }) */
export interface Category {
  /** @PrimaryKey */
  id: number;
  /** @ColumnInfo({ unique: true }) */
  name: string;
}

/** @Entity({ tableName: "note" }) */
export class Note {
  /** @PrimaryKey({ autoGenerate: true }) */
  id = 0;
  title = "";
  /** @ForeignKey({ onDelete: "SET NULL" }) */
  categoryId: Category["id"] | null = null;
}
`,
  "note-dao.ts": `import type { Note } from "./entities.js";

/** @Dao */
export interface NoteDao {
  /** @Insert */
  add(note: Note): Promise<number>;

  /** @Query("SELECT * FROM note WHERE title = :title") */
  titled(title: string): Promise<Note[]>;

  /**
   * @Query
   * SELECT n.title, c.name AS category
   * FROM note n LEFT JOIN category c ON c.id = n.categoryId
   * WHERE n.id IN (:ids)
   */
  overview(ids: number[]): Promise<{ title: string; category: string | null }[]>;
}
`,
  "database.ts": `import { RoomDatabase } from "ts-room";
import type { Category, Note } from "./entities.js";
import type { NoteDao } from "./note-dao.js";

/** @Database({ version: 1 }) */
export abstract class AppDatabase extends RoomDatabase<[Category, Note]> {
  abstract readonly notes: NoteDao;
}
`,
};

/** With the smallest library that will do, since parsing it is most of a run. */
export function notesProject(files, { compilerOptions, ...options } = {}) {
  return createProject(
    { ...NOTES, ...files },
    { ...options, compilerOptions: { lib: ["es2022"], ...compilerOptions } },
  );
}
