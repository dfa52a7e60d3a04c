import { nameInFill } from "../../runtime/migration/fill-hint.js";
import { changeOfMeaning, type AnyColumn } from "../../runtime/migration/meaning-change.js";
import type { Meaning } from "../../runtime/schema/meaning.js";
import { isEncrypted } from "../../runtime/schema/stored-as.js";
import { convertTime } from "../meaning/time-sql.js";
import { knownMeaning } from "./old-world.js";

const MILLISECONDS: Meaning = { kind: "time", unit: "milliseconds" };

/** SQL over the old row that keeps what a column's values mean, if that can be known. */
export function conversionOf(source: AnyColumn, column: AnyColumn): string | undefined {
  if (isEncrypted(source) || isEncrypted(column)) return undefined;
  const [was, is] = [knownMeaning(source), knownMeaning(column)];
  if (was?.kind === "time" && is?.kind === "time") {
    return was.unit === is.unit ? undefined : convertTime(nameInFill(source.name), was.unit, is.unit);
  }
  const change = changeOfMeaning(source, column);
  return change.kind === "harmless" ? undefined : change.fill;
}

/** Like `conversionOf`, but a plain column with no recorded meaning is taken for a `Date` if the other one is a time. */
export function likelyConversionOf(source: AnyColumn, column: AnyColumn): string | undefined {
  const [was, is] = [source, column].map((each) => {
    const isPlain = each.storedAs === undefined && each.type === "INTEGER";
    return { ...each, meaning: knownMeaning(each) ?? (isPlain ? MILLISECONDS : undefined) };
  }) as [AnyColumn, AnyColumn];
  const areTimes = was.meaning?.kind === "time" && is.meaning?.kind === "time";
  return areTimes ? conversionOf(was, is) : conversionOf(source, column);
}
