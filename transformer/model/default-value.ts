// What the database writes into a column by itself must read back as the column's type.

import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { classesOf, isNumeric, storedValues } from "./codec.js";
import type { Leaf } from "./leaves.js";
import type { Codec } from "./model.js";

/** The value of a string or number, as text, which is how the column's affinity will see it. */
function literalIn(sql: string): string | undefined {
  const [, text, number] = /^[\s(]*(?:'((?:[^']|'')*)'|(-?\d+(?:\.\d+)?))[\s)]*$/.exec(sql) ?? [];
  return text?.replaceAll("''", "'") ?? number;
}

const isNumber = (text: string): boolean => text.trim() !== "" && !Number.isNaN(Number(text));

/** False only where that is plain from the SQL. */
export function readsBack(codec: Codec, sql: string): boolean {
  const literal = literalIn(sql);
  if (codec.kind === "choice" && literal !== undefined) {
    return storedValues(codec).some((each) => each === (typeof each === "number" ? Number(literal) : literal));
  }
  if (codec.kind === "date" && isWholeSeconds(sql)) return codec.unit === "seconds";
  if (!classesOf(codec)?.every(isNumeric)) return true;
  // Affinity turns text into a number where it can, so only some text surely stays what it is.
  return literal === undefined ? !isTextualTime(sql) : isNumber(literal);
}

const isWholeSeconds = (sql: string): boolean => /^[\s(]*(unixepoch\s*\(|strftime\s*\(\s*'%s')[^()]*[\s)]*$/i.test(sql);
const isTextualTime = (sql: string): boolean =>
  /^[\s(]*(current_(date|time|timestamp)|(date|time|datetime)\s*\([^()]*)[\s)]*$/i.test(sql);

function fixFor(codec: Codec, type: string, sql: string): string {
  if (codec.kind === "choice") {
    const stored = storedValues(codec).map((each) => (typeof each === "string" ? `'${each}'` : each));
    return `Choose from: ${stored.join(", ")}.`;
  }
  if (codec.kind !== "date" && !isTextualTime(sql)) return `Give it a value of the type ${type}.`;
  return 'Milliseconds are "unixepoch() * 1000"; storeAs: "seconds" takes "unixepoch()", and "text" "CURRENT_TIMESTAMP".';
}

export function checkDefault({ name, property }: Leaf, codec: Codec, reporter: Reporter): void {
  const { ColumnInfo, suppressed } = property.annotations;
  for (const option of ["defaultValue", "generated"] as const) {
    const sql = ColumnInfo?.options[option];
    if (sql === undefined || readsBack(codec, sql)) continue;
    const type = property.type.text;
    const problem = messages.unreadableDefault(name, type, fixFor(codec, type, sql));
    reporter.within(suppressed).report(problem, optionLocation(ColumnInfo!, option));
  }
}
