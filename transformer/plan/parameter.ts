// How one value is bound where a parameter stands.

import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { withoutNull } from "../meaning/json-shapes.js";
import type { SignatureModel, TypeModel } from "../model/model.js";
import type { AnalyzeOptions, Expectation, ParameterUse } from "../sql/analysis.js";
import { argumentAt, itemOf } from "./argument.js";
import { planEncoding } from "./encoding.js";
import type { BoundValue } from "./plan.js";
import type { Scope } from "./scope.js";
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

/** What the analysis of a query may ask about its parameters. */
export function parameterOptions(scope: Scope, signature: SignatureModel): AnalyzeOptions {
  return {
    isNullable(path) {
      const argument = argumentAt(signature, path);
      return argument && !argument.nullable && !argument.type.special ? false : undefined;
    },
    parameterType(path) {
      const { type, nullable = false } = argumentAt(signature, path) ?? {};
      if (!type) return undefined;
      if (isOptedOut(type)) return { mayBeNull: false };
      const asJson = () =>
        type.jsonObstacle ? undefined : ({ kind: "json", shape: withoutNull(type.jsonShape) } as const);
      const item = itemOf(type);
      return {
        meaning: scope.naturalMeaningOf(type) ?? asJson(),
        mayBeNull: nullable,
        ...(item && { hasNullItems: item.nullable && !isOptedOut(item.type) }),
      };
    },
  };
}

const isOptedOut = ({ special, builtIn }: TypeModel): boolean =>
  !!special || (builtIn?.kind === "untyped" && !builtIn.only);

/** Where a parameter's type is written, if the SQL takes the parameter whole. */
function typeLocationOf({ signature }: AnalyzedQuery, { path }: ParameterUse, type: TypeModel): Location | undefined {
  const parameter = path.length === 1 ? signature.parameters.find(({ name }) => name === path[0]) : undefined;
  return parameter?.type === type ? parameter.typeLocation : undefined;
}

export function planValue(
  query: AnalyzedQuery,
  use: ParameterUse,
  { type, nullable }: Argument,
): BoundValue | undefined {
  const { scope, reporter, locate } = query;
  const label = labelOf(use);
  const borrowed = use.expects || use.meets ? undefined : borrowedExpectation(query, use);
  const { encoding, problem, betterType } = planEncoding(scope, type, label, borrowed ? { expects: borrowed } : use);
  if (!encoding)
    return void reporter.report(
      type.element ? messages.arrayOutsideList(label) : messages.unbindable(label, type.text),
      locate(use.span),
    );
  if (problem && !borrowed) {
    const location = typeLocationOf(query, use, type);
    const retype = location && betterType && { location, type: betterType + (type.allowsNull ? " | null" : "") };
    reporter.report({ ...problem, ...(retype && { retype }) }, locate(use.span));
  }
  if (nullable && use.expects?.rejectsNull && !isOptedOut(type))
    reporter.report(messages.nullableParameter(label, use.expects.target), locate(use.span));
  return { path: use.path, nullable, encrypted: scope.column(use.expects?.column)?.encrypted ?? false, ...encoding };
}
