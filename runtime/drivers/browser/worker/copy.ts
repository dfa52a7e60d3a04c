// Whole databases. A copy is one transaction on its target, so it is made wholly or not at all.

import { RoomError } from "../../../error.js";
import { Connection } from "./connection.js";
import { Database } from "./database.js";
import { placeOf } from "./opfs.js";

const BUSY_MS = 30_000;

async function withConnection<T>(path: string, work: (target: Connection) => Promise<T>): Promise<T> {
  const target = await Connection.open(path, false);
  return work(target).finally(() => target.close());
}

export async function backUp(source: Connection, path: string): Promise<void> {
  if (placeOf(path).key === source.file?.key) {
    throw new RoomError("BAD_VALUE", "A backup cannot replace the database itself. Give it another path.");
  }
  await withConnection(path, async (target) => {
    // The transaction keeps the source's turn while the target's is awaited.
    await source.use((from) => from.exec("BEGIN"));
    await target.use((to) => to.copyFrom(source.database)).finally(() => source.use((from) => from.exec("COMMIT")));
  });
}

export async function createFromUrl(url: string, path: string): Promise<void> {
  const isEmpty = (database: Database) => database.run("PRAGMA page_count").rows[0]![0] === 0;
  await withConnection(path, async (target) => {
    if (!(await patiently(() => target.use(isEmpty)))) return;
    const response = await fetch(url);
    if (!response.ok) throw new RoomError("IO", `Cannot fetch ${url}: status ${response.status}.`);
    const source = new Database();
    try {
      source.load(new Uint8Array(await response.arrayBuffer()));
      // Another tab may have been faster.
      await patiently(() => target.use((to) => isEmpty(to) && to.copyFrom(source)));
    } finally {
      source.close();
    }
  });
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
