import { findNamed } from "../../../runtime/sql-text/identifier.js";
import { SetupError } from "../project.js";
import type { ExitCode, Invocation } from "./command.js";
import { compileProject } from "./compile-project.js";
import { mermaid } from "./mermaid.js";

export function runDiagram(invocation: Invocation): ExitCode {
  const models = compileProject(invocation)?.map(({ database }) => database.model);
  if (!models) return 1;
  const wanted = invocation.flags["database"];
  const [model, another] = models.filter(({ name }) => wanted === undefined || name === wanted);
  if (!model || (another && wanted === undefined))
    throw new SetupError(`Name one of these with --database: ${models.map(({ name }) => name).join(", ")}.`);
  process.stdout.write(
    mermaid(model.schema, (view) => findNamed(model.entities, view)!.columns.map(({ name }) => name)),
  );
  return 0;
}
