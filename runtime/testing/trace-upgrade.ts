import type { DatabaseDefinition } from "../definition.js";
import type { AfterMigration } from "../migration/after-migration.js";
import { chainsFrom } from "../migration/chain.js";
import { rowHolders, valueFor } from "../migration/pair-tables.js";
import { stepsOf } from "../migration/upgrade-steps.js";
import { hasName } from "../schema/compare.js";
import type { AnyColumn, Schema } from "../schema/schema.js";
import { findNamed, sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import type { Migration } from "../types.js";

/** What an old version's tables and columns become. Hand-written steps are taken to keep their names. */
export interface Successors {
  /** By old name, the present name. */
  readonly tables: ReadonlyMap<string, string>;
  /** Without the columns whose values a step discards. */
  readonly columns: ReadonlyMap<AnyColumn, AnyColumn>;
}

export function traceUpgrade(
  schema: Schema,
  version: number,
  { version: target, schema: declared, autoMigrations = [] }: DatabaseDefinition,
  migrations: readonly (Migration | AfterMigration)[],
): Successors {
  const chains = chainsFrom(version, target, migrations, autoMigrations);
  const steps = stepsOf(chains.get(Math.max(...chains.keys()))!, autoMigrations);
  const plans = steps.flatMap((step) => (step.kind === "automatic" && step.plan) || []);
  const [tables, columns] = [new Map<string, string>(), new Map<AnyColumn, AnyColumn>()];
  for (const old of rowHolders(schema)) {
    let name: string | undefined = old.name;
    let names = old.columns.map((column): [AnyColumn, string] => [column, column.name]);
    for (const { changes, deleted } of plans) {
      if (name !== undefined && hasName(deleted, name)) name = undefined;
      const change = changes.find(({ from }) => name !== undefined && sameName(from, name));
      if (!change) continue;
      name = change.to;
      names = names
        .filter(([, now]) => !hasName(change.deleted, now))
        .map(([column, now]): [AnyColumn, string] => [column, valueFor(change.renames, now) ?? now])
        .filter(([, now]) => !sameSql(valueFor(change.fill, now), "NULL"));
    }
    const table = name === undefined ? undefined : findNamed(rowHolders(declared), name);
    if (!table) continue;
    tables.set(old.name, table.name);
    for (const [column, now] of names) {
      const successor = findNamed<AnyColumn>(table.columns, now);
      if (successor) columns.set(column, successor);
    }
  }
  return { tables, columns };
}
