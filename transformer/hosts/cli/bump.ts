import { existsSync } from "node:fs";
import { SIDES, type Side } from "../../bump/conflict.js";
import type { ExportedFiles } from "../../bump/exported-files.js";
import type { Header } from "../../bump/header.js";
import { describeHint } from "../../bump/hints.js";
import { resolveMerge, type Fork } from "../../bump/merge.js";
import { planBump, type Bump } from "../../bump/plan-bump.js";
import { BumpRefusal } from "../../bump/refusal.js";
import { encodeLike, writeAllOrNone } from "../../bump/write-files.js";
import { catalogue } from "../../diagnostics/catalogue.js";
import { Reporter } from "../../diagnostics/reporter.js";
import { planHistory } from "../../history/plan-history.js";
import { newLineOf, splice } from "../init/text-edits.js";
import { SetupError } from "../project.js";
import { describeFork, describeQuestion, Dialogue } from "./bump-dialogue.js";
import { exportedFilesOf, findBumpTarget, type BumpTarget } from "./bump-target.js";
import type { ExitCode, Invocation } from "./command.js";
import { shown } from "./generated-changes.js";
import { findHandWrittenSteps, type HandWrittenStep } from "./hand-written-steps.js";

type Planned = Extract<Bump, { kind: "planned" }>;

/** Holds the result to all that the next build will, and adds the new version's file to `files`. */
function checkAndExport({ build, model }: BumpTarget, header: Header, files: ExportedFiles): void {
  const { schemaLocation, strict, warningsAsErrors } = build.project.options;
  const { problems, newExport } = planHistory({
    databaseName: model.name,
    version: header.version,
    schema: model.schema,
    autoMigrations: header.steps,
    schemaLocation,
    readFile: (path) => files.read(path),
  });
  const reporter = new Reporter();
  for (const problem of problems) reporter.within(model.suppressed).report(problem, model.location);
  const fails = reporter.diagnostics.some(
    ({ name, severity }) => severity === "error" || (catalogue[name].severity === "strict" ? strict : warningsAsErrors),
  );
  const text = reporter.diagnostics.map(({ name, message }) => `${message} [${name}]`).join("\n");
  if (fails) throw new BumpRefusal(text);
  if (text) process.stderr.write(`Warning: ${text}\n`);
  if (newExport) files.changes.set(newExport.path, newExport.text);
}

/** Gives a line for each file. The source goes last, since a watcher builds as soon as that changes. */
function write({ file, start, end }: BumpTarget, header: Header, { changes }: ExportedFiles): string[] {
  const contents = new Map<string, Buffer | undefined>();
  for (const [path, text] of changes) contents.set(path, text === undefined ? undefined : Buffer.from(text));
  const edited = splice(file.text, start, end, header.text);
  if (edited !== file.text) contents.set(file.fileName, encodeLike(file.fileName, file.text, edited));
  writeAllOrNone(contents);
  return [...contents.keys()].map((path) => `${existsSync(path) ? "Wrote" : "Removed"} ${shown(path)}.`);
}

function describeStep(name: string, { from, to, hints }: Planned): string[] {
  if (!hints) return [`${name} has version ${to}.`];
  return [
    `${name} has version ${to}, with an automatic step from ${from}.`,
    ...hints.map((hint) => `  ${describeHint(hint)}`),
  ];
}

function adviceAfterMerge(contested: number, { from, to }: Planned, steps: readonly HandWrittenStep[]): string[] {
  const places = steps.filter((step) => step.to >= contested && step.to < to);
  return [
    `Next: Give the hand-written steps of the branch that moved { from: ${from}, to: ${to} }, if it has any.`,
    ...places.map((step) => `  ${step.place} has one from ${step.from} to ${step.to}`),
    `Next: Delete or restore each local database that ran that branch's version ${contested}. No step leads on from it.`,
  ];
}

async function bump(invocation: Invocation, dialogue: Dialogue | undefined): Promise<ExitCode> {
  const { flags, lists } = invocation;
  const keep = SIDES.find((side) => side === flags["keep"]);
  if (!keep && flags["keep"] !== undefined) throw new SetupError("--keep must be ours or theirs.");
  const hintFlags = { rename: lists["rename"]!, delete: lists["delete"]!, fill: lists["fill"]! };
  const handWritten = flags["hand-written"] === true;
  if (handWritten && Object.values(hintFlags).flat().length > 0)
    throw new SetupError("--hand-written writes no step, so it takes no --rename, --delete or --fill.");

  const target = findBumpTarget(invocation);
  const { build, model, file } = target;
  const files = exportedFilesOf(target);
  const chooseSide = async (fork: Fork): Promise<Side> => {
    const side = keep ?? (await dialogue?.chooseSide(fork));
    if (!side) throw new SetupError(`${describeFork(fork)}\nNothing was changed.`);
    return side;
  };
  const merge = await resolveMerge(file.text.slice(target.start, target.end), newLineOf(file.text), files, chooseSide);
  const steps = findHandWrittenSteps(build.compilation.program);
  const planned = await planBump({
    merge,
    schema: model.schema,
    files,
    flags: hintFlags,
    empty: flags["empty"] === true,
    handWritten,
    hasHandWrittenStepTo: (version) => steps.some(({ from, to, isAfter }) => to === version && from < to && !isAfter),
    ask: async (question) => dialogue?.ask(question),
  });
  if (planned.kind === "unanswered")
    throw new SetupError(`${planned.questions.map(describeQuestion).join("")}Nothing was changed.`);

  const header = planned.kind === "planned" ? planned.header : merge.header;
  checkAndExport(target, header, files);
  const written = write(target, header, files);
  const lines =
    planned.kind === "unchanged"
      ? [
          `${model.name} needs no new version after ${header.version}. To raise it all the same, add --empty.`,
          ...written,
        ]
      : [
          ...describeStep(model.name, planned),
          ...written,
          ...(handWritten ? [`Next: Give addMigrations() a migration from ${planned.from} to ${planned.to}.`] : []),
          ...(merge.contested === undefined ? [] : adviceAfterMerge(merge.contested, planned, steps)),
        ];
  process.stdout.write(`${lines.join("\n")}\n`);
  return 0;
}

export async function runBump(invocation: Invocation): Promise<ExitCode> {
  const dialogue = process.stdin.isTTY && process.stdout.isTTY ? new Dialogue() : undefined;
  try {
    return await bump(invocation, dialogue);
  } catch (error) {
    if (!(error instanceof BumpRefusal)) throw error;
    process.stderr.write(`${error.message}\nNothing was changed.\n`);
    return 1;
  } finally {
    dialogue?.close();
  }
}
