import type { CompoundOperator, Limit, Select, SortedColumn } from "sqlite3-parser";
import { foldCase } from "../../../runtime/sql-text/identifier.js";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import type { StorageClass } from "../../meaning/storage-classes.js";
import { levels } from "../limits.js";
import { spanOf } from "../syntax/tokens.js";
import { withCommonTables } from "./common-tables.js";
import { refuseEncrypted, refuseMixedEncrypted } from "./encryption.js";
import { expectAlike, expectArgument, rejectNull } from "./expectations.js";
import { inferOperand, inspectSortTerm } from "./expression.js";
import { fieldValue, withFacts } from "./facts.js";
import { shownColumn } from "./filters.js";
import { checkStoredFormUse, withAgreeingArms } from "./meaning-checks.js";
import { fieldOf, isReference, nameOf } from "./names.js";
import { distinctNames, editOutputs, type Reader } from "./output-names.js";
import { relationColumn, type Relation } from "./relation.js";
import { innerScope, type Scope } from "./scope.js";
import { inferCore, positionOf, type Core } from "./select-core.js";
import { checkOuterColumn } from "./traps.js";
import {
  armsOf,
  computed,
  INTEGER,
  NEVER,
  NUMBER,
  oneOf,
  UNKNOWN_VALUE,
  withNullability,
  type Value,
} from "./value.js";

export interface Selection extends Relation {
  /** Its first arm, which names the columns. */
  readonly first: Core;
}

/** `onArm` sees the rows of the arms so far, before each further one is read. A recursive CTE starts from those. */
export function inferSelect(
  select: Select,
  outer: Scope,
  reader: Reader,
  onArm?: (soFar: Relation) => void,
): Selection {
  const { context } = outer;
  const entered = context.depth;
  const compounds = select.compounds ?? [];
  context.descend(levels.select + compounds.length * levels.arm, 0, select);
  const { depth } = context;
  const { scope, finish } = withCommonTables(select.with, outer);

  const first = inferCore(select.select, scope);
  if (reader === "subquery") for (const output of first.outputs) checkOuterColumn(output, first.scope);
  const cores = [first];
  let { values, hasRow, faulty } = first;
  const names = distinctNames(first.outputs.map((output) => (reader === "view" ? output.name : output.innerName)));
  const relation = (): Relation => ({ columns: values.map((value, at) => relationColumn(names[at]!, value)), faulty });
  for (const { operator, select: node } of compounds) {
    onArm?.(relation());
    context.depth = depth;
    const core = inferCore(node, scope);
    cores.push(core);
    if (!faulty && !core.faulty && core.values.length !== values.length) {
      context.suspect(
        statementMessages.columnCount("This SELECT", core.values.length, "the first has", values.length),
        node,
      );
    }
    const isLabelled = operator.startsWith("Union") && hasOwnLabel(core, values);
    values = values.map((value, at) => combine(operator, value, core, at, isLabelled));
    hasRow = operator.startsWith("Union") && (hasRow || core.hasRow);
  }
  for (const term of select.orderBy ?? []) inferSortTerm(term, cores, values);
  context.depth = depth;
  if (select.limit) hasRow = inferLimit(select.limit, scope) && hasRow;
  finish();
  context.depth = entered;

  for (const core of cores) {
    if (core.node.type === "SelectValues" || (reader === "existence" && cores.length === 1)) continue;
    editOutputs(core.outputs, core === first ? reader : "positions", core.scope);
  }
  if (cores.length > 1) return { ...relation(), hasRow, first };
  const columns = first.outputs.map(({ field }, at) =>
    relationColumn(names[at]!, values[at]!, { shows: field && shownColumn(field) }),
  );
  return { columns, faulty, hasRow, first, impliedBy: implications(first) };
}

/** Whether a column of literals tells the rows of this arm from the earlier ones, as in `SELECT 'sent', sent`. */
function hasOwnLabel({ values }: Core, earlier: readonly Value[]): boolean {
  return values.some(({ meaning: label }, at) => {
    const differs = ({ meaning }: Value) =>
      label?.kind === "literal" && meaning?.kind === "literal" && meaning.value !== label.value;
    const others = earlier[at] ? armsOf(earlier[at]) : [];
    return others.length > 0 && others.every(differs);
  });
}

