import type { ExitCode, Invocation } from "./command.js";
import { compileProject } from "./compile-project.js";

export function runCheck(invocation: Invocation): ExitCode {
  const found = compileProject(invocation);
  if (!found) return 1;
  process.stdout.write(`No errors in ${found.map(({ database }) => database.plan.name).join(", ")}.\n`);
  return 0;
}
