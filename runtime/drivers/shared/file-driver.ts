import { mkdirSync, renameSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Driver, DriverConnection } from "../../connection/driver.js";
import { RoomError } from "../../error.js";
import { afterClosing } from "./after-closing.js";
import { createFromFile } from "./create-from-file.js";
import { removeAbandonedDrafts, viaDraft } from "./drafts.js";
import type { FileEngine } from "./file-engine.js";
import {
  absolutePath,
  journalsOf,
  hasPagesInJournal,
  realPath,
  removeFiles,
  sizeOf,
  withFileErrors,
} from "./file-paths.js";
import { noteOpenFile } from "./open-files.js";
import { connectReadOnly } from "./read-only-folder.js";

const IN_MEMORY = ":memory:";

/** Completes a driver whose databases are files that Node can reach. */
export function fileDriver(name: string, engine: FileEngine): Driver {
  async function openFile(file: string, readOnly: boolean): Promise<DriverConnection> {
    let connection: DriverConnection;
    try {
      connection = await (readOnly ? withFileErrors(() => connectReadOnly(engine, file)) : engine.connect(file, false));
    } catch (error) {
      if (!(error instanceof RoomError) || error.code !== "IO") throw error;
      throw new RoomError("IO", `Cannot open ${file}: ${error.message}.`, { cause: error.cause });
    }
    connection.backup = (path) => withFileErrors(() => backUp(connection, file, absolutePath(path)));
    if (file === IN_MEMORY) return Object.assign(connection, { unshared: true });
    // A snapshot is unshared, and each reader of it could cost a copy.
    if (!connection.unshared) connection.openReader = () => openFile(file, true);
    return afterClosing(connection, noteOpenFile(file, engine.library));
  }

  return {
    name,
    async open(path, { readOnly }) {
      if (path === null) return openFile(IN_MEMORY, false);
      return openFile(await withFileErrors(() => prepareFile(path, readOnly)), readOnly);
    },
    createFromFile: (source, path, accept) =>
      withFileErrors(() => createFromFile(openFile, absolutePath(source), absolutePath(path), accept)),
    deleteDatabase: (path) => withFileErrors(() => removeFiles([absolutePath(path), ...journalsOf(path)])),
  };
}

/** Makes the folder, refuses what cannot be a database, and gives the path to open. */
function prepareFile(path: string, readOnly: boolean): string {
  const file = realPath(absolutePath(path));
  if (!readOnly) mkdirSync(dirname(file), { recursive: true });
  const stats = statSync(file, { throwIfNoEntry: readOnly });
  if (stats?.isDirectory()) throw new RoomError("IO", `Cannot open ${file}: it is a folder.`);
  // Checked twice, since another process may have just finished a page and removed its journal.
  if (endsMidPage(file) && !hasPagesInJournal(file) && endsMidPage(file)) {
    throw new RoomError("CORRUPT", `${file} is cut short or is not a database, and was left as it is.`);
  }
  return file;
}

/** SQLite itself takes a file of one byte for an empty one, and fills a partial last page with zeros. */
const endsMidPage = (file: string) => sizeOf(file) % 512 !== 0;

async function backUp(connection: DriverConnection, file: string, target: string): Promise<void> {
  const [own, other] = [file, target].map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  const isJournal = journalsOf(realPath(file)).includes(join(realPath(dirname(target)), basename(target)));
  if ((own && own.ino === other?.ino && own.dev === other.dev) || isJournal) {
    throw new RoomError("BAD_VALUE", "A backup cannot replace the database itself. Give it another path.");
  }
  removeAbandonedDrafts(target);
  await viaDraft(
    target,
    async (draft) => connection.query("VACUUM INTO ?", [draft]),
    (draft) => {
      // SQLite would replay the old file's journal into the new one.
      removeFiles(journalsOf(target));
      renameSync(draft, target);
    },
  );
}
