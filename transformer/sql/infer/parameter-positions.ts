// The places where a parameter may stand for something else than one value.

import type { InListExpr } from "sqlite3-parser";
import type { Context } from "./context.js";

export function noteListParameters({ rhs: items = [] }: InListExpr, context: Context): void {
  if (items.length === 1 && items[0]!.type === "VariableExpr") context.positions.set(items[0]!.span.offset, "list");
}
