// The worker's entry: answers the page's calls.

import type { Awaitable } from "../../../connection/driver.js";
import { RoomError } from "../../../error.js";
import type { Calls, Message, Request } from "../protocol.js";
import { Connection } from "./connection.js";
import { backUp, fetchDraft, finishDraft } from "./copy.js";
import { deleteDatabase } from "./opfs.js";
import { loadSqlite } from "./sqlite.js";

const send = (...message: Message) => postMessage(message);
const connections = new Map<number, Connection>();
let loading: Promise<void> | undefined;

function connection(id: number): Connection {
  const found = connections.get(id);
  if (!found) throw new RoomError("CLOSED", "The database's worker has stopped. Build the database again.");
  return found;
}

const calls: { [M in keyof Calls]: (...args: Parameters<Calls[M]>) => Awaitable<ReturnType<Calls[M]>> } = {
  async open(id, path, readOnly) {
    connections.set(id, await Connection.open(path, readOnly, (news) => send("news", id, news)));
  },
  run: (id, ...statement) => connection(id).use((database) => database.run(...statement)),
  exec: (id, sql) => connection(id).use((database) => database.exec(sql)),
  inTransaction: (id) => connection(id).database.inTransaction,
  keepVersion: (id, version) => connection(id).keepVersion(version),
  backup: (id, path) => backUp(connection(id), path),
  async close(id) {
    const closing = connections.get(id)?.close();
    connections.delete(id);
    await closing;
  },
  fetchDraft,
  finishDraft,
  deleteDatabase,
};

onmessage = async ({ data: [ticket, method, ...args] }: MessageEvent<Request>) => {
  try {
    await (loading ??= loadSqlite().catch((error) => ((loading = undefined), Promise.reject(error))));
    send("result", ticket, await (calls[method] as (...args: unknown[]) => unknown)(...args));
  } catch (error) {
    if (error instanceof RoomError) send("error", ticket, error.code, error.message, error.constraint);
    else send("error", ticket, /^(Quota|WasmAlloc)/.test((error as Error).name) ? "FULL" : "IO", String(error));
  }
};
