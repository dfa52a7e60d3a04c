import type { DriverConnection } from "../connection/driver.js";
import { isPromise } from "../connection/is-promise.js";
import { keyedRows } from "../connection/runner.js";
import type { Awaitable, RawRow } from "../connection/session.js";
import type { DatabaseDefinition } from "../definition.js";
import { RoomError } from "../error.js";
import type { Sql, SqlRunner, SqlValue } from "../types.js";
import { readFileState } from "./file-state.js";

const VERSION = "SELECT version FROM main.ts_room_schema";

/** For the holder of the connection's lock. */
function runnerOn(driver: DriverConnection): SqlRunner {
  const query = async (statement: string | Sql) => {
    const { sql, parameters } = typeof statement === "string" ? { sql: statement, parameters: [] } : statement;
    return keyedRows(await driver.query(sql, parameters as SqlValue[]));
  };
  return { query, exec: async (statement) => void (await query(statement)) };
}

/** Follows the version of an open file, which another process may migrate. All connections share one. */
export class FileVersion {
  readonly #definition: DatabaseDefinition;
  readonly #migrated: () => void;
  #version: number | undefined;
  /** Why this code cannot use the file as it was last seen. */
  #mismatch: string | undefined;

  constructor(definition: DatabaseDefinition, migrated: () => void) {
    this.#migrated = migrated;
    this.#definition = definition;
    this.#version = definition.version;
  }

  /** The last version that was found to fit. Absent while the file has no record, as another tool's has not. */
  get version(): number | undefined {
    return this.#version;
  }

  get isOutdated(): boolean {
    return this.#mismatch !== undefined;
  }

  /** Reads the version, and judges a new one. It fails with `SCHEMA_MISMATCH` unless the file fits. */
  check(driver: DriverConnection): Awaitable<void> {
    const compare = (rows: RawRow[]) =>
      rows[0]?.[0] === this.#version && !this.#mismatch ? undefined : this.#judge(driver);
    const withoutRecord = (error: unknown) => {
      if (!(error instanceof RoomError && error.message.includes("no such table"))) throw error;
      this.#version = this.#mismatch = undefined;
    };
    try {
      const rows = driver.read(VERSION, [], false);
      return isPromise(rows) ? rows.then(compare, withoutRecord) : compare(rows);
    } catch (error) {
      return withoutRecord(error);
    }
  }

  async #judge(driver: DriverConnection): Promise<void> {
    const { name, version: declared, schema } = this.#definition;
    const { incompatibilityOf } = await import("../schema/compatibility.js");
    try {
      const { version, recorded } = await readFileState(runnerOn(driver), { hasUserVersion: false });
      this.#mismatch = recorded && incompatibilityOf(schema, recorded);
      if (!this.#mismatch) {
        this.#version = recorded && version;
        return this.#migrated();
      }
    } catch (error) {
      if (!(error instanceof RoomError && (error.code === "UNSUPPORTED" || error.code === "CORRUPT"))) throw error;
      this.#mismatch = "its record of the schema cannot be read";
    }
    throw new RoomError(
      "SCHEMA_MISMATCH",
      `Another process has migrated the file, and version ${declared} of ${name} cannot use it any more: ` +
        `${this.#mismatch}. Restart this process with the code that migrated it.`,
    );
  }
}
