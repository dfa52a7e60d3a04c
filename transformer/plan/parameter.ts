// How one value is bound where a parameter stands.

import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { TypeModel } from "../model/model.js";
import type { Expectation, ParameterUse } from "../sql/analysis.js";
import { planEncoding } from "./encoding.js";
import type { BoundValue } from "./plan.js";
import type { AnalyzedQuery } from "./statement.js";

export interface Argument {
  readonly type: TypeModel;
  /** It, or an object on the way to it, may be missing. */
  readonly nullable: boolean;
}

export const labelOf = ({ path }: ParameterUse): string => `:${path.join(".")}`;

/** In `:x IS NULL OR created = :x`, the first `:x` takes the stored form of the second. */
function borrowedExpectation({ analysis }: AnalyzedQuery, use: ParameterUse): Expectation | undefined {
  const other = analysis.parameters.find(
    (each) => each.expects?.column && each.position === "value" && labelOf(each) === labelOf(use),
  );
  return other && { ...other.expects!, use: "compared", rejectsNull: false };
}

export function planValue(
  query: AnalyzedQuery,
  use: ParameterUse,
  { type, nullable }: Argument,
): BoundValue | undefined {
  const { scope, reporter, locate } = query;
  const label = labelOf(use);
  const isTime = type.builtIn?.kind === "date" && use.scales !== undefined;
  const expects = use.expects ?? (isTime ? undefined : borrowedExpectation(query, use));
  const { encoding, mismatch } = planEncoding(scope, type, label, expects, use.scales);
  if (!encoding)
    return void reporter.report(
      type.element ? messages.arrayOutsideList(label) : messages.unbindable(label, type.text),
      locate(use.span),
    );
  if (mismatch && use.expects) reporter.report(mismatch, locate(use.span));
  const isOptedOut = type.special || (type.builtIn?.kind === "untyped" && !type.builtIn.only);
  if (nullable && use.expects?.rejectsNull && !isOptedOut)
    reporter.report(messages.nullableParameter(label, use.expects.target), locate(use.span));
  return { path: use.path, nullable, encrypted: scope.column(use.expects?.column)?.encrypted ?? false, ...encoding };
}
