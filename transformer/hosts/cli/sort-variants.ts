// A query with `ORDER BY :sort` never runs as written. These are the statements that do.

import type { CompiledQuery } from "../../compile-database.js";
import type { DatabasePlan, HolePlan } from "../../plan/plan.js";
import { isSortPosition } from "../../sql/parameter-position.js";

export interface SortVariant {
  /** Such as `:sort = title, :direction = DESC`. Empty for a query without such parameters. */
  readonly label: string;
  readonly sql: string;
}

/** Beyond this, each term is shown once, with the first term of each other parameter. */
const MOST_COMBINATIONS = 64;

type Choice = ReadonlyMap<string, string>;

function holesOf({ members }: DatabasePlan, method: string): readonly HolePlan[] {
  for (const member of members) {
    if (member.kind !== "dao") continue;
    const body = member.dao.methods.find(({ name }) => `${member.dao.name}.${name}` === method)?.body;
    if (body && "statement" in body) return body.statement.holes;
  }
  return [];
}

function choicesAmong(terms: ReadonlyMap<string, readonly string[]>): Choice[] {
  const first: Choice = new Map([...terms].map(([name, each]) => [name, each[0]!]));
  const combines = [...terms.values()].reduce((count, each) => count * each.length, 1) <= MOST_COMBINATIONS;
  let choices = [first];
  for (const [name, each] of terms) {
    const vary = (choice: Choice): Choice[] => each.map((term) => new Map(choice).set(name, term));
    choices = combines ? choices.flatMap(vary) : [...choices, ...vary(first).slice(1)];
  }
  return choices;
}

export function sortVariants(plan: DatabasePlan, { method, annotation, analysis }: CompiledQuery): SortVariant[] {
  const sorts = holesOf(plan, method).filter((hole) => hole.kind === "sort");
  const uses = analysis!.parameters.filter(({ position }) => isSortPosition(position));
  return choicesAmong(new Map(sorts.map(({ path, terms }) => [path.join("."), terms]))).map((choice) => ({
    label: [...choice].map(([name, term]) => `:${name} = ${term}`).join(", "),
    sql: uses.reduceRight((sql, { path, span }) => {
      const term = choice.get(path.join("."));
      return term === undefined ? sql : `${sql.slice(0, span.start)} ${term} ${sql.slice(span.end)}`;
    }, annotation.options.sql),
  }));
}
