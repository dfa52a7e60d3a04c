import { hasName, sameDefault } from "../schema/compare.js";
import { isLiteral } from "../schema/ddl.js";
import { clauseOf, type Clause, type TableDefinition } from "../schema/table-definition.js";
import { findNamed } from "../sql-text/identifier.js";
import { ROWID_NAMES } from "./rebuild.js";
import type { Merge } from "./reshape.js";

/** Whether adding and dropping columns with ALTER TABLE gets from the one definition to the other. */
export function canAlter({ change, live, doomed }: Merge, next: TableDefinition): boolean {
  const now = live.definition;
  const added = next.columns.filter(({ name }) => !findNamed(now.columns, name)).map(({ name }) => name);
  const isPlain = ({ kind, owner }: Clause): boolean =>
    owner !== undefined && hasName(doomed, owner) && kind !== "primary" && kind !== "unique";
  const addable = (name: string): boolean => {
    const value = clauseOf(next, name, "default")?.value ?? "NULL";
    const needsValue = clauseOf(next, name, "notNull") && sameDefault(value);
    return clauseOf(next, name, "generated") ? added.length === 1 : isLiteral(value) && !needsValue;
  };
  return (
    change.fill.length === 0 &&
    next.strict === now.strict &&
    next.withoutRowId === now.withoutRowId &&
    now.columns.every(({ name, type }) => hasName(doomed, name) || findNamed(next.columns, name)?.type === type) &&
    now.clauses.every((clause) => next.clauses.includes(clause) || isPlain(clause)) &&
    next.clauses.every((clause) => now.clauses.includes(clause) || added.includes(clause.owner!)) &&
    added.every(addable) &&
    ![...added, ...doomed].some((name) => hasName(ROWID_NAMES, name)) &&
    // Each DROP COLUMN rewrites the whole table. Beside a generated column, full-text triggers name every other one.
    doomed.length <= ([...now.clauses, ...next.clauses].some(({ kind }) => kind === "generated") ? 0 : 1)
  );
}
