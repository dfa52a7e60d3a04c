import type { DatabaseDefinition } from "../definition.js";
import { RoomError } from "../error.js";
import type { Migration } from "../types.js";
import { isAfterMigration, type AfterMigration } from "./after-migration.js";
import { warn } from "./warn.js";

/** Checks what `addMigrations()` was given, whether or not this file needs it. */
export function checkMigrations(
  migrations: readonly (Migration | AfterMigration)[],
  { name, autoMigrations = [] }: DatabaseDefinition,
): void {
  if (!migrations.every(isWellFormed)) {
    throw new RoomError(
      "BAD_VALUE",
      "addMigrations() takes objects like { from: 1, to: 2, async migrate(db) {} } or " +
        "{ from: 1, to: 2, async after(db) {} }, with two different whole numbers.",
    );
  }
  const latest = new Map<string, Migration | AfterMigration>();
  const repeated = new Set<string>();
  for (const step of migrations) {
    const { from, to } = step;
    const pair = `from ${from} to ${to}`;
    if (isAfterMigration(step) && !autoMigrations.some((other) => other.from === from && other.to === to)) {
      throw new RoomError(
        "BAD_VALUE",
        `addMigrations() has an after step ${pair}, but ${name} has no automatic step ${pair} for it to follow. ` +
          `Add { from: ${from}, to: ${to} } to autoMigrations in @Database, or write the whole step as migrate(db).`,
      );
    }
    if ((latest.get(pair) ?? step) !== step) repeated.add(pair);
    latest.set(pair, step);
  }
  for (const pair of repeated) {
    warn(
      `${name} was given more than one migration ${pair}, and only the last is used. ` +
        "Merge them, or give one of them the next version.",
      "TS_ROOM_DUPLICATE_MIGRATION",
    );
  }
}

function isWellFormed(step: Partial<Migration & AfterMigration> | undefined): boolean {
  const hasWork = typeof step?.migrate === "function" || typeof step?.after === "function";
  return hasWork && [step.from, step.to].every(Number.isInteger) && step.from !== step.to;
}
