// Two branches took the same version. One keeps it, and the changes of the other move to a version after it.

import { relative } from "node:path";
import { schemaChanges } from "../../runtime/schema/differences.js";
import type { AutoMigrationSpec } from "../history/history.js";
import { planStep } from "../history/plan-step.js";
import { conflictIn, hasMarkers, opposite, SIDES, type Conflict, type Side } from "./conflict.js";
import type { ExportedFiles } from "./exported-files.js";
import { Header } from "./header.js";
import { listHints } from "./hints.js";
import { BumpRefusal } from "./refusal.js";

export interface Fork {
  /** The first version that both branches took. */
  readonly version: number;
  /** For each side, git's name for it and what it changed in that version. */
  readonly sides: Readonly<Record<Side, { readonly label: string; readonly changes: readonly string[] }>>;
}

export interface Merge {
  readonly header: Header;
  /** The first version that both branches took, if they did. */
  readonly contested?: number;
  /** The index in `header` of the step that must move, if it differs from the one that stays. */
  readonly moving?: number;
}

const same = (left: unknown, right: unknown): boolean => JSON.stringify(left) === JSON.stringify(right);

const BY_HAND =
  "Resolve the conflict in the comment of @Database by hand, keeping the steps of both branches, and run this again.";

function forkOf(version: number, conflict: Conflict, files: ExportedFiles, isExport: boolean): Fork {
  const base = isExport ? files.schemaOf(files.versions.findLast((other) => other < version) ?? 0) : undefined;
  const describe = (side: Side): Fork["sides"][Side] => ({
    label: conflict[side].label,
    changes: base ? schemaChanges(base, files.schemaOf(version, conflict[side].text)!) : [],
  });
  return { version, sides: { ours: describe("ours"), theirs: describe("theirs") } };
}

const stepsLacking = (header: Header, other: Header): AutoMigrationSpec[] =>
  header.steps.filter((step) => !other.steps.some((each) => same(each, step)));

/** The kept side's header, with the other side's step at the end. Several steps become one. */
function joinHeaders(kept: Header, other: Header, firstConflict: number): Pick<Merge, "header" | "moving"> {
  const own = stepsLacking(other, kept);
  // An earlier export is in conflict too if builds on both branches added to its meanings, or its steps read alike.
  const firstOwn = Math.min(...own.map(({ to }) => to));
  const contested = firstOwn <= kept.version ? Math.max(firstOwn, firstConflict) : firstConflict;
  if (kept.prose !== other.prose || own.some(({ from, to }) => to < contested || from > to))
    throw new BumpRefusal(`The branches differ in more than their latest steps. ${BY_HAND}`);
  if (own.some((step) => step.to > contested && listHints(step).length > 0))
    throw new BumpRefusal(
      `The branch that is to move took several versions, and its steps after version ${contested} have hints. ` +
        `Join its steps into one that leads to version ${contested}, and run this again.`,
    );
  const step = own.find(({ to }) => to === contested);
  if (!step) return { header: kept };
  const remarks = other.remarks.filter((remark) => !kept.remarks.includes(remark));
  return { header: kept.withStep(other.textOfStep(other.steps.indexOf(step)), remarks), moving: kept.steps.length };
}

/** Of two steps between the same versions, the one that does not lead to the exported schema. */
function repeatedStep({ steps }: Header, files: ExportedFiles): number | undefined {
  const twins = steps.flatMap((step, index) =>
    steps.some((other) => other !== step && other.from === step.from && other.to === step.to) ? [index] : [],
  );
  if (twins.length === 0) return undefined;
  const [first, second] = twins.map((index) => steps[index]!);
  const { from, to } = first!;
  if (twins.length === 2 && same(first, second)) return twins[1];
  const [before, after] = [files.schemaOf(from), files.schemaOf(to)];
  const misfits = twins.filter((index) => !before || !after || !planStep(steps[index]!, before, after).step);
  if (twins.length === 2 && misfits.length === 1) return misfits[0];
  throw new BumpRefusal(
    `There are two steps from ${from} to ${to}, and the exported schemas do not show which was released. ` +
      "Raise the version by hand, give the step that was not released the numbers that lead to it, and run this again.",
  );
}

/** Resolves git's conflicts in the header and, through `files`, in the exported schemas. */
export async function resolveMerge(
  text: string,
  newLine: string,
  files: ExportedFiles,
  chooseSide: (fork: Fork) => Promise<Side>,
): Promise<Merge> {
  const exports = files.versions.flatMap((version) => {
    const conflict = conflictIn(files.read(files.pathOf(version))!);
    return conflict ? [{ version, conflict }] : [];
  });
  const source = conflictIn(text);
  if (hasMarkers(source?.ours.text ?? text)) throw new BumpRefusal(BY_HAND);
  const [ours, theirs] = SIDES.map((side) => new Header(source?.[side].text ?? text, newLine)) as [Header, Header];
  const differing = [...stepsLacking(ours, theirs), ...stepsLacking(theirs, ours)];
  const contested = exports[0]?.version ?? (source && Math.min(...differing.map(({ to }) => to)));
  if (contested === undefined) {
    const moving = repeatedStep(ours, files);
    return moving === undefined ? { header: ours } : { header: ours, moving, contested: ours.steps[moving]!.to };
  }
  if (contested > Math.min(ours.version, theirs.version))
    throw new BumpRefusal(
      source ? BY_HAND : `Resolve the conflict in ${relative(".", files.pathOf(contested))} by hand.`,
    );

  const side = await chooseSide(forkOf(contested, exports[0]?.conflict ?? source!, files, exports.length > 0));
  for (const { version, conflict } of exports) files.changes.set(files.pathOf(version), conflict[side].text);
  const headers = { ours, theirs };
  const [kept, other] = [headers[side], headers[opposite(side)]];
  // Only the side that moves got this far, so git took its files without a conflict.
  for (const version of files.versions)
    if (version > kept.version && version <= other.version) files.changes.set(files.pathOf(version), undefined);
  if (source) return { contested, ...joinHeaders(kept, other, contested) };
  const moving = repeatedStep(kept, files);
  return { header: kept, contested, ...(moving !== undefined && { moving }) };
}
