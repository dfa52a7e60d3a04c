import { locate, type Location } from "../diagnostics/location.js";
import type { Literal } from "./literal.js";

const SQL_OPTIONS = new Set(["sql", "where", "orderBy", "checks", "defaultValue", "generated", "fill"]);
/** Quoted text and block comments are matched only to pass over them. */
const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|\/\*[^]*?\*\/|--[^\n]*/g;

/** Each `--` comment in an annotation's SQL that runs on into the next of several joined strings. */
export function commentsAcrossJoins(literal: Literal, isSql = false): Location[] {
  if (literal.kind === "array") return literal.items.flatMap((item) => commentsAcrossJoins(item, isSql));
  if (literal.kind === "object")
    return literal.entries.flatMap(({ key, value }) => commentsAcrossJoins(value, isSql || SQL_OPTIONS.has(key)));
  if (literal.kind !== "string" || !isSql || !literal.joins?.length) return [];
  const { source, joins } = literal;
  return [...source.text.matchAll(QUOTED_OR_COMMENT)].flatMap(({ 0: found, index }) => {
    const swallowsSql = (join: number): boolean => join > index + 1 && /^\s*(?!--)\S/.test(found.slice(join - index));
    return found.startsWith("--") && joins.some(swallowsSql) ? locate(source, index, index + 2) : [];
  });
}
