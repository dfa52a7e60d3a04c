import { constants, existsSync } from "node:fs";
import { chmod, copyFile, mkdtemp, open, realpath, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sqlite3 } from "../../runtime/drivers/sqlite3/index.js";
import { RoomError } from "../../runtime/error.js";
import type { Row, Sql, SqlRunner } from "../../runtime/types.js";

const PARTS = ["", "-wal", "-journal"];
const COPY_ATTEMPTS = 5;

/**
 * Reads one state of a database, and leaves it and its folder as they are. Even a read-only connection makes files
 * beside a database in WAL mode, and cannot roll back a journal, so such a database is read from a copy.
 */
export async function readingFile<Result>(path: string, work: (db: SqlRunner) => Promise<Result>): Promise<Result> {
  if (!existsSync(path) || !(await stat(path)).isFile()) throw new RoomError("IO", `There is no database at ${path}.`);
  const file = await realpath(path);
  if (!(await isInWalMode(file)) && !existsSync(`${file}-journal`)) return connected(file, true, work);
  const folder = await mkdtemp(join(tmpdir(), "ts-room-pull-"));
  try {
    await copyAtRest(file, join(folder, "copy"));
    return await connected(join(folder, "copy"), false, work);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function isInWalMode(file: string): Promise<boolean> {
  const handle = await open(file);
  try {
    return (await handle.read(Buffer.alloc(1), 0, 1, 18)).buffer[0] === 2;
  } finally {
    await handle.close();
  }
}

/** The log may grow meanwhile, but a change to the main file means a checkpoint, and the parts would not match. */
async function copyAtRest(file: string, copy: string): Promise<void> {
  const lastChange = async (): Promise<bigint> => (await stat(file, { bigint: true })).mtimeNs;
  for (let attempt = 0; attempt < COPY_ATTEMPTS; attempt++) {
    const before = await lastChange();
    for (const part of PARTS) {
      await rm(copy + part, { force: true });
      if (!existsSync(file + part)) continue;
      await copyFile(file + part, copy + part, constants.COPYFILE_FICLONE);
      await chmod(copy + part, 0o600);
    }
    if (before === (await lastChange())) return;
  }
  throw new RoomError("BUSY", `${file} keeps changing. Stop the program that writes to it, or pull from a backup.`);
}

async function connected<Result>(file: string, readOnly: boolean, work: (db: SqlRunner) => Promise<Result>) {
  const connection = await sqlite3().open(file, { readOnly });
  const query = async (statement: string | Sql): Promise<Row[]> => {
    const { columns, rows } = await connection.query(statement as string, []);
    return rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]!])));
  };
  try {
    await connection.exec("PRAGMA busy_timeout = 30000");
    await connection.begin(0, false);
    return await work({ query, exec: async (statement) => void (await query(statement)) });
  } finally {
    await connection.close();
  }
}
