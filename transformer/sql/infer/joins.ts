// What holds in the rows of a FROM clause.

import { nullReasons } from "../../diagnostics/sql-messages.js";
import { whenTrue } from "./conditions.js";
import { refuseEncrypted } from "./encryption.js";
import { inferOperand } from "./expression.js";
import { fieldValue, withFacts } from "./facts.js";
import { noteFilter, noteFilters } from "./filters.js";
import type { From, Join } from "./from.js";
import { checkSharedColumns } from "./meaning-checks.js";
import { inferJsonItems } from "./json-items.js";
import { columnIndex } from "./relation.js";
import { describeSource, type Facts, type Field, type Scope } from "./scope.js";
import { inferTableArguments } from "./tables.js";

/**
 * An outer join takes what holds on its optional side and ties it to that side's sources. A later condition that shows
 * one of them to be there, such as `c.name = :name`, brings it all back.
 */
export function joinFacts(from: From, scope: Scope, before: Facts = scope.facts): Facts {
  if ("source" in from) {
    const { source, args } = from;
    if (args.length > 0) {
      const values = inferTableArguments(source.relation, args, { ...scope, facts: before });
      inferJsonItems(source, args, values, scope.context);
    }
    const rank = source.relation.fullText && args.length > 0 && source.fields[columnIndex(source.relation, "rank")!];
    return withFacts(scope.facts, rank ? [rank] : [source]);
  }
  const { context } = scope;
  const left = joinFacts(from.left, scope, before);
  const right = joinFacts(from.right, scope, left);
  const both = { ...scope, facts: withFacts(left, right) };
  if (from.on) inferOperand(from.on, both);
  noteFilters(from.on, both);
  const equated = from.shared.flatMap((pair) => [pair.left, pair.right]);
  for (const field of equated) {
    refuseEncrypted(context, field.column.value, from.place);
    noteFilter(field, "equality", context);
  }
  for (const pair of from.shared)
    checkSharedColumns(context, pair.left.column.value, pair.right.column.value, from.place);
  const matched = withFacts(whenTrue(from.on, both).facts, equated);
  if (from.kind === "INNER") return matched;
  context.hasOuterJoin = true;
  return context.assumeMatched ? matched : outerJoinFacts(from, { left, right, matched }, scope.facts);
}

function outerJoinFacts(
  join: Join,
  { left, right, matched }: Record<"left" | "right" | "matched", Facts>,
  outer: Facts,
): Facts {
  const { kind } = join;
  const makeOptional = (side: From, facts: Facts, reason: (table: string) => string): void => {
    for (const source of side.sources) {
      source.absence ??= reason(describeSource(source));
      source.implies.push(facts);
    }
  };
  const rightName = describeSource(join.right.sources[0]!);
  if (kind !== "RIGHT")
    makeOptional(join.right, kind === "LEFT" ? matched : right, (table) => nullReasons.outerJoin(kind, table));
  if (kind !== "LEFT")
    makeOptional(join.left, kind === "RIGHT" ? matched : left, () => nullReasons.otherSideOfJoin(kind, rightName));
  if (kind !== "FULL") return kind === "LEFT" ? left : right;

  const isNotNull = (field: Field, facts: Facts): boolean => fieldValue(field, facts).nullability.kind === "never";
  const total = join.shared.filter((pair) => isNotNull(pair.left, left) && isNotNull(pair.right, right));
  return withFacts(
    outer,
    total.map((pair) => pair.merged),
  );
}

/** Whether a FROM clause gives a row whatever the data. */
export function alwaysHasRow(from: From): boolean {
  if ("source" in from) return !!from.source.relation.hasRow;
  const [left, right] = [alwaysHasRow(from.left), alwaysHasRow(from.right)];
  if (from.kind === "INNER") return left && right && !from.on && from.shared.length === 0;
  return (from.kind !== "RIGHT" && left) || (from.kind !== "LEFT" && right);
}
