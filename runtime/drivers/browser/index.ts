import type { Driver, DriverConnection } from "../../connection/driver.js";
import { beginSql, commitSql, rollbackSql } from "../shared/transaction-sql.js";
import { WorkerClient } from "./worker-client.js";

declare global {
  /** Merges with the DOM's, and lets these types compile without it. */
  interface Worker {}
}

/** The options of `browser()`. */
export interface BrowserOptions {
  /**
   * Called once when another tab has moved the database to another version. This tab's calls are `SCHEMA_MISMATCH`
   * from then on, so reload the page, or ask the user to.
   */
  onVersionChange?(): void;
  /** Starts `ts-room/browser/worker`, for a bundler that does not find workers by itself. */
  worker?(): Worker;
}

// Bundlers recognise exactly this form.
const startWorker = () => new Worker(new URL("./worker/main.js", import.meta.url), { type: "module" });

let connections = 0;

/**
 * SQLite's official WebAssembly build, in a worker. The builder's path names a file in the origin private file system,
 * which any number of tabs may share. It needs the package `@sqlite.org/sqlite-wasm`.
 */
export function browser(options: BrowserOptions = {}): Driver {
  const client = new WorkerClient(options.worker ?? startWorker);
  return {
    name: "browser",
    open: (path, { readOnly }) => connect(client, path, readOnly, options),
    async createFromFile(url, path, accept) {
      // The worker would resolve the address against its own.
      const draft = await client.call("fetchDraft", new Request(url).url, path);
      if (!draft) return;
      await accept(draft).then(
        () => client.call("finishDraft", draft, true),
        (error) => client.call("finishDraft", draft, false).then(() => Promise.reject(error)),
      );
    },
    deleteDatabase: (path) => client.call("deleteDatabase", path),
  };
}

async function connect(
  client: WorkerClient,
  path: string | null,
  readOnly: boolean,
  options: BrowserOptions,
): Promise<DriverConnection> {
  const id = ++connections;
  let onCommit: (() => void) | undefined;
  await client.call("open", id, path, readOnly);
  client.listeners.set(id, (news) => (news === "commit" ? onCommit?.() : options.onVersionChange?.()));

  const exec = (sql: string) => client.call("exec", id, sql);
  const connection: DriverConnection = {
    limits: { maxParameters: 32766, userVersion: true, temporaryObjects: true, wal: false },
    read: async (sql, parameters, firstOnly) => (await client.call("run", id, sql, parameters, firstOnly)).rows,
    async write(sql, parameters) {
      const { changes, lastInsertRowId } = await client.call("run", id, sql, parameters);
      return { changes, lastInsertRowId };
    },
    async query(sql, parameters) {
      const { columns, rows } = await client.call("run", id, sql, parameters);
      return { columns, rows };
    },
    exec,
    begin: (depth, writes) => exec(beginSql(depth, writes)),
    commit: (depth) => exec(commitSql(depth)),
    rollback: (depth) => exec(rollbackSql(depth)),
    inTransaction: () => client.call("inTransaction", id),
    setForeignKeys: (enforced) => exec(`PRAGMA foreign_keys = ${enforced}`),
    backup: (target) => client.call("backup", id, target),
    close() {
      client.listeners.delete(id);
      return client.call("close", id);
    },
  };
  if (path !== null) {
    connection.keepVersion = (version) => client.call("keepVersion", id, version);
    connection.onOtherCommit = (listener) => {
      onCommit = listener;
      return () => (onCommit = undefined);
    };
  }
  return connection;
}
