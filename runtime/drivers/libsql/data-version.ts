// `PRAGMA data_version` is how a read-only database learns of commits. It means something only between two calls on
// one connection, and a server gives each statement a new one.

import type { Client, Transaction } from "@libsql/client";
import type { Statement } from "../../sql-text/statements.js";
import { tokensOf } from "../../sql-text/tokens.js";

/** Keeps one connection on the server, which holds no lock, and answers for `data_version` from it. */
export class DataVersion {
  readonly #client: Client;
  /** The client lends a connection only for a transaction, so this is one that has been ended by hand. */
  #connection: Transaction | undefined;
  #lastAnswer: unknown;
  #version = 0;

  constructor(client: Client) {
    this.#client = client;
  }

  /** The statement, with the current version in the place of the pragma or of its table-valued function. */
  async substituteIn({ sql }: Statement): Promise<string> {
    if (!/data_version/i.test(sql)) return sql;
    const tokens = [...tokensOf(sql)];
    const select = async () => `SELECT ${await this.#current()} AS data_version`;
    if (/^pragma (main \. )?data_version$/.test(tokens.map(({ text }) => text).join(" "))) return select();
    const uses = tokens.filter(
      ({ text }, index) =>
        text === "pragma_data_version" && tokens[index - 1]?.text === "from" && tokens[index + 1]?.text !== "(",
    );
    if (uses.length === 0) return sql;
    const table = `(${await select()})`;
    return uses.reduceRight((text, { start, end }) => text.slice(0, start) + table + text.slice(end), sql);
  }

  close(): void {
    this.#connection = void this.#connection?.close();
  }

  async #current(): Promise<number> {
    // The server drops a connection that has been idle for a few seconds.
    if (this.#connection) await this.#ask(this.#connection).catch(() => this.close());
    if (!this.#connection) {
      // What was committed while there was none is unknown, and so counts as a change.
      this.#lastAnswer = undefined;
      try {
        this.#connection = await this.#client.transaction("deferred");
        await this.#connection.executeMultiple("COMMIT");
        await this.#ask(this.#connection);
      } catch (error) {
        this.close();
        throw error;
      }
    }
    return this.#version;
  }

  async #ask(connection: Transaction): Promise<void> {
    const answer = (await connection.execute("PRAGMA data_version")).rows[0]![0];
    if (answer !== this.#lastAnswer) this.#version++;
    this.#lastAnswer = answer;
  }
}
