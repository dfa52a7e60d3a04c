// A fill that was written for other schemas may still compile, and convert wrongly.

import type { Schema } from "../../runtime/schema/schema.js";
import { sameSql } from "../../runtime/sql-text/normalize.js";
import { mentions } from "../../runtime/sql-text/tokens.js";
import { subjectOf, type Hint } from "./hints.js";
import { openQuestions, type Question } from "./questions.js";

/** Questions about the fills among `inherited`. `passed` are the hints of the steps that have come to run before them. */
export function doubtedFills(
  before: Schema,
  after: Schema,
  hints: readonly Hint[],
  inherited: readonly Hint[],
  passed: readonly Hint[],
): Question[] {
  return hints.flatMap((hint): Question[] => {
    if (hint.kind !== "fill" || !inherited.includes(hint)) return [];
    const { table, column, sql } = hint;
    const others = hints.filter((other) => other !== hint);
    const fresh = openQuestions(before, after, others).find((each) => subjectOf(each) === subjectOf(hint));
    const subject = `The step fills ${subjectOf(hint)} with ${sql}`;
    if (fresh?.kind === "fill" && fresh.isCertain)
      return sameSql(fresh.suggestion, sql)
        ? []
        : [{ ...fresh, isCertain: false, reason: `${subject}, but the schemas call for another conversion.` }];
    const refilled = passed.find(
      (other) => other.kind === "fill" && (subjectOf(other) === subjectOf(hint) || mentions(sql, other.column)),
    );
    if (!refilled) return [];
    const reason = `${subject}, and will run after the other branch has filled ${subjectOf(refilled)}. Confirm or correct it.`;
    return [{ kind: "fill", table, column, reason, suggestion: sql }];
  });
}
