import { createRequire } from "node:module";
import { parseArgs } from "node:util";
import { RoomError } from "../../../runtime/error.js";
import { suggest } from "../../diagnostics/nearest-name.js";
import { SetupError } from "../project.js";
import type { Command, ExitCode, Invocation } from "./command.js";
import { commands } from "./commands.js";
import { commandHelp, generalHelp, usage } from "./help.js";

function parse(name: string, command: Command, args: string[]): Invocation {
  const flags = Object.entries(command.flags).map(([flag, { value, short, repeats = false }]) => [
    flag,
    { type: value ? "string" : "boolean", multiple: repeats, ...(short && { short }) },
  ]);
  let parsed;
  try {
    parsed = parseArgs({ args, options: Object.fromEntries(flags), allowPositionals: true });
  } catch (error) {
    throw new SetupError(`${(error as Error).message.split(". ")[0]}. See ts-room ${name} --help.`);
  }
  if (parsed.positionals.length !== (command.operands?.length ?? 0)) throw new SetupError(usage(name, command));
  const values = parsed.values as Invocation["flags"] & Invocation["lists"];
  const lists = Object.entries(command.flags).flatMap(([flag, { repeats }]) =>
    repeats ? [[flag, values[flag] ?? []]] : [],
  );
  return { operands: parsed.positionals, flags: values, lists: Object.fromEntries(lists) };
}

function print(text: string): ExitCode {
  process.stdout.write(text);
  return 0;
}

async function dispatch([name, ...args]: string[]): Promise<ExitCode> {
  if (name === undefined) throw new SetupError(generalHelp().trimEnd());
  if (["--help", "-h", "help"].includes(name)) return print(generalHelp());
  if (name === "--version" || name === "-v")
    return print(`${createRequire(import.meta.url)("ts-room/package.json").version}\n`);
  if (!Object.hasOwn(commands, name))
    throw new SetupError(`There is no command "${name}".${suggest(name, Object.keys(commands))}`);
  const command = commands[name]!;
  if (args.includes("--help") || args.includes("-h")) return print(commandHelp(name, command));
  return command.run(parse(name, command, args));
}

/** Runs a command line. A fault of the user's is printed; one of ours is thrown. */
export async function run(args: string[]): Promise<ExitCode> {
  try {
    return await dispatch(args);
  } catch (error) {
    const isSystemError = error instanceof Error && "syscall" in error;
    if (!(error instanceof SetupError || error instanceof RoomError || isSystemError)) throw error;
    process.stderr.write(`${error.message}\n`);
    return error instanceof SetupError ? 2 : 1;
  }
}
