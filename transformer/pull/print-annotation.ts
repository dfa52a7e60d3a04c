import { tokenize } from "../../runtime/sql-text/tokens.js";

export type Literal = string | number | boolean | undefined | readonly Literal[] | Options;
export type Options = { readonly [option: string]: Literal };

export const WIDTH = 100;

/** Options that say nothing are left out. */
const givenIn = (options: Options): [string, Literal][] =>
  Object.entries(options).filter(([, value]) => value !== undefined && value !== false);

function inline(value: Literal): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (typeof value === "object") {
    return `{ ${givenIn(value as Options)
      .map(([key, item]) => `${key}: ${inline(item)}`)
      .join(", ")} }`;
  }
  return JSON.stringify(value)
    .replaceAll("*/", "*\\/")
    .replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}

/** On one line if there is room, else with a line for each member. */
function layOut(prefix: string, value: Literal, suffix: string, room: number): string[] {
  const line = prefix + inline(value) + suffix;
  if (line.length <= room || typeof value !== "object") return [line];
  const isList = Array.isArray(value);
  const members = isList
    ? (value as Literal[]).flatMap((item) => layOut("", item, ",", room - 2))
    : givenIn(value as Options).flatMap(([key, item]) => layOut(`${key}: `, item, ",", room - 2));
  return [prefix + (isList ? "[" : "{"), ...members.map((member) => `  ${member}`), (isList ? "]" : "}") + suffix];
}

export function annotation(name: string, options: Options = {}): string[] {
  return givenIn(options).length === 0 ? [`@${name}`] : layOut(`@${name}(`, options, ")", WIDTH - 9);
}

/** The SQL stands bare where a comment can hold it unchanged, and else as a string. */
export function viewAnnotation(sql: string, viewName: string | undefined): string[] {
  const isSafe =
    !/\*\/|^\s*@|[\u2028\u2029]|--.*'/m.test(sql) && !tokenize(sql).some(({ text }) => /[\r\n]/.test(text));
  if (isSafe) {
    const lines = sql.split(/\r\n?|\n/).map((line) => line.trimEnd());
    return [...annotation("DatabaseView", { viewName }), ...lines.filter(Boolean)];
  }
  return [`@DatabaseView(${inline(sql)}${viewName === undefined ? "" : `, ${inline({ viewName })}`})`];
}

export function docComment(lines: readonly string[]): string[] {
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */`);
  return ["/**", ...lines.map((line) => ` * ${line}`), " */"];
}
