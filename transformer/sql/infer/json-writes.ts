// Values that are written into JSON. SQLite would write a boolean as 1, JSON text as a string, and round a float.

import { ANY_JSON, type JsonShape } from "../../../runtime/schema/meaning.js";
import { kindsOf } from "../../meaning/affinity.js";
import { explainMisfit } from "../../meaning/explain.js";
import { jsonMisfit } from "../../meaning/fit-json.js";
import { followPath } from "../../meaning/json-paths.js";
import {
  alternativesOf,
  ANY,
  NULL,
  scalar,
  scalarMeaning,
  shapeOfText,
  unionOf,
  withoutNull,
} from "../../meaning/json-shapes.js";
import type { MadeJson, Span } from "../analysis.js";
import { argumentsOf, type Call } from "../syntax/nodes.js";
import { spanOf } from "../syntax/tokens.js";
import type { Context, Place } from "./context.js";
import { isJsonAlready } from "./json-members.js";
import { bindAsJson, declaredShapeOf } from "./json-paths.js";
import type { Placed } from "./meaning-checks.js";
import { meaningOf, placeOf } from "./meanings.js";
import { armsOf, isBareParameter, isWhole, type JsonArgument, type Value } from "./value.js";

const BOOLEAN = scalar({ kind: "boolean" });

/** `quote()` spells a float with all the digits that it needs. JSON has only 15 of them before SQLite 3.53. */
export function keepDigits(span: Span, context: Context): void {
  context.edits.wrap(span, "json(lower(quote(", ")))");
}

export function mayLoseDigits(value: Value, context: Context): boolean {
  const isNumber = (arm: Value): boolean => {
    const meaning = meaningOf(arm, context);
    return !!meaning && !!kindsOf(meaning)?.every((kind) => kind === "number");
  };
  const arms = armsOf(value);
  return arms.every(isNumber) && arms.some((arm) => !isWhole(arm) && arm.meaning?.kind !== "literal");
}

const has = (target: JsonShape, test: (shape: JsonShape) => boolean): boolean => alternativesOf(target).some(test);
const isBooleanShape = (shape: JsonShape): boolean => shape.kind === "scalar" && shape.meaning.kind === "boolean";

function isWrittenAsBoolean(arms: readonly Value[], target: JsonShape): boolean {
  const isBoolean = ({ meaning }: Value): boolean =>
    meaning?.kind === "boolean" || (meaning?.kind === "literal" && meaning.isBoolean === true);
  if (target.kind === "any") return arms.every(isBoolean);
  const takesOnlyBooleans = alternativesOf(withoutNull(target)).every(isBooleanShape);
  const isZeroOrOne = ({ meaning }: Value): boolean =>
    (meaning?.kind === "literal"
      ? [meaning.value]
      : meaning?.kind === "choice" && meaning.derived
        ? meaning.values
        : [2]
    ).every((value) => value === 0 || value === 1);
  return has(target, isBooleanShape) && arms.every((arm) => isBoolean(arm) || (takesOnlyBooleans && isZeroOrOne(arm)));
}

/** A place that is declared as a string keeps JSON text as text. */
function isWrittenAsJson(arms: readonly Value[], target: JsonShape): boolean {
  const isJson = ({ meaning }: Value): boolean => meaning?.kind === "json";
  const isJsonText = ({ meaning }: Value): boolean =>
    meaning?.kind === "literal" && !!shapeOfText(String(meaning.value));
  const holdsContainers = arms.some(
    (arm) => arm.json || has(declaredShapeOf(arm), ({ kind }) => kind !== "scalar" && kind !== "null"),
  );
  const takesOnlyScalars = !has(target, ({ kind }) => kind !== "scalar" && kind !== "null");
  return (
    arms.some(isJson) && arms.every((arm) => isJson(arm) || isJsonText(arm)) && !(takesOnlyScalars && holdsContainers)
  );
}

function targetAt(target: JsonShape, key: string | number): JsonShape {
  return followPath(target, [{ key, start: 0, end: 0 }]).shape ?? ANY;
}

function writeMade(made: MadeJson<JsonArgument>, target: JsonShape, context: Context): JsonShape {
  switch (made.kind) {
    case "array":
      return { kind: "array", item: writeArgument(made.item, targetAt(target, -1), context) };
    case "tuple":
      return { kind: "tuple", items: made.items.map((item, at) => writeArgument(item, targetAt(target, at), context)) };
    case "record":
      return { kind: "object", properties: [], rest: writeArgument(made.value, targetAt(target, "\0"), context) };
    case "object":
      return {
        kind: "object",
        properties: made.entries.map(({ key, value }) => ({
          name: key,
          shape: writeArgument(value, targetAt(target, key), context),
        })),
      };
  }
}

