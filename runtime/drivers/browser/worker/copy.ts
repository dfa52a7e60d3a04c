// Whole databases. A copy is one transaction on its target, so it is made wholly or not at all.

import { RoomError } from "../../../error.js";
import { Connection } from "./connection.js";
import { Database } from "./database.js";
import { deleteDatabase, lock, placeOf, type Release } from "./opfs.js";

const BUSY_MS = 30_000;

async function withConnection<T>(path: string, work: (target: Connection) => Promise<T>): Promise<T> {
  const target = await Connection.open(path, false);
  return work(target).finally(() => target.close());
}

function copy(source: Connection, path: string, mayReplace: (target: Database) => boolean): Promise<unknown> {
  return withConnection(path, async (target) => {
    // The transaction keeps the source's turn while the target's is awaited.
    await source.use((from) => from.exec("BEGIN"));
    await target
      .use((to) => mayReplace(to) && to.copyFrom(source.database))
      .finally(() => source.use((from) => from.exec("COMMIT")));
  });
}

export async function backUp(source: Connection, path: string): Promise<void> {
  if (placeOf(path).key === source.file?.key) {
    throw new RoomError("BAD_VALUE", "A backup cannot replace the database itself. Give it another path.");
  }
  await copy(source, path, () => true);
}

const drafts = new Map<string, { readonly path: string; readonly release: Release }>();

const isEmpty = (database: Database) => database.run("PRAGMA page_count").rows[0]![0] === 0;

/** One tab at a time makes the draft, always under one name, so that a dead tab's is not left behind. */
export async function fetchDraft(url: string, path: string): Promise<string | undefined> {
  const isWanted = () => withConnection(path, (target) => patiently(() => target.use(isEmpty)));
  if (!(await isWanted())) return undefined;
  const { key, folders, name } = placeOf(path);
  const draft = [...folders, `${name}-draft`].join("/");
  const release = await lock(`${key}//draft`);
  const source = new Database();
  try {
    if (!(await isWanted())) return undefined;
    const response = await fetch(url);
    if (!response.ok) throw new RoomError("IO", `Cannot fetch ${url}: status ${response.status}.`);
    const bytes = new Uint8Array(await response.arrayBuffer());
    // SQLite would take no bytes, or one, for an empty database.
    if (bytes.length === 0 || bytes.length % 512 !== 0) {
      throw new RoomError(
        "CORRUPT",
        `The reply from ${url} has ${bytes.length} bytes: it is empty, cut short or not a database.`,
      );
    }
    source.load(bytes);
    await withConnection(draft, (target) => patiently(() => target.use((to) => to.copyFrom(source))));
    drafts.set(draft, { path, release });
    return draft;
  } finally {
    source.close();
    if (drafts.get(draft)?.release !== release) await release();
  }
}

export async function finishDraft(draft: string, keep: boolean): Promise<void> {
  const { path, release } = drafts.get(draft)!;
  drafts.delete(draft);
  try {
    // A tab that starts from no file may have been faster.
    if (keep) await withConnection(draft, (source) => patiently(() => copy(source, path, isEmpty)));
  } finally {
    await deleteDatabase(draft).finally(release);
  }
}

/** Nothing above the driver repeats a call that is made before the database is open. */
async function patiently<T>(attempt: () => Promise<T>): Promise<T> {
  for (const deadline = performance.now() + BUSY_MS; ;) {
    try {
      return await attempt();
    } catch (error) {
      if ((error as RoomError).code !== "BUSY" || performance.now() > deadline) throw error;
    }
  }
}
