// What `status` and `migrate` share: the file, and how the application would open it.

import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { Driver } from "../../../runtime/connection/driver.js";
import { sqlite3 } from "../../../runtime/drivers/sqlite3/index.js";
import { RoomError } from "../../../runtime/error.js";
import { readFileState, type FileState } from "../../../runtime/migration/file-state.js";
import type { SqlRunner } from "../../../runtime/types.js";
import { Application } from "../application/application.js";
import { assertLocal } from "../application/file-copy.js";
import { readBuilder } from "../application/read-builder.js";
import { SetupError } from "../project.js";
import type { Invocation } from "./command.js";
import { compileProject } from "./compile-project.js";
import { shown } from "./generated-changes.js";
import { findBuilderOption } from "./hand-written-steps.js";

export interface FileTarget {
  /** Absolute, so that no driver takes it for an address. */
  readonly file: string;
  readonly application: Application;
  readonly driver: Driver;
}

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

async function applicationOf(invocation: Invocation, file: string): Promise<Application | undefined> {
  const all = compileProject(invocation);
  if (!all) return undefined;
  const wanted = invocation.flags["database"] as string | undefined;
  const fitting = all.filter(({ database }) => wanted === undefined || database.plan.name === wanted);
  const unclear = new SetupError(
    `Name one of these with --database: ${all.map(({ database }) => database.plan.name).join(", ")}.`,
  );
  if (fitting.length === 0) throw unclear;
  const ofPlan = (migrations: readonly unknown[]): Application => {
    if (fitting.length > 1) throw unclear;
    return Application.ofPlan(fitting[0]!.database.plan, [{ method: "addMigrations", args: migrations }]);
  };

  const { build } = fitting.find(({ project }) => project.options.builder !== undefined) ?? fitting[0]!;
  const given = invocation.flags["builder"] as string | undefined;
  const module = given === undefined ? build.project.options.builder : resolve(given);
  if (module === undefined) {
    // Without its hand-written steps, a file would get the new version and miss them for good.
    const sign = findBuilderOption(build.compilation.program);
    if (sign === undefined) return ofPlan([]);
    throw new SetupError(
      `${sign}, so this command needs your builder. Name the module that makes it with --builder, or with ` +
        `"builder" in the entry of ts-room in ${shown(build.project.configPath)}.`,
    );
  }
  if (!isFile(module)) throw new SetupError(`The builder's module ${shown(module)} does not exist.`);
  const found = await readBuilder(build, module, file, wanted);
  return found instanceof Application ? found : ofPlan(found);
}

/** Gives nothing if the code has errors. */
export async function findFileTarget(invocation: Invocation): Promise<FileTarget | undefined> {
  const file = resolve(invocation.operands[0]!);
  if (!isFile(file)) throw new RoomError("IO", `There is no database at ${invocation.operands[0]}.`);
  const application = await applicationOf(invocation, file);
  if (!application) return undefined;
  const driver = application.argumentsOf("driver").at(-1) ?? sqlite3();
  await assertLocal(driver);
  return { file, application, driver };
}

/** Refuses an empty file, which `build()` would make a new database of. */
export async function stateOf({ file, application }: FileTarget, db: SqlRunner): Promise<FileState> {
  const state = await readFileState(db, { hasUserVersion: !application.uses("ignoreUserVersion") });
  if (state.empty) throw new RoomError("IO", `${shown(file)} has no tables, so there is nothing to migrate.`);
  return state;
}

export const describeStep = ({ kind, from, to }: { kind: string; from: number; to: number }): string =>
  `${from} to ${to}, ${kind === "after" ? "hand-written after step" : kind}`;
