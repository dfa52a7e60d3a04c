// Pieces of JavaScript. Every name and text of the user's passes through here.

const WIDTH = 100;
const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

export function string(text: string): string {
  if (NEEDS_NO_ESCAPE.test(text)) return `"${text}"`;
  const json = JSON.stringify(text).replace(
    /[\u2028\u2029\u0085]/g,
    (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  // SQL is full of double quotes, and reads better without a backslash before each.
  return text.includes('"') && !text.includes("'")
    ? `'${json.slice(1, -1).replace(/\\(.)/g, (escape, next) => (next === '"' ? next : escape))}'`
    : json;
}

/** In an object literal, only a computed `__proto__` makes a property. */
export function key(name: string): string {
  if (name === "__proto__" || name === "constructor") return `[${string(name)}]`;
  return IDENTIFIER.test(name) ? name : string(name);
}

export function access(object: string, name: string, optional = false): string {
  return IDENTIFIER.test(name)
    ? `${object}${optional ? "?." : "."}${name}`
    : `${object}${optional ? "?." : ""}[${string(name)}]`;
}

export function indent(code: string): string {
  return `  ${code.includes("\n") ? code.replace(/\n(?=.)/g, "\n  ") : code}`;
}

function enclose(opening: string, items: readonly string[], closing: string, padding = ""): string {
  const line = items.join(", ");
  if (items.length === 0) return opening + closing;
  if (line.length <= WIDTH && !line.includes("\n")) return opening + padding + line + padding + closing;
  return `${opening}\n${items.map((item) => `${indent(item)},\n`).join("")}${closing}`;
}

export function array(items: readonly string[]): string {
  return enclose("[", items, "]");
}

export function call(callee: string, ...args: readonly string[]): string {
  return args.length > 2 && args.join().length > WIDTH
    ? enclose(`${callee}(`, args, ")")
    : `${callee}(${args.join(", ")})`;
}

export function objectOf(entries: readonly (readonly [string, string])[]): string {
  return enclose(
    "{",
    entries.map(([name, code]) => `${key(name)}: ${code}`),
    "}",
    " ",
  );
}

/** Members without code are left out. */
export function object(members: Readonly<Record<string, string | undefined | false>>): string {
  const items: string[] = [];
  for (const name of Object.keys(members)) if (members[name]) items.push(`${key(name)}: ${members[name]}`);
  return enclose("{", items, "}", " ");
}

/** JSON data as an expression. */
export function data(value: unknown): string {
  if (typeof value === "string") return string(value);
  if (Array.isArray(value)) return array(value.map(data));
  if (typeof value !== "object" || value === null) return String(value);
  const items: string[] = [];
  for (const [name, member] of Object.entries(value))
    if (member !== undefined) items.push(`${key(name)}: ${data(member)}`);
  return enclose("{", items, "}", " ");
}

/** An array of data, unless it is empty. */
export function dataIfAny(values: readonly unknown[] | undefined): string | undefined {
  return values?.length ? data(values) : undefined;
}

export function arrow(parameters: readonly string[], body: string): string {
  return `(${parameters.join(", ")}) => ${body.startsWith("{") ? `(${body})` : body}`;
}

export function block(head: string, statements: readonly string[], separator = "\n"): string {
  return statements.length === 0 ? `${head} {}` : `${head} {\n${statements.map(indent).join(separator)}\n}`;
}

/** Joins words into one identifier. */
export function camelCase(...words: readonly string[]): string {
  const parts = words
    .join(" ")
    .split(/[^A-Za-z\d]+/)
    .filter(Boolean);
  const name = parts
    .map((part, index) => (index > 0 ? part[0]!.toUpperCase() : part[0]!.toLowerCase()) + part.slice(1))
    .join("");
  return (/^[A-Za-z]/.test(name) ? name : `_${name}`).slice(0, 60);
}
