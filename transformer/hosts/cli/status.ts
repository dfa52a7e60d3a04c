import { existsSync, realpathSync } from "node:fs";
import { runSteps } from "../../../runtime/catalogue/steps.js";
import { usesRollbackJournal } from "../../../runtime/drivers/shared/file-copy.js";
import { RoomError } from "../../../runtime/error.js";
import { chainsFrom } from "../../../runtime/migration/chain.js";
import type { FileState } from "../../../runtime/migration/file-state.js";
import { fingerprintOf } from "../../../runtime/migration/plan.js";
import { stepsOf, type UpgradeStep } from "../../../runtime/migration/upgrade-steps.js";
import { differences, schemaChanges, type Difference } from "../../../runtime/schema/differences.js";
import type { Application } from "../application/application.js";
import { withCopy } from "../application/file-copy.js";
import type { ExitCode, Invocation } from "./command.js";
import { describeStep, findFileTarget, stateOf, type FileTarget } from "./file-target.js";

interface Inspection {
  readonly state: FileState;
  /** Between the real tables and the code. */
  readonly found: readonly Difference[];
  /** Why the file does not open read-only. */
  readonly refusal?: RoomError;
}

/** Even a read-only connection makes files beside a closed database in WAL mode, and cannot roll a journal back. */
async function isReadableInPlace(file: string): Promise<boolean> {
  const has = (suffix: string): boolean => existsSync(realpathSync(file) + suffix);
  return has("-wal") ? has("-shm") : !has("-journal") && usesRollbackJournal(file);
}

/** The verdict is that of `build()` itself. */
async function inspect(target: FileTarget, path: string): Promise<Inspection> {
  const { application } = target;
  let seen: Inspection | undefined;
  const builder = application.builderFor(path, ["addCallback"]).readOnly();
  for (const callback of application.argumentsOf("addCallback"))
    builder.addCallback({ onConnect: (db) => callback.onConnect?.(db) });
  builder.addCallback({
    async onConnect(db) {
      seen ??= {
        state: await stateOf(target, db),
        found: await runSteps(db, differences(application.definition.schema)),
      };
    },
  });
  try {
    await (await builder.build()).close();
    return seen!;
  } catch (refusal) {
    if (!seen || !(refusal instanceof RoomError)) throw refusal;
    return { ...seen, refusal };
  }
}

function stepsFrom(version: number, application: Application): UpgradeStep[] {
  const { version: to, autoMigrations = [] } = application.definition;
  const chains = chainsFrom(version, to, application.argumentsOf("addMigrations"), autoMigrations);
  const reached = chains.has(to) ? to : Math.max(...chains.keys());
  const steps = stepsOf(chains.get(reached)!, autoMigrations);
  return reached === to && steps.length > 0 ? steps : [...steps, { kind: "automatic", from: reached, to }];
}

const section = (title: string, lines: readonly string[]): string[] =>
  lines.length === 0 ? [] : [title, ...lines.map((line) => `  ${line.replace(/\s+/g, " ")}`)];

function verdictOf({ state, found, refusal }: Inspection, application: Application): [ExitCode, ...string[]] {
  const { version, recorded } = state;
  const current = application.definition.version;
  const isAdoptable = !recorded && [0, current].includes(version) && found.every(({ kind }) => kind !== "unfit");
  if (isAdoptable) return [3, "The file is another tool's and fits the code, which would adopt it."];
  if (!refusal)
    return [
      0,
      version > current ? "The file is newer than the code, which opens it as it is." : "The file is up to date.",
    ];
  if (refusal.code !== "READ_ONLY") {
    const mayEmpty =
      refusal.code === "MISSING_MIGRATION" && recorded && application.uses("fallbackToDestructiveMigration");
    return [1, refusal.message, ...(mayEmpty ? ["The application's destructive fallback may drop its rows."] : [])];
  }
  const steps = stepsFrom(version, application);
  const startsFrom = steps[0]!.kind === "automatic" ? steps[0]!.plan?.startsFrom : undefined;
  if (recorded && startsFrom !== undefined && startsFrom !== fingerprintOf(recorded))
    return [
      1,
      `The file's version ${version} is not the exported version ${version}, so no step leads on from it. ` +
        "If it comes from a branch whose step was renumbered, delete it or restore a backup.",
    ];
  const lines = steps.map(
    (step) => describeStep(step) + (step.kind === "automatic" && !step.plan ? ", if it loses nothing" : ""),
  );
  return [3, ...section("Steps to run:", lines)];
}

export async function runStatus(invocation: Invocation): Promise<ExitCode> {
  const target = await findFileTarget(invocation);
  if (!target) return 1;
  const { file, driver, application } = target;
  const inspection = (await isReadableInPlace(file))
    ? await inspect(target, file)
    : await withCopy(driver, file, (copy) => inspect(target, copy));
  const { name, version, schema } = application.definition;
  const { state, found, refusal } = inspection;
  const changes = state.recorded ? schemaChanges(state.recorded, schema) : [];
  const [exitCode, ...verdict] = verdictOf(inspection, application);
  const isInVerdict = exitCode === 1 && refusal?.code === "SCHEMA_MISMATCH";
  const lines = [
    `File: ${invocation.operands[0]}, version ${state.version}`,
    `Code: ${name}, version ${version}`,
    ...(isInVerdict
      ? []
      : changes.length > 0
        ? section("Differences (- file, + code):", changes)
        : section(
            "Differences in the file's own tables:",
            found.map(({ text }) => text),
          )),
    ...verdict,
  ];
  process.stdout.write(`${lines.join("\n")}\n`);
  return exitCode;
}
