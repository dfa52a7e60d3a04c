// What `ts-room bump` would change for one database. It writes nothing.

import { relative } from "node:path";
import type { Schema } from "../../runtime/schema/schema.js";
import { carryHints } from "./carry-hints.js";
import { doubtedFills } from "./doubted-fills.js";
import type { ExportedFiles } from "./exported-files.js";
import { spell, type Header } from "./header.js";
import { hintsOfFlags, type HintFlags } from "./hint-flags.js";
import { listHints, nestHints, overridden, type Hint } from "./hints.js";
import type { Merge } from "./merge.js";
import { completeHints, needsNewVersion, type Ask, type Question } from "./questions.js";
import { BumpRefusal } from "./refusal.js";

export interface BumpRequest {
  readonly merge: Merge;
  readonly schema: Schema;
  readonly files: ExportedFiles;
  readonly flags: HintFlags;
  /** Raises the version although the schema is the same. */
  readonly empty: boolean;
  /** Writes no step. */
  readonly handWritten: boolean;
  /** Whether the user's code has a whole migration to this version. */
  hasHandWrittenStepTo(version: number): boolean;
  readonly ask: Ask;
}

export type Bump =
  | { readonly kind: "unchanged" }
  | { readonly kind: "unanswered"; readonly questions: readonly Question[] }
  | {
      readonly kind: "planned";
      readonly header: Header;
      readonly from: number;
      readonly to: number;
      /** Absent if no step was written. */
      readonly hints?: readonly Hint[];
    };

/** The versions of the step to write: to a new version, or to one that was raised by hand or is being redone. */
function versionsOf(request: BumpRequest): { from: number; to: number } | undefined {
  const { merge, schema, files, flags, empty, handWritten } = request;
  const { version, steps } = merge.header;
  const exported = files.schemaOf(version);
  const previous = files.versions.findLast((other) => other < version);
  const step = steps.findLast(({ from, to }) => to === version && from < to);
  if (!exported && previous === undefined)
    throw new BumpRefusal(
      `${relative(".", files.pathOf(version))} is missing, so there is nothing to compare with. If version ${version} was ` +
        "released, build the code as it was then, which exports it, and run this again. If not, it needs no new version.",
    );
  if (!exported) return { from: step?.from ?? previous!, to: version };
  const raised = { from: version, to: version + 1 };
  if (empty || merge.moving !== undefined || needsNewVersion(exported, schema)) return raised;
  // A build may have exported a version that was raised by hand, and has no step yet.
  if (previous !== undefined && !step && !handWritten && !request.hasHandWrittenStepTo(version))
    return { from: previous, to: version };
  return merge.contested !== undefined || Object.values(flags).flat().length === 0 ? undefined : raised;
}

/** A watcher exports a version as soon as it is raised by hand, before the entities change. No step leads there. */
function withSkippedStep(header: Header, version: number, request: BumpRequest): Header {
  const { files } = request;
  const previous = files.versions.findLast((other) => other < version);
  if (previous === undefined || header.steps.some(({ to }) => to === version) || request.hasHandWrittenStepTo(version))
    return header;
  const isSame = !needsNewVersion(files.schemaOf(previous)!, files.schemaOf(version)!);
  return isSame ? header.withStep(spell({ from: previous, to: version })) : header;
}

export async function planBump(request: BumpRequest): Promise<Bump> {
  const { merge, schema, files } = request;
  const versions = versionsOf(request);
  if (!versions) return { kind: "unchanged" };
  const { from, to } = versions;
  const isRaised = to > merge.header.version;
  const taken = isRaised && files.schemaOf(to);
  if (taken && needsNewVersion(taken, schema))
    throw new BumpRefusal(
      `${relative(".", files.pathOf(to))} exists, and holds another schema. If version ${to} was released, set the ` +
        "version in @Database to the latest that was. If not, delete the file.",
    );
  let header = merge.header.withVersion(to);
  if (request.handWritten) {
    if (merge.moving !== undefined) throw new BumpRefusal("A step has to move, so --hand-written does not apply.");
    return { kind: "planned", header, from, to };
  }
  const before = files.schemaOf(from);
  if (!before)
    throw new BumpRefusal(`${relative(".", files.pathOf(from))} is missing. Restore it from version control.`);

  const index = merge.moving ?? header.steps.findIndex((step) => step.from === from && step.to === to);
  const written = header.steps[index];
  const passed = header.steps
    .filter((step) => step !== written && step.from < step.to && step.from >= (written?.from ?? to) && step.to <= from)
    .toSorted((left, right) => left.from - right.from);
  const inherited = carryHints(written ?? {}, passed, schema);
  const given = overridden(inherited, hintsOfFlags(request.flags, before, schema));
  let { hints, open } = await completeHints(before, schema, given, request.ask);
  for (const question of doubtedFills(before, schema, hints, inherited, passed.flatMap(listHints))) {
    const answer = await request.ask(question);
    if (answer) hints = overridden(hints, [answer]);
    else open = [...open, question];
  }
  if (open.length > 0) return { kind: "unanswered", questions: open };

  const step = { from, to, ...nestHints(hints) };
  if (!written) header = (isRaised ? withSkippedStep(header, from, request) : header).withStep(spell(step));
  else header = header.withStepAs(index, step);
  return { kind: "planned", header, from, to, hints: listHints(step) };
}
