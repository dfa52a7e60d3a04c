// A step's hints as a flat list, which is easier to add to and to translate than the nested options.

import type { Hints } from "../../runtime/migration/plan.js";
import { sameName } from "../../runtime/sql-text/identifier.js";

/** Renames and deletions have the old names, and concern the table if they have no column. A fill has the new names. */
export type Hint =
  | { readonly kind: "rename"; readonly table: string; readonly column?: string; readonly to: string }
  | { readonly kind: "delete"; readonly table: string; readonly column?: string }
  | { readonly kind: "fill"; readonly table: string; readonly column: string; readonly sql: string };

export const subjectOf = ({ table, column }: { readonly table: string; readonly column?: string }): string =>
  column === undefined ? table : `${table}.${column}`;

export function listHints(hints: Hints): Hint[] {
  const entries = <Value>(record: Readonly<Record<string, Value>> = {}): [string, Value][] => Object.entries(record);
  return [
    ...entries(hints.renameTables).map(([table, to]): Hint => ({ kind: "rename", table, to })),
    ...(hints.deleteTables ?? []).map((table): Hint => ({ kind: "delete", table })),
    ...entries(hints.renameColumns).flatMap(([table, columns]) =>
      entries(columns).map(([column, to]): Hint => ({ kind: "rename", table, column, to })),
    ),
    ...entries(hints.deleteColumns).flatMap(([table, columns]) =>
      columns.map((column): Hint => ({ kind: "delete", table, column })),
    ),
    ...entries(hints.fill).flatMap(([table, columns]) =>
      entries(columns).map(([column, sql]): Hint => ({ kind: "fill", table, column, sql })),
    ),
  ];
}

function withHint(hints: Hints, hint: Hint): Hints {
  const { table, column } = hint;
  const ofTable = <Value>(record: Readonly<Record<string, Value>> = {}): Value | undefined =>
    Object.hasOwn(record, table) ? record[table] : undefined;
  const { renameTables, deleteTables = [], renameColumns, deleteColumns, fill } = hints;
  if (hint.kind === "fill")
    return { ...hints, fill: { ...fill, [table]: { ...ofTable(fill), [hint.column]: hint.sql } } };
  if (hint.kind === "delete")
    return column === undefined
      ? { ...hints, deleteTables: [...deleteTables, table] }
      : { ...hints, deleteColumns: { ...deleteColumns, [table]: [...(ofTable(deleteColumns) ?? []), column] } };
  return column === undefined
    ? { ...hints, renameTables: { ...renameTables, [table]: hint.to } }
    : { ...hints, renameColumns: { ...renameColumns, [table]: { ...ofTable(renameColumns), [column]: hint.to } } };
}

export const nestHints = (hints: readonly Hint[]): Hints => hints.reduce(withHint, {});

/** Whether two hints answer the same question. */
export function sameSubject(left: Hint, right: Hint): boolean {
  return (
    (left.kind === "fill") === (right.kind === "fill") &&
    sameName(left.table, right.table) &&
    sameName(left.column ?? "", right.column ?? "")
  );
}

/** The later hints take the place of earlier ones about the same thing. */
export function overridden(earlier: readonly Hint[], later: readonly Hint[]): Hint[] {
  return [...earlier.filter((hint) => !later.some((other) => sameSubject(hint, other))), ...later];
}

export function describeHint(hint: Hint): string {
  if (hint.kind === "fill") return `fill ${subjectOf(hint)} with ${hint.sql}`;
  return hint.kind === "rename" ? `rename ${subjectOf(hint)} to ${hint.to}` : `delete ${subjectOf(hint)}`;
}
