import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type { Client, Config } from "@libsql/client";
import { loadPackage } from "../shared/load-package.js";
import { ClientConnection } from "./client-connection.js";
import { translate } from "./client-error.js";
import type { LibsqlOptions } from "./index.js";

const REQUEST_TIMEOUT_MS = 60_000;

export function connectToServer(url: string, options: LibsqlOptions, readOnly: boolean): Promise<ClientConnection> {
  const timeout = Math.ceil(options.requestTimeout ?? REQUEST_TIMEOUT_MS);
  // The client has no time limit of its own.
  const timedFetch = (request: Request) => fetch(request, { signal: AbortSignal.timeout(timeout) });
  return connect({ url, authToken: options.authToken, fetch: timedFetch }, readOnly);
}

export function connectToReplica(file: string, options: LibsqlOptions, readOnly: boolean): Promise<ClientConnection> {
  const { authToken, syncUrl, syncInterval } = options;
  return connect({ url: pathToFileURL(file).href, authToken, syncUrl, syncInterval }, readOnly, dirname(file));
}

async function connect(config: Config, readOnly: boolean, folder?: string): Promise<ClientConnection> {
  // The web build needs no native package, and can do all but replicas.
  const name = config.syncUrl ? "@libsql/client" : "@libsql/client/web";
  const { createClient } = await loadPackage<{ createClient(config: Config): Client }>(name, "@libsql/client");
  let client: Client | undefined;
  try {
    if (folder) mkdirSync(folder, { recursive: true });
    client = createClient({ ...config, intMode: "bigint" });
    // A replica that is behind would be taken for a database that needs creating or migrating.
    if (config.syncUrl) await client.sync();
    return new ClientConnection(client, readOnly);
  } catch (error) {
    client?.close();
    throw translate(error);
  }
}
