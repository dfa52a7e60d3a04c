import { RoomError } from "../../../error.js";
import type { News } from "../protocol.js";
import { Database } from "./database.js";
import { placeOf } from "./opfs.js";
import { SharedFile } from "./shared-file.js";

/** A database that is used only in its turn, and only while it has the version that this tab's code was built for. */
export class Connection {
  readonly database: Database;
  readonly #tell: ((news: News) => void) | undefined;
  #version: number | undefined;
  #checkedTurn = 0;
  #outdated = false;

  static async open(path: string | null, readOnly: boolean, tell?: (news: News) => void): Promise<Connection> {
    return new Connection(path === null ? undefined : await SharedFile.open(placeOf(path), readOnly), tell);
  }

  private constructor(
    readonly file: SharedFile | undefined,
    tell: ((news: News) => void) | undefined,
  ) {
    this.database = new Database(file?.name);
    this.#tell = tell;
    if (!file || !tell) return;
    file.channel.onmessage = () => {
      tell("commit");
      // So that a tab which makes no calls learns of a new version too.
      if (this.#version !== undefined) this.use(() => {}).catch(() => {});
    };
  }

  keepVersion(version: number): void {
    this.#version = version;
  }

  async use<T>(work: (database: Database) => T): Promise<T> {
    const { database, file } = this;
    if (!file) return work(database);
    return file.inTurn((turn) => {
      if (this.#version !== undefined && turn !== this.#checkedTurn && !this.#outdated) {
        const version = database.run("PRAGMA user_version").rows[0]![0];
        // A file that was adopted read-only has none.
        this.#outdated = version !== this.#version && version !== 0;
        this.#checkedTurn = turn;
        if (this.#outdated) this.#tell?.("version");
      }
      if (!this.#outdated) return work(database);
      throw new RoomError("SCHEMA_MISMATCH", "Another tab has changed the version of the database. Reload this page.");
    }, database);
  }

  async close(): Promise<void> {
    this.#version = undefined;
    this.database.close();
    await this.file?.close();
  }
}
