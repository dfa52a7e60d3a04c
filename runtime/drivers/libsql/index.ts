import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Driver } from "../../connection/driver.js";
import { RoomError } from "../../error.js";
import { fileDriver } from "../shared/file-driver.js";
import { detach, localEngine } from "./local.js";
import { connectToReplica, connectToServer } from "./remote.js";

/** How to reach a libSQL server. A local file needs none of it. */
export interface LibsqlOptions {
  /** The token for the server. */
  authToken?: string;
  /** How long a request over HTTP may take before it fails with `IO`, in milliseconds. Default 60 s. */
  requestTimeout?: number;
  /** Makes the file an embedded replica of the database at this address: reads are local, writes go there. */
  syncUrl?: string;
  /** The seconds between two pulls of a replica. Without it, it pulls on opening and after its own writes. */
  syncInterval?: number;
}

const isAddress = (path: string | null | undefined): path is string =>
  /^[a-z][a-z\d+.-]+:\/\//i.test(path ?? "") && !/^file:/i.test(path!);

/** libSQL's users write files as `file:local.db`. */
function fileOf(path: string): string {
  if (!/^file:/i.test(path)) return path;
  try {
    if (/[?#]|^file:(:memory:)?$/i.test(path)) throw new Error("It names no file, or has options.");
    return path[5] === "/" ? fileURLToPath(path) : decodeURIComponent(path.slice(5));
  } catch (cause) {
    throw new RoomError("BAD_VALUE", "A file: address must hold a path and nothing else.", { cause });
  }
}

/** The driver for `@libsql/client`. The builder's path is a file, or the `libsql://` address of a server. */
export function libsql(options: LibsqlOptions = {}): Driver {
  const files = fileDriver("libsql", localEngine);
  const localFile = (path: string, feature: string) => {
    if (!isAddress(path) && options.syncUrl === undefined) return fileOf(path);
    throw new RoomError(
      "UNSUPPORTED",
      `The libsql driver does not support ${feature} for a database on a server, or its replica.`,
    );
  };
  return {
    name: "libsql",
    async open(path, { readOnly }) {
      check(options, path);
      if (isAddress(path)) return connectToServer(path, options, readOnly);
      if (options.syncUrl !== undefined) return connectToReplica(resolve(fileOf(path!)), options, readOnly);
      return files.open(path && fileOf(path), { readOnly });
    },
    createFromFile: async (source, path, accept) =>
      files.createFromFile!(fileOf(source), localFile(path, "createFromFile()"), async (draft) => {
        await accept(draft);
        await detach(draft);
      }),
    deleteDatabase: async (path) => files.deleteDatabase!(localFile(path, "deleteDatabase()")),
  };
}

function check({ authToken, requestTimeout, syncUrl, syncInterval }: LibsqlOptions, path: string | null): void {
  const demand = (option: unknown, holds: boolean, message: string) => {
    if (option !== undefined && !holds) throw new RoomError("BAD_VALUE", message);
  };
  const isPositive = (value: unknown) => typeof value === "number" && value > 0 && value < 2 ** 31;
  // `fetch` would quote a token that is no valid header in its error.
  demand(
    authToken,
    typeof authToken === "string" && /^[ -~]*$/.test(authToken),
    "authToken must be one line of ASCII.",
  );
  demand(requestTimeout, isPositive(requestTimeout), "requestTimeout takes milliseconds, more than 0.");
  demand(syncUrl, isAddress(syncUrl), "syncUrl must be the address of a server, such as libsql://….");
  demand(syncUrl, path !== null && !isAddress(path), "With syncUrl, the builder's path must be the replica's file.");
  demand(syncInterval, isPositive(syncInterval) && Boolean(syncUrl), "syncInterval takes seconds, and needs syncUrl.");
}