/** The shape of one arm of a value that is read as JSON text. */
export function writeDocument(arm: Value, target: JsonShape, context: Context): JsonShape {
  if (arm.json) return writeMade(arm.json, target, context);
  return (arm.meaning?.kind === "literal" && shapeOfText(String(arm.meaning.value))) || declaredShapeOf(arm);
}

function scalarShape(arm: Value, target: JsonShape, context: Context): JsonShape {
  const meaning = meaningOf(arm, context);
  if (meaning?.kind === "choice" && isBareParameter(arm) && target.kind !== "any") {
    // JSON holds the values of an enum, even where its columns hold names.
    context.parameterMeanings.set(arm.parameters[0]!, meaning);
  }
  // A `Date` that meets no column is bound as milliseconds.
  if (meaning?.kind === "time" && meaning.unit === "open" && isBareParameter(arm)) return scalar({ kind: "number" });
  const stored = meaning && scalarMeaning(meaning);
  return stored ? scalar(stored) : ANY;
}

/** Rewrites an argument so that it is written as what it means, and gives the shape that it then has. */
export function writeArgument({ value, site }: JsonArgument, target: JsonShape, context: Context): JsonShape {
  const arms = armsOf(value);
  if (arms.length === 0) return NULL;
  const span = site?.parsed === context.parsed && context.canRewrite ? spanOf(site.expr) : undefined;
  let shapes: JsonShape[];
  if (span && isWrittenAsBoolean(arms, target)) {
    context.edits.wrap(span, "json(CASE NOT (", ") WHEN 0 THEN 'true' WHEN 1 THEN 'false' END)");
    shapes = [BOOLEAN];
  } else if ((site && isJsonAlready(site.expr)) || (span && isWrittenAsJson(arms, target))) {
    if (span && !isJsonAlready(site!.expr)) context.edits.wrap(span, "json(", ")");
    shapes = arms.map((arm) => writeDocument(arm, target, context));
  } else {
    if (span && target.kind !== "any" && mayLoseDigits(value, context)) keepDigits(span, context);
    shapes = arms.map((arm) =>
      arm.json || (arm.meaning?.kind === "json" && arm.meaning.derived) ? ANY : scalarShape(arm, target, context),
    );
  }
  const mayBeNull =
    value.nullability.kind === "possible" || value.nullFrom.some((offset) => context.nullableParameters.has(offset));
  return unionOf(mayBeNull ? [...shapes, NULL] : shapes);
}

/** Gives whether it fits. What `mayBeMeant` is no error, but a strict check. */
export function checkShape(
  label: string,
  wanted: JsonShape,
  given: JsonShape,
  path: string,
  place: Place,
  context: Context,
  { mayBeMeant = false } = {},
): boolean {
  const found = jsonMisfit(wanted, given, path);
  if (!found) return true;
  const misfit = mayBeMeant ? { ...found, isCertain: false } : found;
  const operand = (name: string) => ({ label: name, meaning: ANY_JSON });
  context.report(explainMisfit(misfit, operand(label), operand(context.labelOf(place)), "stored"), place);
  return false;
}

/** For a value that is assigned to a `@Json` column. */
export function checkStoredJson(label: string, shape: JsonShape, { value, place }: Placed, context: Context): void {
  for (const arm of armsOf(value)) {
    if (arm.json)
      checkShape(label, shape, writeMade(arm.json, shape, context), "$", placeOf(arm, context, place), context);
  }
}

/** For `json()`, which marks text as JSON and keeps what is known of it. */
export function inferJsonText(call: Call, value: Value, result: Value, context: Context): Value {
  bindAsJson(value, context);
  if (value.meaning?.kind === "boolean" && !value.arms) {
    const shape = writeArgument({ value, site: { expr: argumentsOf(call)[0]!, parsed: context.parsed } }, ANY, context);
    return { ...result, meaning: { kind: "json", shape: withoutNull(shape), derived: true } };
  }
  const asJson = (arm: Value): Value => {
    const shape = arm.json ? ANY : writeDocument(arm, ANY, context);
    return { ...result, meaning: { kind: "json", shape, derived: true }, json: arm.json, site: arm.site };
  };
  const arms = armsOf(value).map(asJson);
  return arms.length === 1
    ? arms[0]!
    : { ...result, meaning: { kind: "json", shape: declaredShapeOf(value), derived: true }, arms };
}
