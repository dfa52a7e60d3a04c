import { rmSync } from "node:fs";
import { basename } from "node:path";
import { ts } from "../../compiler-api.js";
import { specifiersIn } from "../../model/import-path.js";
import { generatedPath } from "../generated-file.js";
import { ProjectCompiler, type Build } from "../project-compiler.js";
import { SetupError } from "../project.js";
import { writeExports } from "../schema-export.js";
import type { ExitCode, Invocation } from "./command.js";
import { buildProjects, noDatabase, projectsOf } from "./compile-project.js";
import { changesFor, shown, type Changes } from "./generated-changes.js";
import { watchProjects } from "./watch.js";

/** The generated class extends the declared one, so it cannot be loaded before the module that declares it. */
function warnOfCycles({ compilation }: Build): void {
  const stem = (path: string): string => path.replace(/\.[cm]?[jt]s$/, "");
  for (const { fileName } of compilation.modules) {
    const generated = basename(generatedPath(fileName));
    const isCycle = specifiersIn(compilation.program.getSourceFile(fileName)!).some(
      ({ text, parent }) =>
        stem(text) === `./${stem(generated)}` &&
        !(ts.isImportDeclaration(parent)
          ? parent.importClause?.isTypeOnly
          : ts.isExportDeclaration(parent) && parent.isTypeOnly),
    );
    if (isCycle)
      process.stderr.write(
        `Warning: ${shown(fileName)} and ${generated} import each other, which fails at run time. Open the database in another file.\n`,
      );
  }
}

function report({ writes, removals }: Changes): ExitCode {
  for (const { path } of writes) process.stderr.write(`${shown(path)} is missing or out of date.\n`);
  for (const path of removals) process.stderr.write(`${shown(path)} belongs to no database.\n`);
  process.stderr.write("Run ts-room generate.\n");
  return 1;
}

function apply({ writes, removals }: Changes): ExitCode {
  writeExports(writes);
  for (const path of removals) rmSync(path);
  for (const { path } of writes) process.stdout.write(`Wrote ${shown(path)}.\n`);
  for (const path of removals) process.stdout.write(`Removed ${shown(path)}.\n`);
  return 0;
}

function generate(builds: readonly Build[], finish: (changes: Changes) => ExitCode): ExitCode {
  if (builds.some(({ failed }) => failed)) return 1;
  builds.forEach(warnOfCycles);
  const changes = changesFor(builds, { onlyRequired: finish === report });
  if (changes.writes.length + changes.removals.length > 0) return finish(changes);
  if (builds.every(({ compilation }) => compilation.modules.length === 0))
    throw noDatabase(builds.map(({ project }) => project));
  process.stdout.write("Up to date.\n");
  return 0;
}

export function runGenerate(invocation: Invocation): ExitCode {
  const { watch, check } = invocation.flags;
  if (watch && check) throw new SetupError("Give either --watch or --check.");
  if (!watch) return generate(buildProjects(projectsOf(invocation), { beside: true }), check ? report : apply);
  const compiler = new ProjectCompiler();
  watchProjects(
    () => projectsOf(invocation),
    (projects) => buildProjects(projects, { beside: true }, compiler),
    (builds) => generate(builds, apply),
  );
  return 0;
}
