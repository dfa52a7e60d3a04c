import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { pull } from "../../pull/pull.js";
import { SetupError } from "../project.js";
import type { ExitCode, Invocation } from "./command.js";

export async function runPull({ operands, flags }: Invocation): Promise<ExitCode> {
  const file = operands[0]!;
  const out = flags["out"] as string | undefined;
  if (out !== undefined && resolve(out) === resolve(file))
    throw new SetupError("--out names the database itself. Name a .ts file.");
  const { source, notes } = await pull({ file, className: (flags["name"] as string | undefined) ?? "AppDatabase" });
  if (out === undefined) process.stdout.write(source);
  else {
    if (existsSync(out) && !flags["force"] && readFileSync(out, "utf8") !== source) {
      throw new SetupError(`${out} exists, and may hold your edits. Name another file, or add --force.`);
    }
    mkdirSync(dirname(out), { recursive: true });
    writeFileSync(out, source);
    process.stdout.write(`Wrote ${out}.\n`);
  }
  for (const note of notes) process.stderr.write(`Note: ${note}\n`);
  return 0;
}
