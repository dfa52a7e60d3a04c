import type { Migration } from "../types.js";
import { isAfterMigration, type AfterMigration } from "./after-migration.js";

/** A hand-written migration, an automatic one, or an automatic one with its `after` step. */
export interface ChainLink extends Migration {
  readonly followedBy?: AfterMigration;
}

type Versions = Pick<Migration, "from" | "to">;

/**
 * The shortest chain of migrations from one version to each that it can reach on the way to `target`. No automatic
 * step replaces or jumps over a manual one. Of equally short chains, the one with more manual steps wins. An `after`
 * step makes its automatic step count as manual.
 */
export function chainsFrom(
  start: number,
  target: number,
  added: readonly (Migration | AfterMigration)[],
  automatic: readonly Migration[],
): ReadonlyMap<number, readonly ChainLink[]> {
  const manual = added.flatMap((step): ChainLink[] => {
    if (!isAfterMigration(step)) return [step];
    const planned = automatic.find(({ from, to }) => from === step.from && to === step.to);
    return planned ? [{ ...planned, followedBy: step }] : [];
  });
  const direction = Math.sign(target - start);
  // Of two migrations between the same versions, the one added last is meant.
  const handWritten = manual.filter((step) => liesWithin(step, start, target)).reverse();
  const usable = [
    ...handWritten,
    ...automatic.filter(
      (step) => liesWithin(step, start, target) && !handWritten.some((other) => liesWithin(other, step.from, step.to)),
    ),
  ].sort((left, right) => (left.from - right.from) * direction);

  const manualSteps = (chain: readonly Migration[]): number => chain.filter((step) => manual.includes(step)).length;
  const chains = new Map<number, readonly Migration[]>([[start, []]]);
  for (const step of usable) {
    const lead = chains.get(step.from);
    if (!lead) continue;
    const [chain, rival] = [[...lead, step], chains.get(step.to)];
    if (!rival || (rival.length - chain.length || manualSteps(chain) - manualSteps(rival)) > 0) {
      chains.set(step.to, chain);
    }
  }
  return chains;
}

/** Whether a step goes the same way as from `start` to `end`, and stays between them. */
export function liesWithin({ from, to }: Versions, start: number, end: number): boolean {
  return start < end ? start <= from && from < to && to <= end : start >= from && from > to && to >= end;
}
