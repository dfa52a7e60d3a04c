import { rowHolders } from "../../runtime/migration/pair-tables.js";
import type { Hints } from "../../runtime/migration/plan.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import { sameSql } from "../../runtime/sql-text/normalize.js";
import { listHints, sameSubject, subjectOf, type Hint } from "./hints.js";
import { BumpRefusal } from "./refusal.js";

/** What becomes of a hint that was written to run beside `done`, and is to run after it. */
function carry(hint: Hint, done: readonly Hint[]): Hint[] {
  const twin = done.find((other) => sameSubject(hint, other));
  if (twin) {
    // Run twice, a conversion would spoil the values.
    if (hint.kind === "fill" && twin.kind === "fill") return sameSql(hint.sql, twin.sql) ? [] : [hint];
    if (hint.kind === "delete" && twin.kind === "delete") return [];
    if (hint.kind === "rename" && twin.kind === "rename" && sameName(hint.to, twin.to)) return [];
    throw new BumpRefusal(
      `The two branches do different things to ${subjectOf(hint)}. Remove that hint from the step that is to move, ` +
        "and say with an option what should happen after the other step.",
    );
  }
  const fateOf = (column?: string): Hint | undefined =>
    done.find((other) => sameSubject(other, { kind: "delete", table: hint.table, ...(column && { column }) }));
  const [table, column] = [fateOf(), hint.column === undefined ? undefined : fateOf(hint.column)];
  if (table?.kind === "delete" || column?.kind === "delete") return [];
  return [
    {
      ...hint,
      ...(table?.kind === "rename" && { table: table.to }),
      ...(column?.kind === "rename" && { column: column.to }),
    },
  ];
}

/** The hints of one branch's step, in the names that the other branch's `steps` lead to. */
export function carryHints(hints: Hints, steps: readonly Hints[], merged: Schema): Hint[] {
  const carried = steps.reduce(
    (moving, step) => moving.flatMap((hint) => carry(hint, listHints(step))),
    listHints(hints),
  );
  const lost = carried.find(({ kind, table }) => kind === "fill" && !findNamed(rowHolders(merged), table));
  if (lost)
    throw new BumpRefusal(`The step that is to move fills ${subjectOf(lost)}, whose table is gone. Correct that hint.`);
  return carried;
}
