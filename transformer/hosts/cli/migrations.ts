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
  const compilation = compileProject(invocation);
  if (!compilation) return 1;
  process.stdout.write(
    compilation.modules.flatMap(({ databases }) => databases.flatMap(({ plan }) => describeSteps(plan))).join("\n"),
  );
  return 0;
}
