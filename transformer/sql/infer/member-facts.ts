// `status = 'open'` rules out the other members of `status`, so a narrower type may read it.

import type { Expr } from "sqlite3-parser";
import { storedValues } from "../../../runtime/schema/meaning.js";
import { numberOf, unwrap } from "../syntax/nodes.js";
import { fieldOf } from "./names.js";
import type { Fact, Facts, Field, Scope } from "./scope.js";
import type { Value } from "./value.js";

type Member = string | number;

const narrowedFact = ({ id }: Field): string => `=${id}`;
const excludedFact = ({ id }: Field, member: Member): string => `≠${id} ${member}`;

export function literalOf(expr: Expr): Member | undefined {
  const inner = unwrap(expr);
  return inner.type === "StringLiteral" ? inner.value : numberOf(inner);
}

/**
 * What follows for a column from a test against literals. `isLeft` tells whether a member passes it, and
 * `namesAll` that only the literals do.
 */
export function memberFacts(
  subject: Expr,
  isLeft: (member: Member) => boolean,
  namesAll: boolean,
  scope: Scope,
): Fact[] {
  const field = fieldOf(subject, scope);
  const { meaning, isCollated } = field?.column.value ?? {};
  if (!field || !meaning || isCollated) return [];
  if (meaning.kind === "string" || meaning.kind === "number")
    return namesAll && !meaning.brand ? [narrowedFact(field)] : [];
  if (meaning.kind !== "choice" || meaning.flags) return [];
  const excluded = storedValues(meaning).filter((member) => !isLeft(member));
  return [narrowedFact(field), ...excluded.map((member) => excludedFact(field, member))];
}

/** Whether a column of an enum or union equals one of these expressions in every row. */
export function namesEveryMember({ meaning, origins, arms, nullability }: Value, candidates: readonly Expr[]): boolean {
  if (meaning?.kind !== "choice" || meaning.flags || arms || origins.length === 0 || nullability.kind !== "never")
    return false;
  const named = [...candidates.map(literalOf), ...(meaning.excluded ?? [])];
  return storedValues(meaning).every((member) => named.includes(member));
}

export function withMemberFacts(field: Field, value: Value, facts: Facts): Value {
  const { meaning } = value;
  if (!meaning || !facts.has(narrowedFact(field))) return value;
  // Which values a plain column is left with is not kept, so nothing is assumed of it.
  if (meaning.kind !== "choice")
    return { ...value, meaning: { kind: "untyped", only: [meaning.kind === "string" ? "string" : "number"] } };
  const excluded = storedValues(meaning).filter(
    (member) => meaning.excluded?.includes(member) || facts.has(excludedFact(field, member)),
  );
  return { ...value, meaning: { ...meaning, excluded } };
}
