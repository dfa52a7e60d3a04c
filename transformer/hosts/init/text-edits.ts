// Edits to JSON and JavaScript that leave comments and layout as they are.

import type TS from "typescript";
import { ts } from "../../compiler-api.js";

type List = TS.ObjectLiteralExpression | TS.ArrayLiteralExpression;

export function splice(text: string, start: number, end: number, inserted: string): string {
  return text.slice(0, start) + inserted + text.slice(end);
}

export function newLineOf(text: string): string {
  return text.includes("\r\n") ? "\r\n" : "\n";
}

export function memberOf(object: TS.ObjectLiteralExpression, key: string): TS.ObjectLiteralElementLike | undefined {
  return object.properties.findLast(({ name }) => name && "text" in name && name.text === key);
}

function indentAt(text: string, position: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", position) + 1))![0];
}

/** The text of the file with one more item at the end of a list. */
export function append(file: TS.SourceFile, list: List, item: string): string {
  const { text } = file;
  const items = ts.isObjectLiteralExpression(list) ? list.properties : list.elements;
  const last = items.at(-1);
  const closing = list.end - 1;
  // After any comments, which belong to the items before.
  const end = text.slice(0, closing).trimEnd().length;
  if (!text.slice(end, closing).includes("\n")) {
    const padding = ts.isObjectLiteralExpression(list) ? " " : "";
    return last ? splice(text, last.end, last.end, `, ${item}`) : splice(text, end, closing, padding + item + padding);
  }
  const indent = last ? indentAt(text, last.getStart(file)) : `${indentAt(text, closing)}  `;
  const extended = splice(text, end, end, `${newLineOf(text)}${indent}${item}${items.hasTrailingComma ? "," : ""}`);
  return last && !items.hasTrailingComma ? splice(extended, last.end, last.end, ",") : extended;
}

function spell(value: unknown): string {
  return JSON.stringify(value, null, 1)
    .replace(/(?<=\[)\n *|\n *(?=\])/g, "")
    .replace(/\n */g, " ");
}

/** Follows `path` as far as it exists. `change` edits the value at its end; where that is missing, `fresh` is added. */
function editJson(
  text: string,
  path: readonly string[],
  fresh: unknown,
  change: (file: TS.SourceFile, node: TS.Expression) => string,
): string {
  const nested = (keys: readonly string[]): unknown => keys.reduceRight((value, key) => ({ [key]: value }), fresh);
  const file = ts.parseJsonText("file.json", text);
  let node: TS.Expression | undefined = file.statements[0]?.expression;
  if (!node) return `${text}${spell(nested(path))}${newLineOf(text)}`;
  for (const [depth, key] of path.entries()) {
    if (!ts.isObjectLiteralExpression(node))
      return splice(text, node.getStart(file), node.end, spell(nested(path.slice(depth))));
    const member = memberOf(node, key) as TS.PropertyAssignment | undefined;
    if (!member) return append(file, node, `${spell(key)}: ${spell(nested(path.slice(depth + 1)))}`);
    node = member.initializer;
  }
  return change(file, node);
}

export function setJson(text: string, path: readonly string[], value: unknown): string {
  return editJson(text, path, value, (file, node) => splice(text, node.getStart(file), node.end, spell(value)));
}

/** Adds to an array. If the file has none, it starts with `inherited`. */
export function pushJson(text: string, path: readonly string[], item: unknown, inherited: readonly unknown[]): string {
  return editJson(text, path, [...inherited, item], (file, node) =>
    ts.isArrayLiteralExpression(node) ? append(file, node, spell(item)) : setJson(text, path, [item]),
  );
}

/** Adds a member to the first object of an array that holds one of `marks` as a value. Without one, nothing changes. */
export function extendItem(
  text: string,
  path: readonly string[],
  marks: readonly string[],
  key: string,
  value: unknown,
): string {
  const file = ts.parseJsonText("file.json", text);
  const valueOf = (member: TS.ObjectLiteralElementLike | undefined) =>
    (member as TS.PropertyAssignment | undefined)?.initializer;
  const list = path.reduce<TS.Expression | undefined>(
    (node, step) => (node && ts.isObjectLiteralExpression(node) ? valueOf(memberOf(node, step)) : undefined),
    file.statements[0]?.expression,
  );
  const isMark = (node: TS.Expression | undefined): boolean =>
    !!node && ts.isStringLiteral(node) && marks.includes(node.text);
  const item = (list && ts.isArrayLiteralExpression(list) ? [...list.elements] : [])
    .filter(ts.isObjectLiteralExpression)
    .find(({ properties }) => properties.map(valueOf).some(isMark));
  return item && !memberOf(item, key) ? append(file, item, `${spell(key)}: ${spell(value)}`) : text;
}
