// What the database writes into a column by itself must read back as the column's type.

import { quote } from "../../runtime/schema/identifier.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { classesOf, isNumeric, overlap, storedValues } from "../model/codec.js";
import type { ColumnModel, EntityModel } from "../model/model.js";
import type { ResultColumn } from "../sql/analysis.js";
import type { Scope } from "./scope.js";

/** The value of a string or number, as text, which is how the column's affinity will see it. */
function literalIn(sql: string): string | undefined {
  const [, text, number] = /^[\s(]*(?:'((?:[^']|'')*)'|(-?\d+(?:\.\d+)?))[\s)]*$/.exec(sql) ?? [];
  return text?.replaceAll("''", "'") ?? number;
}

const isNumber = (text: string): boolean => text.trim() !== "" && !Number.isNaN(Number(text));

function readsBack({ codec }: ColumnModel, sql: string, { classes }: ResultColumn): boolean {
  const literal = literalIn(sql);
  const wanted = classesOf(codec);
  if (codec.kind === "choice" && literal !== undefined) {
    return storedValues(codec).some((each) => each === (typeof each === "number" ? Number(literal) : literal));
  }
  if (codec.kind === "date" && isWholeSeconds(sql)) return codec.unit === "seconds";
  if (!wanted?.every(isNumeric) || overlap(wanted, classes)) return true;
  // Affinity turns text into a number where it can, so only some text surely stays what it is.
  return literal === undefined ? !isTextualTime(sql) : isNumber(literal);
}

const isWholeSeconds = (sql: string): boolean => /^[\s(]*(unixepoch\s*\(|strftime\s*\(\s*'%s')[^()]*[\s)]*$/i.test(sql);
const isTextualTime = (sql: string): boolean =>
  /^[\s(]*(current_(date|time|timestamp)|(date|time|datetime)\s*\([^()]*)[\s)]*$/i.test(sql);

function fixFor({ codec, property }: ColumnModel, sql: string): string {
  if (codec.kind === "choice") {
    const stored = storedValues(codec).map((each) => (typeof each === "string" ? `'${each}'` : each));
    return `Choose from: ${stored.join(", ")}.`;
  }
  if (codec.kind !== "date" && !isTextualTime(sql)) return `Give it a value of the type ${property.type.text}.`;
  return 'Milliseconds are "unixepoch() * 1000"; storeAs: "seconds" takes "unixepoch()", and "text" "CURRENT_TIMESTAMP".';
}

export function checkDefaults(scope: Scope, table: EntityModel, reporter: Reporter): void {
  for (const column of table.columns) {
    const annotation = column.property.annotations.ColumnInfo;
    const option = column.generated ? "generated" : "defaultValue";
    const sql = annotation?.options[option];
    if (sql === undefined) continue;
    // Faulty SQL has been reported with the schema.
    const analysis = scope.catalog.analyze(`SELECT (${sql}\n) FROM ${quote(table.name)}`);
    if (!analysis.ok || readsBack(column, sql, analysis.columns[0]!)) continue;
    reporter
      .within([...table.object.annotations.suppressed, ...column.property.annotations.suppressed])
      .report(
        messages.unreadableDefault(column.name, column.property.type.text, fixFor(column, sql)),
        optionLocation(annotation!, option),
      );
  }
}
