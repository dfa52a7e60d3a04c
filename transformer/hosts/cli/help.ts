import type { Command } from "./command.js";
import { commands } from "./commands.js";

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

export function generalHelp(): string {
  const list = columns(Object.entries(commands).map(([name, { summary }]) => [name, summary]));
  return `Usage: ts-room <command> [options]\n\n${list}\nRun ts-room <command> --help for its options.\n`;
}

export function usage(name: string, { operands = [] }: Command): string {
  return `Usage: ts-room ${[name, ...operands.map((each) => `<${each}>`)].join(" ")} [options]`;
}

export function commandHelp(name: string, command: Command): string {
  const flags = Object.entries(command.flags).map(
    ([flag, { short, value, description }]) =>
      [`${short ? `-${short}, ` : ""}--${flag}${value ? ` <${value}>` : ""}`, description] as const,
  );
  return `${usage(name, command)}\n\n${command.summary}\n\n${columns([...flags, ["-h, --help", "Show this."]])}`;
}
