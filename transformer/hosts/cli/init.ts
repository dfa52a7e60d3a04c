import { writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { ts } from "../../compiler-api.js";
import { planSetup } from "../init/plan-setup.js";
import { chooseRoute, readManifest, ROUTES } from "../init/toolchain.js";
import { SetupError } from "../project.js";
import type { ExitCode, Invocation } from "./command.js";
import { projectsOf } from "./compile-project.js";

export function runInit(invocation: Invocation): ExitCode {
  const wanted = ROUTES.find((route) => route === invocation.flags["route"]);
  if (!wanted && invocation.flags["route"] !== undefined)
    throw new SetupError(`--route must be one of ${ROUTES.join(", ")}.`);
  const all = projectsOf(invocation);
  const manifest = readManifest(all[0]!);
  // Of a solution, those with the application's files: not the list of references, nor the one for tools' configs.
  const withSources = all.filter(({ config }) => config.fileNames.some((name) => !/\.config\.[cm]?[jt]s$/.test(name)));
  const projects = withSources.length > 0 ? withSources : all.slice(0, 1);
  const [route, found] = wanted ? [wanted] : chooseRoute(projects, manifest);
  const config = relative(dirname(manifest.path), all[0]!.configPath).replaceAll("\\", "/");
  const projectFlag =
    config === "tsconfig.json" ? "" : ` --project ${/^[\w./-]+$/.test(config) ? config : `"${config}"`}`;
  const { files, steps } = planSetup(route, projects, manifest, projectFlag);
  const changed = [...files].filter(([path, text]) => ts.sys.readFile(path) !== text);
  for (const [path, text] of changed) writeFileSync(path, text);
  const lines = [
    `${found ? `Found ${found}. ` : ""}Route: ${route}.`,
    ...(changed.length > 0 ? changed.map(([path]) => `Wrote ${relative(".", path)}.`) : ["Nothing to change."]),
    ...steps.map((step) => `Next: ${step}`),
  ];
  process.stdout.write(`${lines.join("\n")}\n`);
  return 0;
}
