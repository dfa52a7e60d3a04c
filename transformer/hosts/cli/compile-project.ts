import type { CompiledDatabase } from "../../compile-database.js";
import { ProjectCompiler, type Build, type BuildRequest } from "../project-compiler.js";
import { loadProjects, SetupError, type Project } from "../project.js";
import { formatDiagnostics } from "../typescript-diagnostics.js";
import { usesColour } from "./colour.js";
import type { Invocation } from "./command.js";

export function projectsOf({ flags }: Invocation): Project[] {
  return loadProjects(flags["project"] as string | undefined);
}

/** Compiles, and prints the diagnostics. */
export function buildProjects(
  projects: readonly Project[],
  request?: BuildRequest,
  compiler = new ProjectCompiler(),
): Build[] {
  const builds = projects.map((project) => compiler.build(project, request));
  // Two projects may share files.
  const texts = builds.flatMap(({ diagnostics }) =>
    diagnostics.map((each) => formatDiagnostics([each], usesColour(process.stderr))),
  );
  process.stderr.write([...new Set(texts)].join(""));
  return builds;
}

export function noDatabase([root]: readonly Project[]): SetupError {
  return new SetupError(`${root!.configPath} includes no @Database class.`);
}

/** The databases of the project that `--project` names. Gives nothing if there are errors. */
export function compileProject(
  invocation: Invocation,
): { database: CompiledDatabase; project: Project; build: Build }[] | undefined {
  const projects = projectsOf(invocation);
  const builds = buildProjects(projects);
  if (builds.some(({ failed }) => failed)) return undefined;
  const found = builds.flatMap((build) =>
    build.compilation.modules.flatMap(({ fileName, databases }) =>
      databases.map(
        (database) => [`${fileName}\0${database.plan.name}`, { database, project: build.project, build }] as const,
      ),
    ),
  );
  if (found.length === 0) throw noDatabase(projects);
  return [...new Map(found).values()];
}