function combine(operator: CompoundOperator, left: Value, core: Core, index: number, isLabelled: boolean): Value {
  const { context } = core.scope;
  const right = core.values[index] ?? UNKNOWN_VALUE;
  const place = core.outputs[index]?.span ?? core.node;
  const both = (operator === "UnionAll" ? refuseMixedEncrypted : refuseEncrypted)(context, oneOf([left, right]), place);
  const either = expectAlike(context, withAgreeingArms(context, both, place, isLabelled));
  if (operator !== "Except" && operator !== "Intersect") return either;
  // Only values of the left arm come through, but a number can take the right arm's affinity.
  const isNumber = (name: StorageClass): boolean => NUMBER.includes(name);
  const numbers = left.classes?.some(isNumber) ? right.classes?.filter(isNumber) : undefined;
  const kept = numbers ? { ...left, classes: oneOf([left, computed(numbers, NEVER)]).classes } : left;
  if (operator === "Except") return kept;
  const kinds = [left.nullability.kind, right.nullability.kind];
  const narrower = kinds.includes("never") ? NEVER : (kinds[1] === "unknown" ? right : left).nullability;
  return withNullability(kept, narrower);
}

/** A term names a result column by its number or its name; or, but for a compound, it is any expression. */
function inferSortTerm(term: SortedColumn, cores: readonly Core[], values: readonly Value[]): void {
  const { scope } = cores[0]!;
  const { context } = scope;
  const expr = inspectSortTerm(term, scope);
  const sortBy = (index: number): void => {
    const value = refuseEncrypted(context, values[index] ?? UNKNOWN_VALUE, expr);
    // A position cannot stand in an expression, and a compound cannot be sorted by one.
    const isRewritable = cores.length === 1 && positionOf(expr) === undefined;
    checkStoredFormUse(context, { value, place: expr }, isRewritable ? "alone" : "withOthers");
  };
  const position = positionOf(expr);
  if (position !== undefined) return sortBy(position);
  for (const core of cores) {
    const key = isReference(expr) && expr.type !== "QualifiedExpr" ? foldCase(nameOf(expr)) : undefined;
    const named = core.outputs.findIndex((output) => output.isNamed && foldCase(output.name) === key);
    if (named >= 0) {
      core.outputs[named]!.references.push(spanOf(expr));
      return sortBy(named);
    }
    const field = cores.length > 1 && fieldOf(expr, core.scope);
    const shown = field ? core.outputs.findIndex((output) => output.field === field) : -1;
    if (shown >= 0) return sortBy(shown);
  }
  checkStoredFormUse(context, { value: inferOperand(term.expr, scope), place: expr });
}

/** Whether a row is left, if there was one. */
function inferLimit(limit: Limit, outer: Scope): boolean {
  const { context } = outer;
  const scope = innerScope({ ...outer, parent: undefined, sources: [], fields: [], aliases: undefined }, [], []);
  const [count, offset] = [limit.expr, limit.offset].map((expr, index) => {
    if (!expr) return undefined;
    const [value, target] = [inferOperand(expr, scope), index === 0 ? "LIMIT" : "OFFSET"];
    expectArgument(context, value, target, INTEGER);
    rejectNull(context, value, target);
    return value;
  });
  return !!count?.constant && (!offset || offset.constant === 0);
}

/** Lets a condition on one column of a subquery or view tell of the others that come from the same outer join. */
function implications({ outputs, scope }: Core): Relation["impliedBy"] {
  const known = new Map<number, number[]>();
  return (index) => {
    const field = outputs[index]?.field;
    if (!field || !scope.sources.includes(field.source)) return [];
    if (!known.has(index)) {
      const facts = withFacts(scope.facts, [field]);
      const isImplied = (other: (typeof outputs)[number]): boolean =>
        !!other.field &&
        fieldValue(other.field, facts).nullability.kind === "never" &&
        fieldValue(other.field, scope.facts).nullability.kind !== "never";
      known.set(
        index,
        outputs.flatMap((other, at) => (isImplied(other) ? [at] : [])),
      );
    }
    return known.get(index)!;
  };
}
