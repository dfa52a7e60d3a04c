import { objectsIn } from "../catalogue/objects.js";
import { EXEC, READ } from "../connection/operation.js";
import type { StatementQueue } from "../connection/statement-queue.js";
import { doubleQuote, literal, quote } from "../sql-text/identifier.js";
import type { Relation } from "./catalogue.js";

/**
 * Where triggers count the changes of each table. `temp`: on this connection. `main`: in the file, so that every
 * writer counts. `none`: nowhere, for a read-only connection, which only learns that something changed.
 */
export type CounterPlace = "temp" | "main" | "none";

const COUNTERS = "ts_room_changes";
const TRIGGER = "ts_room_count_";

/** An SQL expression whose value differs after each commit that changed the table. */
export function versionOf({ name, kind }: Relation, place: CounterPlace): string {
  // A virtual table takes no triggers. These two records hold FTS5's row totals and its count of writes.
  if (kind === "fts") return `(SELECT group_concat(hex(block)) FROM ${quote(`${name}_data`)} WHERE id IN (1, 10))`;
  if (place === "none") return "(SELECT data_version FROM pragma_data_version)";
  return `(SELECT version FROM ${place}.${COUNTERS} WHERE name = ${literal(name)})`;
}

/** Gives these tables their triggers. TEMP triggers on other tables go; those in the file may serve another process. */
export async function installCounters(
  queue: StatementQueue,
  tables: readonly string[],
  place: CounterPlace,
): Promise<void> {
  if (place === "none") return;
  const exec = (sql: string) => queue.attempt(EXEC, sql);
  const query = objectsIn(place);
  const objects = query.resultOf(await queue.attempt(READ, query.sql));
  const counters = objects.filter(({ type, name }) => type === "trigger" && name.startsWith(TRIGGER));
  const unclaimed = new Map(counters.map(({ name, tableName }) => [name, tableName]));
  const drop = (trigger: string) => exec(`DROP TRIGGER IF EXISTS ${place}.${quote(trigger)}`);

  for (const table of tables) {
    let hasCounter = false;
    for (const event of ["insert", "update", "delete"]) {
      const trigger = `${TRIGGER}${event}_${table}`;
      const owner = unclaimed.get(trigger);
      unclaimed.delete(trigger);
      if (owner === table) continue;
      // A renamed table takes its triggers along.
      if (owner !== undefined) await drop(trigger);
      if (!hasCounter) {
        await exec(
          `CREATE TABLE IF NOT EXISTS ${place}.${COUNTERS} (name TEXT PRIMARY KEY, version INTEGER) WITHOUT ROWID`,
        );
        await exec(`INSERT OR IGNORE INTO ${place}.${COUNTERS} VALUES (${literal(table)}, 0)`);
        hasCounter = true;
      }
      await exec(
        `CREATE ${place === "temp" ? "TEMP " : ""}TRIGGER IF NOT EXISTS ${doubleQuote(trigger)} AFTER ${event} ` +
          `ON ${place === "temp" ? "main." : ""}${doubleQuote(table)} ` +
          `BEGIN UPDATE ${COUNTERS} SET version = version + 1 WHERE name = ${literal(table)}; END`,
      );
    }
  }
  if (place === "temp") for (const trigger of unclaimed.keys()) await drop(trigger);
}
