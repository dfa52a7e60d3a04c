import { foldCase, quote } from "../sql-text/identifier.js";
import { nameAt, tokensOf } from "../sql-text/tokens.js";
import { READ } from "./operation.js";
import type { StatementQueue } from "./statement-queue.js";

const MOST_VERDICTS = 500;

interface Definition {
  /** The table itself, or the one that a trigger is on. */
  readonly table: string;
  readonly isTrigger: boolean;
  readonly words: readonly string[];
}

const wordsOf = (sql: string): string[] => Array.from(tokensOf(sql), (token) => foldCase(nameAt(sql, token)));

/** The tables that a statement or trigger writes to, and a few words that name none. */
function targetsOf(words: readonly string[]): string[] {
  return words.flatMap((word, index) => {
    if (word !== "into" && word !== "update" && !(word === "from" && words[index - 1] === "delete")) return [];
    // Past `OR IGNORE`, and the name of a database.
    const at = words[index + 1] === "or" ? index + 3 : index + 1;
    return [words[index + 1] ?? "", words[words[at + 1] === "." ? at + 2 : at] ?? ""];
  });
}

/** Knows which statements may leave a deferred foreign key broken. It goes by names, and errs towards "may". */
export class DeferredKeys {
  #schemaVersion = "";
  /** Tables where any write may. */
  readonly #byAnyWrite = new Set<string>();
  /** Those, and their parents, where a plain INSERT cannot. */
  readonly #byChange = new Set<string>();
  readonly #verdicts = new Map<string, boolean>();

  /** As of the last `refresh`. */
  mayBeBrokenBy(statements: readonly { readonly sql: string }[]): boolean {
    return this.#byChange.size > 0 && statements.some(({ sql }) => this.#verdicts.get(sql) ?? this.#judge(sql));
  }

  /** Reads the schemas again, if this or another connection has changed them. */
  async refresh(queue: StatementQueue): Promise<void> {
    const version = `${await queue.attempt(READ, "PRAGMA schema_version")} ${queue.connection.schemaChanges}`;
    if (version === this.#schemaVersion) return;
    const definitions: Definition[] = [];
    for (const [, schema] of await queue.attempt(READ, "PRAGMA database_list")) {
      const listing =
        `SELECT tbl_name, type, sql FROM ${quote(String(schema))}.sqlite_master ` +
        "WHERE type IN ('table', 'trigger') AND name NOT GLOB 'ts_room_count_*'";
      for (const [table, type, sql] of await queue.attempt(READ, listing)) {
        definitions.push({
          table: foldCase(String(table)),
          isTrigger: type === "trigger",
          words: wordsOf(String(sql)),
        });
      }
    }
    this.#analyse(definitions);
    this.#schemaVersion = version;
  }

  #analyse(definitions: readonly Definition[]): void {
    const byAnyWrite = this.#byAnyWrite;
    const byChange = this.#byChange;
    for (const known of [byAnyWrite, byChange, this.#verdicts]) known.clear();
    for (let size = -1; size !== (size = byAnyWrite.size + byChange.size);) {
      for (const { table, isTrigger, words } of definitions) {
        const isRisky = isTrigger
          ? targetsOf(words).some((target) => byChange.has(target))
          : words.includes("deferred") || (byChange.has(table) && words.includes("replace"));
        if (isRisky) {
          byAnyWrite.add(table);
          byChange.add(table);
        }
        if (isTrigger || !byChange.has(table)) continue;
        // A change to a parent orphans these rows, or cascades to them.
        words.forEach((word, index) => word === "references" && byChange.add(words[index + 1]!));
      }
    }
  }

  #judge(sql: string): boolean {
    const words = wordsOf(sql);
    const onlyAdds = words[0] === "insert" && !words.includes("replace") && !words.includes("update");
    const risky = onlyAdds ? this.#byAnyWrite : this.#byChange;
    const verdict = targetsOf(words).some((target) => risky.has(target));
    if (this.#verdicts.size >= MOST_VERDICTS) this.#verdicts.clear();
    this.#verdicts.set(sql, verdict);
    return verdict;
  }
}
