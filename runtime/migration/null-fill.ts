// A fill such as `coalesce(priority, 0)` gives NULL a value, and converts none of the others.

import { sameName, unquote } from "../sql-text/identifier.js";
import { closingOf, tokenize } from "../sql-text/tokens.js";
import type { HarmfulChange } from "./meaning-change.js";

/** The fill, with other SQL in place of the column. */
type NullFill = (value: string) => string;

/** Absent unless the fill replaces only NULL in this column. */
export function asNullFill(fill: string, column: string): NullFill | undefined {
  const tokens = tokenize(fill);
  const [call, open, first, comma] = tokens;
  if (!/^(coalesce|ifnull)$/.test(call?.text ?? "") || open?.text !== "(" || comma?.text !== ",") return undefined;
  const isColumn = first!.raw[0] !== "'" && sameName(unquote(first!.raw), column);
  if (!isColumn || closingOf(tokens, 1) !== tokens.length - 1) return undefined;
  return (value) => fill.slice(0, first!.start) + value + fill.slice(first!.end);
}

/** The change, with fills that still replace NULL. */
export function insideNullFill(change: HarmfulChange, nullFill: NullFill): HarmfulChange {
  const { fill, fillForMilliseconds } = change;
  return {
    ...change,
    fill: fill && nullFill(fill),
    fillForMilliseconds: fillForMilliseconds && nullFill(`${fillForMilliseconds} + 0`),
  };
}
