// Matches JSON that SQL makes with the type that reads it. Each member is decoded as a column of its kind would be.

import { type JsonShape } from "../../runtime/schema/meaning.js";
import type { Location } from "../diagnostics/location.js";
import { meaningCauses, meaningAdvice, meaningMessages as messages } from "../diagnostics/meaning-messages.js";
import { problem } from "../diagnostics/problem.js";
import { Reporter } from "../diagnostics/reporter.js";
import { jsonMisfit } from "../meaning/fit-json.js";
import { alternativesOf, shapeOfText, withoutNull, withUnknownKeys } from "../meaning/json-shapes.js";
import { isNullable } from "../model/leaves.js";
import type { TypeModel } from "../model/model.js";
import type { MadeJson, MemberType, Span, ValueType } from "../sql/analysis.js";
import { absenceOf, chooseMeaning, type Receiver } from "./column-read.js";
import { isStructure, madeArmsOf, spellJsonType } from "./json-outline.js";
import { type JsonRead, type JsonStructure } from "./json-plan.js";
import { planObject, planRecord } from "./json-objects.js";
import { planOrTakeUndecoded } from "./json-undecoded.js";
import { planStructure } from "./json-unions.js";
import type { Scope } from "./scope.js";

/** What the planning of one result column shares. */
export interface JsonContext {
  readonly scope: Scope;
  readonly reporter: Reporter;
  /** Of a part of the SQL; without one, of the column. */
  locate(span?: Span): Location;
  /** Collects the members whose floats must keep all their digits. */
  readonly exactNumbers: Span[];
}

/** A value of the SQL and the type that reads it. `name` is its path from the column, for messages. */
export interface Pairing {
  readonly name: string;
  readonly value: ValueType & Partial<MemberType>;
  readonly receiver: Receiver;
}

export type Made = MadeJson<MemberType>;
export type MadeObject = Made & { kind: "object" };

function reportKind(context: JsonContext, { name, value, receiver }: Pairing): undefined {
  const { label, type } = receiver;
  const better = spellJsonType(context.scope, value);
  const [made] = madeArmsOf(value);
  const holds = !made ? better : made.kind === "array" || made.kind === "tuple" ? "a JSON array" : "a JSON object";
  const retype = receiver.typeLocation && !isNullable(type) && { location: receiver.typeLocation, type: better };
  context.reporter.report(
    { ...messages.jsonKind(name, holds, label(), type.text, better), ...(retype && { retype }) },
    context.locate(value.span),
  );
}

/** For JSON whose shape is declared elsewhere, or written as a literal. */
export function checkShape(
  context: Pick<JsonContext, "reporter" | "locate">,
  { value, receiver }: Omit<Pairing, "name">,
): void {
  for (const { meaning, json } of value.arms ?? [value]) {
    const text = meaning?.kind === "literal" ? shapeOfText(String(meaning.value)) : undefined;
    const shape = json ? undefined : meaning?.kind === "json" ? meaning.shape : text;
    const given = shape && isNullable(receiver.type) ? withoutNull(shape) : shape;
    const misfit = given && jsonMisfit(receiver.type.jsonShape, given);
    if (!misfit) continue;
    const message = `${meaningCauses.jsonShape(receiver.label(), misfit.detail!)} ${meaningAdvice.fitJson}`;
    const isCertain = !text && jsonMisfit(receiver.type.jsonShape, withUnknownKeys(given))?.isCertain;
    const name = isCertain ? "JSON_MISMATCH" : "DOUBTFUL_JSON";
    context.reporter.report(problem(name, message), context.locate(value.span));
  }
}

const allowsString = (shape: JsonShape): boolean =>
  alternativesOf(shape).some(
    (each) =>
      each.kind === "any" ||
      (each.kind === "scalar" && each.meaning.kind !== "number" && each.meaning.kind !== "boolean"),
  );

