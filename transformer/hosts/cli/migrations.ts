import type { DatabasePlan } from "../../plan/plan.js";
import type { ExitCode, Invocation } from "./command.js";
import { compileProject } from "./compile-project.js";

function describeSteps({ name, autoMigrations }: DatabasePlan): string[] {
  if (autoMigrations.length === 0) return [`-- ${name} has no automatic migrations.\n`];
  return autoMigrations.map(
    ({ from, to, statements }) => `-- ${name}: ${from} to ${to}\n${statements.map((sql) => `${sql};\n`).join("")}`,
  );
}

export function runMigrations(invocation: Invocation): ExitCode {
  const found = compileProject(invocation);
  if (!found) return 1;
  process.stdout.write(found.flatMap(({ database }) => describeSteps(database.plan)).join("\n"));
  return 0;
}
