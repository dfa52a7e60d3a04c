// Another tool may have written with foreign keys off. What it left must not bar every later migration, so only
// the orphans that a migration adds count against it.

import { hasName } from "../schema/compare.js";
import { shortList } from "../schema/differences.js";
import { literal, namesOf, sameName } from "../schema/identifier.js";
import { listObjects } from "../schema/introspect.js";
import { messageOf, read, type Steps } from "../schema/steps.js";
import { refusal } from "./refusal.js";

interface Breach {
  readonly child: string;
  /** Empty where SQLite cannot check the child's keys at all. */
  readonly parent: string;
  readonly orphans: number;
  readonly fault?: string;
}

export interface OrphanCensus {
  readonly tables: readonly string[];
  readonly breaches: readonly Breach[];
}

export function* countOrphans(): Steps<OrphanCensus> {
  const tables = (yield* listObjects()).filter(({ type }) => type === "table");
  const breaches: Breach[] = [];
  for (const { name: child } of tables.filter(({ sql }) => /\breferences\b/i.test(sql))) {
    const check = `pragma_foreign_key_check(${literal(child)})`;
    try {
      breaches.push(
        ...(yield* read<Breach>(`SELECT "table" AS child, parent, count(*) AS orphans FROM ${check} GROUP BY 2`)),
      );
    } catch (error) {
      if (!messageOf(error).includes("foreign key mismatch")) throw error;
      breaches.push({ child, parent: "", orphans: 1, fault: messageOf(error).split("\n")[0] });
    }
  }
  return { tables: namesOf(tables), breaches };
}

export function* assertNoNewOrphans(before: OrphanCensus): Steps {
  const after = yield* countOrphans();
  const only = (name: string, one: OrphanCensus, other: OrphanCensus) =>
    hasName(one.tables, name) && !hasName(other.tables, name);
  // A table that went may be one that came, under a new name.
  const became = (old: string, name: string) =>
    sameName(old, name) || (only(old, before, after) && only(name, after, before));
  const unclaimed = new Set(before.breaches);
  const lines = after.breaches.flatMap(({ child, parent, orphans, fault }) => {
    const known = [...unclaimed].find(
      (old) => became(old.child, child) && became(old.parent, parent) && old.orphans >= orphans,
    );
    if (known && unclaimed.delete(known)) return [];
    return fault ?? `${child} has ${orphans} row(s) with no parent in ${parent}`;
  });
  if (lines.length > 0) throw refusal(`Foreign keys are broken:${shortList(lines)}\n`);
}
