// Finds the database whose version is to be raised, in a project that does not compile until it is.

import { join } from "node:path";
import type TS from "typescript";
import { ExportedFiles } from "../../bump/exported-files.js";
import { hasMarkers } from "../../bump/conflict.js";
import { needsNewVersion } from "../../bump/questions.js";
import { BumpRefusal } from "../../bump/refusal.js";
import { ts } from "../../compiler-api.js";
import type { DatabaseModel } from "../../model/model.js";
import { isError, ProjectCompiler, type Build } from "../project-compiler.js";
import { SetupError } from "../project.js";
import { formatDiagnostics } from "../typescript-diagnostics.js";
import { usesColour } from "./colour.js";
import type { Invocation } from "./command.js";
import { noDatabase, projectsOf } from "./compile-project.js";
import { shown } from "./generated-changes.js";

export interface BumpTarget {
  readonly build: Build;
  readonly model: DatabaseModel;
  readonly file: TS.SourceFile;
  /** The range of the comments before the class. */
  readonly start: number;
  readonly end: number;
}

function targetsIn(build: Build): BumpTarget[] {
  const { modules, program } = build.compilation;
  return modules.flatMap(({ fileName, databases }) =>
    databases.map(({ model }) => {
      const file = program.getSourceFile(fileName)!;
      const declaration = file.statements.find(
        (each) => ts.isClassDeclaration(each) && each.name?.text === model.name,
      )!;
      return { build, model, file, start: declaration.pos, end: declaration.getStart(file) };
    }),
  );
}

export function exportedFilesOf({ build: { project }, model }: BumpTarget): ExportedFiles {
  const { schemaLocation } = project.options;
  if (schemaLocation !== undefined) return new ExportedFiles(join(schemaLocation, model.name));
  throw new SetupError(
    `bump compares the code with its exported schema. Add "schemaLocation": "schemas" to the entry of ts-room in ` +
      `${shown(project.configPath)}, and build the code as it was released, which exports it.`,
  );
}

function needsBump(target: BumpTarget): boolean {
  const { annotation, schema } = target.model;
  try {
    const exported = annotation && exportedFilesOf(target).schemaOf(annotation.options.version);
    return !exported || needsNewVersion(exported, schema);
  } catch (error) {
    if (error instanceof BumpRefusal) return true;
    throw error;
  }
}

/** Errors about versions and steps are what `bump` is there for. After any other, the schema cannot be trusted. */
function assertCompiles(builds: readonly Build[], targets: readonly BumpTarget[]): void {
  const isAboutVersions = ({ file, start = 0 }: TS.Diagnostic): boolean =>
    targets.some((target) => {
      if (target.file.fileName !== file?.fileName) return false;
      if (hasMarkers(file.text.slice(target.start, target.end)))
        return start >= target.start && start <= target.model.location.start;
      const options = target.model.annotation?.literal.location;
      return options !== undefined && start >= options.start && start < options.end;
    });
  const errors = builds.flatMap(({ diagnostics }) =>
    diagnostics.filter((each) => isError(each) && !isAboutVersions(each)),
  );
  const isInConflict = errors.some(({ file }) => file && hasMarkers(file.text));
  if (errors.length > 0 || targets.some(({ model }) => model.damaged))
    throw new BumpRefusal(
      formatDiagnostics(errors, usesColour(process.stderr)) +
        (isInConflict
          ? "Resolve the conflicts in the code first. In @Database, keep the steps of both branches."
          : "Correct the errors first."),
    );
}

/** The one that `--database` names, the only one, or the only one that has changed. */
export function findBumpTarget(invocation: Invocation): BumpTarget {
  const projects = projectsOf(invocation);
  const compiler = new ProjectCompiler();
  const builds = projects.map((project) => compiler.build(project));
  const keyed = builds.flatMap(targetsIn).map((each) => [`${each.file.fileName}\0${each.model.name}`, each] as const);
  const all = [...new Map(keyed).values()];
  assertCompiles(builds, all);
  if (all.length === 0) throw noDatabase(projects);
  const wanted = invocation.flags["database"];
  const fitting = all.filter((each) =>
    wanted === undefined ? all.length === 1 || needsBump(each) : each.model.name === wanted,
  );
  if (fitting.length === 1) return fitting[0]!;
  if (wanted !== undefined && fitting.length > 1)
    throw new SetupError(`Several classes are named ${wanted}. Name the project of one with --project, or rename one.`);
  const names = (fitting.length > 0 ? fitting : all).map(({ model }) => model.name);
  throw new SetupError(`Name one of these with --database: ${names.join(", ")}.`);
}