/** A member that SQL has not taken apart: a column, an expression, or JSON from elsewhere. */
function planLeaf(context: JsonContext, pairing: Pairing): JsonStructure | undefined {
  const { scope, reporter } = context;
  const { name, value, receiver } = pairing;
  const { type, property } = receiver;
  const isNested =
    value.nesting !== "string" &&
    (value.meaning?.kind === "json" || (value.arms ?? [value]).every(({ classes, meaning }) => !classes && !meaning));
  const hasOwnMeaning = scope.naturalMeaningOf(type) !== undefined;
  const isTrusted = value.nesting === "json" ? !type.jsonObstacle && type.builtIn?.kind !== "untyped" : !hasOwnMeaning;
  if (type.special || (isNested && isTrusted && !type.jsonObstacle)) {
    checkShape(context, pairing);
    return { kind: "trusted", mayBeQuoted: value.nesting !== "json" && !allowsString(type.jsonShape) };
  }
  const isDecodable =
    hasOwnMeaning || property?.annotations.Json || scope.column(value.origin)?.meaning.kind === "json";
  if (!isDecodable && scope.column(value.origin)?.meaning.kind !== "converter") return reportKind(context, pairing);
  const shape = value.nesting === "json" && value.meaning?.kind === "json" ? value.meaning.shape : undefined;
  if (shape && type.jsonObstacle && !alternativesOf(shape).some(({ kind }) => kind === "any" || kind === "scalar"))
    return reportKind(context, pairing);
  const column = value.nesting === "json" ? { classes: undefined, nullability: value.nullability } : value;
  const meaning = chooseMeaning(scope, receiver, { ...column, name }, context.locate(value.span), reporter);
  if (value.mayLoseDigits && value.span) context.exactNumbers.push(value.span);
  return { kind: "scalar", meaning, mayBeJson: isNested || meaning.kind === "boolean" };
}

export function planMember(context: JsonContext, pairing: Pairing): JsonRead | undefined {
  const { name, value, receiver } = pairing;
  const { type, label, typeLocation } = receiver;
  if (value.nullability.kind === "possible" && !isNullable(type) && !type.special) {
    const nullInJson = messages.nullInJson(name, value.nullability.reason, label(), type.text);
    context.reporter.report(
      { ...nullInJson, ...(typeLocation && { addNullTo: typeLocation }) },
      context.locate(value.span),
    );
  }
  const isMade = madeArmsOf(value).length > 0 && !type.special;
  const planOther = isMade && value.nesting === "json" ? reportKind : planLeaf;
  const structure =
    isMade && isStructure(type)
      ? planStructure(context, pairing)
      : planOrTakeUndecoded(context, pairing, (inner) => planOther(inner, pairing));
  return structure && { ...structure, name, whenNull: absenceOf(type) === "undefined" ? "undefined" : "null" };
}

export function planItem(
  context: JsonContext,
  outer: Pairing,
  value: MemberType,
  type: TypeModel,
  step: string,
): JsonRead | undefined {
  const label = (): string => `${step === "[]" ? "an item" : "a value"} of ${outer.receiver.label()}`;
  return planMember(context, { name: outer.name + step, value, receiver: { type, label, onlyWhenMatched: false } });
}

function planArray(
  context: JsonContext,
  pairing: Pairing,
  made: Made & { kind: "array" | "tuple" },
  type: TypeModel,
): JsonStructure | undefined {
  const { tuple, element } = type;
  if (!element) return reportKind(context, pairing);
  const length = made.kind === "tuple" ? made.items.length : undefined;
  const fitsLength =
    length === undefined
      ? tuple?.required === 0 && tuple.hasRest
      : tuple && length >= tuple.required && (tuple.hasRest || length <= tuple.items.length);
  if (tuple && !fitsLength) {
    const count = messages.itemCount(pairing.receiver.label(), type.text, length !== undefined);
    context.reporter.report(count, context.locate(pairing.value.span));
  }
  if (made.kind === "array") {
    const item = planItem(context, pairing, made.item, element, "[]");
    return item && { kind: "array", item };
  }
  const items = made.items.map((item, at) => planItem(context, pairing, item, tuple?.items[at] ?? element, "[]"));
  return items.every((item) => item !== undefined) ? { kind: "tuple", items } : undefined;
}

export function planMade(
  context: JsonContext,
  pairing: Pairing,
  made: Made,
  type: TypeModel,
): JsonStructure | undefined {
  if (made.kind === "array" || made.kind === "tuple") return planArray(context, pairing, made, type);
  if (type.element || (!type.object && !type.indexed)) return reportKind(context, pairing);
  return made.kind === "record"
    ? planRecord(context, pairing, made.value, type)
    : planObject(context, pairing, made, type);
}
