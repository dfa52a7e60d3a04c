import type BetterSqlite3 from "better-sqlite3";
import { RoomError } from "../../error.js";
import { loadPackage } from "../shared/load-package.js";

/** Version 13 is built for this Node-API. An older Node loads it all the same, and crashes. */
const NODE_API_OF_VERSION_13 = 10;

/** Loads `better-sqlite3`, or its fork with ciphers, unless that version would end the process. */
export async function loadBetterSqlite3(name: string): Promise<typeof BetterSqlite3> {
  // The native part is loaded only with the first database.
  const Database = await loadPackage<typeof BetterSqlite3>(name, `${name}@12`);
  if (Number(process.versions.napi) >= NODE_API_OF_VERSION_13) return Database;
  const version = await installedVersion(name);
  if (version === undefined || Number.parseInt(version) < 13) return Database;
  throw new RoomError(
    "UNSUPPORTED",
    `${name} ${version} needs Node 22.14 or later, and this is ${process.version}. Run: npm install ${name}@12`,
  );
}

async function installedVersion(name: string): Promise<string | undefined> {
  try {
    const manifest = `${name}/package.json`;
    return (await import(/* webpackIgnore: true */ /* @vite-ignore */ manifest, { with: { type: "json" } })).default
      .version;
  } catch {
    return undefined;
  }
}
