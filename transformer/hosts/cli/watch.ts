import { statSync } from "node:fs";
import { ts } from "../../compiler-api.js";
import { dependenciesOf } from "../dependencies.js";
import { isGenerated } from "../generated-file.js";
import type { Build } from "../project-compiler.js";
import { configFilesOf, SetupError, type Project } from "../project.js";

const LEAST_PAUSE = 250;
/** A large project takes long to look through, and is therefore looked through less often. */
const PAUSE_PER_LOOK = 20;

/** The files that the projects hold now. */
function listedFiles(projects: readonly Project[]): string[] {
  return projects.flatMap((project) => {
    const { schemaLocation } = project.options;
    const schemas = schemaLocation === undefined ? [] : ts.sys.readDirectory(schemaLocation, [".json"]);
    return [...configFilesOf(project), ...project.config.fileNames, ...schemas];
  });
}

function importedFiles({ compilation: { program, modules } }: Build): string[] {
  return modules.flatMap(({ fileName }) => dependenciesOf(program, fileName).map((file) => file.fileName));
}

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.mtimeMs} ${stats?.size}`;
}

/**
 * Builds now and after each change, until the process is ended. It polls, since that also works where a file system
 * sends no events, and sees a new file wherever the tsconfig would include it.
 */
export function watchProjects(
  load: () => Project[],
  build: (projects: readonly Project[]) => Build[],
  finish: (builds: readonly Build[]) => void,
): void {
  // A fault in the first set-up ends the command. A later one is likely an edit in progress.
  load();
  let stamps = new Map<string, string>();
  let imported: string[] = [];
  let complaint = "";
  let pause = LEAST_PAUSE;

  function rebuildIfChanged(): void {
    const started = performance.now();
    const projects = load();
    const current = new Map([...listedFiles(projects), ...imported].map((path) => [path, stampOf(path)]));
    const isChanged = (path: string): boolean => current.get(path) !== stamps.get(path) && !isGenerated(path);
    const mustBuild = [...current.keys(), ...stamps.keys()].some(isChanged);
    stamps = current;
    pause = Math.max(LEAST_PAUSE, (performance.now() - started) * PAUSE_PER_LOOK);
    if (!mustBuild) return;
    complaint = "";
    const builds = build(projects);
    imported = builds.flatMap(importedFiles);
    for (const path of imported) if (!stamps.has(path)) stamps.set(path, stampOf(path));
    finish(builds);
    process.stdout.write("Watching for changes.\n");
  }

  (function poll(): void {
    try {
      rebuildIfChanged();
    } catch (error) {
      if (!(error instanceof SetupError)) throw error;
      if (error.message !== complaint) process.stderr.write(`${error.message}\n`);
      complaint = error.message;
    }
    setTimeout(poll, pause);
  })();
}
