// Every message about SQL that runs without complaint, but seldom does what it seems to say.

import { withFix } from "./meaning-messages.js";
import { problem } from "./problem.js";

export const trapMessages = {
  comparedWithNull: (sql: string | undefined) => {
    const cause = "No value equals NULL or differs from it, not even NULL.";
    return sql ? withFix("NULL_COMPARISON", cause, sql) : problem("NULL_COMPARISON", `${cause} Test with IS NULL.`);
  },
  comparedWithNullable: (parameter: string, sql: string) =>
    withFix("NULL_COMPARISON", `${parameter} may be null, and then this holds for no row.`, sql, "make it required"),
  notInNullable: (label: string, reason: string) =>
    problem(
      "NULL_COMPARISON",
      `NOT IN holds for no row once its list has a NULL, and ${label} may be NULL: ${reason}. ` +
        `Add WHERE ${label} IS NOT NULL to the subquery, or use NOT EXISTS.`,
    ),
  notInNullableList: (parameter: string) =>
    problem(
      "NULL_COMPARISON",
      `NOT IN holds for no row once its list has a NULL, and ${parameter} may give one. Take null out of its type.`,
    ),
  nullableAssignment: (label: string, reason: string, target: string) =>
    problem(
      "NULLABLE_ASSIGNMENT",
      `${target} cannot be NULL, and ${label} may be: ${reason}. Write coalesce(${label}, …), or rule NULL out with WHERE.`,
    ),
  andInSet: (target: string, other: string, sql: string) =>
    withFix("AND_IN_SET", `This gives ${target} the outcome of a condition, and leaves ${other} alone.`, sql),
  constantTerm: (clause: string, term: string, column: string | undefined) => {
    const cause = `${term} is the same in every row, so it does nothing in ${clause}.`;
    return column
      ? withFix("CONSTANT_TERM", cause, column)
      : problem("CONSTANT_TERM", `${cause} Name a column, or choose one with CASE ${term} WHEN … END.`);
  },
  literalAfterOr: (literal: string, sql: string) =>
    withFix("CONSTANT_TERM", `${literal} is a condition by itself here, and the same in every row.`, sql),
  outerColumn: (name: string, inner: string, outer: string, columns: readonly string[]) =>
    problem(
      "OUTER_COLUMN",
      `${inner} has no column "${name}", so this is the one of the outer query. ` +
        `Choose from: ${columns.join(", ")}. If you mean the outer one, write ${outer}.`,
    ),
  selfComparison: (label: string, parameter: string | undefined) => {
    const cause = `Both sides are the same column, ${label}.`;
    return parameter
      ? withFix("SELF_COMPARISON", cause, parameter)
      : problem("SELF_COMPARISON", `${cause} Qualify each with its table.`);
  },
  integerDivision: (column: string, sql: string) =>
    withFix(
      "INTEGER_DIVISION",
      `${column} is stored as an integer whenever it is whole, and dividing integers drops the fraction.`,
      sql,
      `say what ${column} holds, with @ColumnInfo({ type: "REAL" }) or "INTEGER"`,
    ),
  misalignedInsert: (name: string, target: string, table: string, columns: readonly string[]) =>
    problem(
      "MISALIGNED_INSERT",
      `"${name}" goes into ${table}.${target}, since values are matched by position. ` +
        `List the columns in the order of the values: INSERT INTO ${table} (${columns.join(", ")}).`,
    ),
  missingComma: (expression: string, alias: string) =>
    withFix(
      "MISSING_COMMA",
      `"${alias}" is a column, but here it only renames ${expression}.`,
      `${expression}, ${alias}`,
      "put AS between them",
    ),
};
