import { probe, read, type Steps } from "../catalogue/steps.js";
import { differences, shortList, type Difference } from "../schema/differences.js";
import type { Schema } from "../schema/schema.js";
import { isEncrypted } from "../schema/stored-as.js";
import { findNamed, literal, quote } from "../sql-text/identifier.js";
import { rowHolders } from "./pair-tables.js";
import { refusal } from "./refusal.js";

export function* assertFits(
  schema: Schema,
  previous: Schema | undefined,
  matters: (found: Difference) => boolean,
): Steps {
  const lines = (yield* differences(schema, previous)).filter(matters).map(({ text }) => text);
  if (lines.length > 0) throw refusal(`The result differs from the declared schema:${shortList(lines)}\n`);
}

/** A query that finds a value which a migration has left in its old form, and what to say then. */
export interface Trap {
  readonly sql: string;
  readonly message: string;
}

/**
 * Looks, before a migration, at the columns that gain or lose `@Encrypted`. An encrypted value is a blob that starts
 * with the byte 1 and eight bytes that depend on the key alone, and has at least 38 in all.
 */
export function* encryptionTraps(before: Schema, after: Schema): Steps<Trap[]> {
  const traps: Trap[] = [];
  for (const table of rowHolders(after)) {
    const oldColumns: readonly { name: string; storedAs?: string }[] =
      findNamed(rowHolders(before), table.name)?.columns ?? [];
    for (const column of table.columns) {
      const old = findNamed(oldColumns, column.name);
      const value = `t.${quote(column.name)}`;
      const subject = `${table.name}.${column.name}`;
      const header = `hex(substr(${value}, 1, 9))`;
      const find = (condition: string): string =>
        `SELECT ${header} AS header FROM ${quote(table.name)} t WHERE ${value} IS NOT NULL AND ${condition} LIMIT 1`;
      if (isEncrypted(column) && !isEncrypted(old)) {
        traps.push({
          sql: find(`NOT (substr(${value}, 1, 1) = x'01' AND length(${value}) > 37)`),
          message: `${subject} is now @Encrypted, but holds plain values. Convert them with encryptValue().`,
        });
      } else if (isEncrypted(old) && !isEncrypted(column) && !(yield* probe(find("0")))) {
        const [sample] = yield* read<{ header: string }>(find("1"));
        if (!sample) continue;
        traps.push({
          sql: find(`${header} = ${literal(sample.header)}`),
          message: `${subject} is no longer @Encrypted, but holds encrypted values. Convert them with decryptValue().`,
        });
      }
    }
  }
  return traps;
}

export function* assertNoneSprung(traps: readonly Trap[]): Steps {
  for (const { sql, message } of traps) if ((yield* read(sql)).length > 0) throw refusal(message);
}
