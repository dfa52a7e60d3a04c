// The result columns of one SELECT or RETURNING, before their values are known.

import type { ExprResultColumn, ResultColumn } from "sqlite3-parser";
import { foldCase } from "../../../runtime/sql-text/identifier.js";
import type { Span } from "../analysis.js";
import { unwrap, withoutCollation } from "../syntax/nodes.js";
import { endOf, spanOf, tokenIndexAt } from "../syntax/tokens.js";
import { infer } from "./expression.js";
import { fieldValue } from "./facts.js";
import { starField, type From } from "./from.js";
import { fieldOf, isReference, nameOf, reportUnknownQualifier } from "./names.js";
import type { Alias, Field, Scope, Source } from "./scope.js";
import type { Value } from "./value.js";

export interface Output {
  /** The name that SQLite gives it in a result. */
  readonly name: string;
  /** The name that SQLite gives it in a subquery, where it goes by the text and not by the schema. */
  readonly innerName: string;
  /** Its expression, or its `*`. */
  readonly span: Span;
  /** Absent if it comes from a `*`. */
  readonly written?: ExprResultColumn;
  /** The column that it simply is, and the item of FROM that it counts toward. */
  readonly field?: Field;
  readonly source?: Source;
  /** Whether ORDER BY takes its name before that of any column. That is so after AS, and for the columns of a `*`. */
  readonly isNamed: boolean;
  /** The places that refer to it by that name. */
  readonly references: Span[];
}

export interface Outputs {
  readonly outputs: readonly Output[];
  /** A `*` stands for the columns of a table that is not known. */
  readonly faulty: boolean;
}

export function listOutputs(columns: readonly ResultColumn[], from: From | undefined, scope: Scope): Outputs {
  const { context } = scope;
  let faulty = false;
  const outputs = columns.flatMap((column): Output[] => {
    if (column.type === "ExprResultColumn") return [writtenOutput(column, scope)];
    const { tokens } = context.parsed;
    // The parser's span of a star starts at the first column of the list.
    const star = tokens[tokenIndexAt(tokens, endOf(column)) - 1]!;
    const table = column.type === "TableStarResultColumn" ? column.table : undefined;
    const span = { start: (table ?? star).span.offset, end: endOf(star) };
    const sources = scope.sources.filter(({ keys }) => !table || keys.includes(foldCase(table.text)));
    if (table && sources.length === 0) reportUnknownQualifier(table, scope.sources, scope);
    faulty ||= sources.length === 0 || sources.some(({ relation }) => relation.faulty);
    const fields = table ? sources.flatMap((source) => source.fields) : scope.fields;
    context.descend(0, fields.length, span);
    return fields
      .filter((own) => !own.column.hidden)
      .map((own) => {
        const field = table && from ? starField(from, own) : own;
        const { name } = own.column;
        return { name, innerName: name, span, field, source: own.source, isNamed: true, references: [] };
      });
  });
  return { outputs, faulty };
}

function writtenOutput(written: ExprResultColumn, scope: Scope): Output {
  const { expr } = written;
  const alias = written.alias?.name.text;
  const text = scope.context.textOf(expr);
  const field = fieldOf(expr, scope);
  const [bare, uncollated] = [unwrap(expr), withoutCollation(expr)];
  const name = alias ?? (field && !field.merges ? field.column.name : field && isReference(bare) ? nameOf(bare) : text);
  const innerName = alias ?? (isReference(uncollated) ? nameOf(uncollated) : text);
  const source = field && scope.sources.includes(field.source) ? field.source : undefined;
  return { name, innerName, span: spanOf(expr), written, field, source, isNamed: alias !== undefined, references: [] };
}

export function aliasesOf(outputs: readonly Output[]): Alias[] {
  return outputs.flatMap(({ written, name, references }) =>
    written?.alias ? [{ key: foldCase(name), expr: written.expr, references }] : [],
  );
}

export function inferOutput({ written, field }: Output, scope: Scope): Value {
  return written ? infer(written.expr, scope) : fieldValue(field!, scope.facts);
}
