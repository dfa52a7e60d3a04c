// Another tool may have written with foreign keys off. What it left must not bar every later migration, so only
// the orphans that a migration adds count against it.

import { listObjects } from "../catalogue/objects.js";
import { messageOf, read, type Steps } from "../catalogue/steps.js";
import { hasName } from "../schema/compare.js";
import { shortList } from "../schema/differences.js";
import { literal, namesOf, sameName } from "../sql-text/identifier.js";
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
  const children = namesOf(tables.filter(({ sql }) => /\breferences\b/i.test(sql)));
  return { tables: namesOf(tables), breaches: children.length > 0 ? yield* breachesOf(children) : [] };
}

function* breachesOf(children: readonly string[]): Steps<Breach[]> {
  const list = children.map((child, at) => `(${at}, ${literal(child)})`).join(", ");
  try {
    return yield* read<Breach>(
      `SELECT t.column2 AS child, k.parent AS parent, count(*) AS orphans FROM (VALUES ${list}) t ` +
        "CROSS JOIN pragma_foreign_key_check(t.column2) k GROUP BY t.column1, k.parent",
    );
  } catch (error) {
    const fault = messageOf(error).split("\n")[0]!;
    if (!fault.includes("foreign key mismatch")) throw error;
    if (children.length === 1) return [{ child: children[0]!, parent: "", orphans: 1, fault }];
    // One table that cannot be checked fails the statement for all.
    const half = children.length >> 1;
    return [...(yield* breachesOf(children.slice(0, half))), ...(yield* breachesOf(children.slice(half)))];
  }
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
