import type { CommonTableExpr, With } from "sqlite3-parser";
import { foldCase } from "../../../runtime/sql-text/identifier.js";
import { nameMessages, statementMessages } from "../../diagnostics/sql-messages.js";
import { spanOf } from "../syntax/tokens.js";
import { features } from "../versions.js";
import { distinctNames } from "./output-names.js";
import { FAULTY, relationColumn, type Relation } from "./relation.js";
import type { Scope } from "./scope.js";
import { inferSelect } from "./select.js";
import { oneOf, UNKNOWN_VALUE, type Value } from "./value.js";

export interface WithScope {
  readonly scope: Scope;
  /** Checks the CTEs that nothing has used. */
  finish(): void;
}

/** Each CTE is worked out once, on first use, since one may name another that is written after it. */
export function withCommonTables(clause: With | undefined, outer: Scope): WithScope {
  if (!clause) return { scope: outer, finish() {} };
  const definitions = new Map(clause.ctes.map((cte) => [foldCase(cte.tblName.text), cte]));
  const known = new Map<CommonTableExpr, () => Relation>();
  const find = (key: string): Relation | undefined => {
    const cte = definitions.get(key);
    if (!cte) return outer.commonTables?.find(key);
    if (!known.has(cte)) {
      const relation = outer.context.measure(() => inferCommonTable(cte, scope, (itself) => known.set(cte, itself)));
      known.set(cte, () => relation);
    }
    return known.get(cte)!();
  };
  const names = [...clause.ctes.map((cte) => cte.tblName.text), ...(outer.commonTables?.names ?? [])];
  const scope: Scope = { ...outer, commonTables: { names, find } };
  return { scope, finish: () => [...definitions.keys()].forEach(find) };
}

/** A recursive CTE is read again, with the rows that it gave, until it gives nothing of a new kind. */
function inferCommonTable(cte: CommonTableExpr, scope: Scope, provide: (itself: () => Relation) => void): Relation {
  const { context } = scope;
  const name = cte.tblName.text;
  if (cte.materialized !== "Any") context.uses(features.materialized, cte.tblName);
  const declared = cte.columns && distinctNames(cte.columns.map((column) => column.colName.text));
  const rename = (relation: Relation): Relation => {
    const columns = declared?.map((column, at) =>
      relationColumn(column, relation.columns[at]?.value ?? UNKNOWN_VALUE, { shows: relation.columns[at]?.shows }),
    );
    return { ...relation, name, columns: columns ?? relation.columns, faulty: relation.faulty && !declared };
  };

  let assumed: Relation | undefined;
  let selfUses = 0;
  provide(() => {
    selfUses++;
    if (!assumed) context.suspect(nameMessages.circular(name), cte.tblName);
    return assumed ?? FAULTY;
  });
  const reader = declared ? "positions" : "names";
  const start = (soFar: Relation): void => void (selfUses === 0 && (assumed = rename(soFar)));
  let selection = inferSelect(cte.select, scope, reader, start);
  if (declared && !selection.faulty && declared.length !== selection.columns.length) {
    const problem = statementMessages.columnCount(
      `The SELECT of ${name}`,
      selection.columns.length,
      "its list of columns has",
      declared.length,
    );
    context.suspect(problem, cte.tblName);
  }
  if (selfUses > 1) context.uses(features.severalRecursiveArms, cte.tblName);
  if (selfUses === 0 || !assumed) return rename(selection);

  for (let before: Relation = assumed; ; before = assumed) {
    const found = rename(selection);
    const columns = before.columns.map((column, at) => ({
      ...column,
      value: withAnyDepth(oneOf([column.value, found.columns[at]?.value ?? UNKNOWN_VALUE])),
    }));
    assumed = { ...found, columns };
    if (columns.every(({ value }, at) => summary(value) === summary(before.columns[at]!.value))) return assumed;
    // What was found on the first rows alone need not hold of all.
    const { start, end } = spanOf(cte.select);
    context.findings = context.findings.filter(({ span }) => span.start < start || span.end > end);
    selection = inferSelect(cte.select, scope, reader);
  }
}

/** Equal for JSON that one call has made. */
function madeAt(json: NonNullable<Value["json"]>): unknown {
  const member =
    json.kind === "array"
      ? json.item
      : json.kind === "record"
        ? json.value
        : json.kind === "tuple"
          ? json.items[0]
          : json.entries[0]?.value;
  return member?.site?.expr;
}

/** Each round can give further values, and nest JSON deeper. Only what all rounds have in common is kept. */
function withAnyDepth(value: Value): Value {
  const [first, ...others] = value.arms ?? [];
  const isPassedOn = first?.json && others.every(({ json }) => json && madeAt(json) === madeAt(first.json!));
  return { ...value, arms: undefined, json: isPassedOn ? first.json : undefined };
}

/** Each part of this can change only a few times as values are merged, so the search ends. */
function summary(value: Value): string {
  const { classes, nullability, origins, parameters, computed, nullFrom, nonZero, constant, meaning } = value;
  return [
    classes?.length,
    nullability.kind,
    origins.length,
    parameters.length,
    computed,
    nullFrom.length,
    !!nonZero,
    constant,
    meaning?.kind,
  ].join();
}
