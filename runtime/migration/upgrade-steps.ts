import type { Migration, SqlRunner } from "../types.js";
import type { AutoMigration } from "./auto-migration.js";
import type { ChainLink } from "./chain.js";
import type { Plan } from "./plan.js";

/** One stage of an upgrade. An automatic one without a plan goes straight to the declared schema, if that loses nothing. */
export type UpgradeStep = { readonly from: number; readonly to: number } & (
  | { readonly kind: "automatic"; readonly plan?: Plan }
  | { readonly kind: "hand-written" | "after"; migrate(db: SqlRunner): Promise<void> }
);

/** The stages that a chain of migrations consists of. `automatic` are the database's `autoMigrations`. */
export function stepsOf(chain: readonly ChainLink[], automatic: readonly Migration[]): UpgradeStep[] {
  return chain.flatMap((link): UpgradeStep[] => {
    const { from, to } = link;
    const planned = (): UpgradeStep => ({ kind: "automatic", from, to, plan: (link as AutoMigration).plan });
    if (automatic.includes(link)) return [planned()];
    const { followedBy } = link;
    if (followedBy) return [planned(), { kind: "after", from, to, migrate: (db) => followedBy.after(db) }];
    return [{ kind: "hand-written", from, to, migrate: (db) => link.migrate(db) }];
  });
}
