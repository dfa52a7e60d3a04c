import { nullReasons } from "../../diagnostics/sql-messages.js";
import { withMemberFacts } from "./member-facts.js";
import type { Fact, Facts, Field } from "./scope.js";
import { firstNotNull, NEVER, possible, withNullability, type Value } from "./value.js";

/** Adds facts, and all that follows from them. */
export function withFacts(facts: Facts, added: Iterable<Fact>): Facts {
  let result: Set<Fact> | undefined;
  const pending = [...added];
  for (let fact = pending.pop(); fact !== undefined; fact = pending.pop()) {
    if ((result ?? facts).has(fact)) continue;
    (result ??= new Set(facts)).add(fact);
    if (typeof fact === "string") continue;
    if ("implies" in fact) {
      for (const implied of fact.implies) for (const other of implied) pending.push(other);
    } else if (!fact.merges) {
      const { source } = fact;
      pending.push(source, ...(source.relation.impliedBy?.(fact.index) ?? []).map((index) => source.fields[index]!));
    }
  }
  return result ?? facts;
}

/** What holds whichever of two cases applies. */
export function commonFacts(left: Facts, right: Facts): Facts {
  return left === right ? left : new Set([...left].filter((fact) => right.has(fact)));
}

export const notNullFact = (key: string): string => `!${key}`;
export const nonZeroFact = (key: string): string => `#${key}`;

export function hasExpressionFacts(facts: Facts): boolean {
  for (const fact of facts) if (typeof fact === "string") return true;
  return false;
}

export function fieldValue(field: Field, facts: Facts): Value {
  let value = field.merges
    ? firstNotNull(field.merges.map((member) => fieldValue(member, facts)))
    : (field.source.inferredValues.get(field) ?? field.column.value);
  value = withMemberFacts(field, value, facts);
  if (facts.has(nonZeroFact(field.id))) value = { ...value, nonZero: true };
  if (facts.has(field)) return withNullability(value, NEVER);
  if (field.merges || facts.has(field.source)) return value;
  return withNullability(value, possible(field.source.absence ?? nullReasons.besideAggregate));
}
