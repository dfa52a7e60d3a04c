// JSON that has its declared type just as SQLite makes it, and so needs no decoding.

import type { JsonShape } from "../../runtime/schema/meaning.js";
import { Reporter } from "../diagnostics/reporter.js";
import { jsonMisfit } from "../meaning/fit-json.js";
import { ANY, NULL, scalar, scalarMeaning, unionOf, withoutNull } from "../meaning/json-shapes.js";
import type { MadeJson, MemberType, ValueType } from "../sql/analysis.js";
import type { JsonStructure } from "./json-plan.js";
import type { JsonContext, Pairing } from "./json-read.js";

type Nesting = MemberType["nesting"];

function memberShape(member: MemberType): JsonShape {
  const shape = undecodedShape(member, member.nesting);
  return member.nullability.kind === "possible" ? unionOf([shape, NULL]) : shape;
}

function madeShape(made: MadeJson<MemberType>): JsonShape {
  switch (made.kind) {
    case "array":
      return { kind: "array", item: memberShape(made.item) };
    case "tuple":
      return { kind: "tuple", items: made.items.map(memberShape) };
    case "record":
      return { kind: "object", properties: [], rest: memberShape(made.value) };
    case "object":
      return {
        kind: "object",
        properties: made.entries.map(({ key, value }) => ({ name: key, shape: memberShape(value) })),
      };
  }
}

/** What `JSON.parse` would give: a boolean column is a number here, and JSON that is not nested as such is a string. */
function undecodedShape(value: ValueType, nesting: Nesting): JsonShape {
  const { arms, json, meaning, classes } = value;
  if (arms) return unionOf(arms.map((arm) => undecodedShape(arm, nesting)));
  if (classes?.length === 0) return NULL;
  if (meaning?.kind === "json") {
    const [nested, quoted] = [json ? madeShape(json) : meaning.shape, scalar({ kind: "string" })];
    return nesting === "json" ? nested : nesting === "string" ? quoted : unionOf([nested, quoted]);
  }
  const stored = meaning && scalarMeaning(meaning);
  return stored ? scalar(stored) : ANY;
}

/** Whether something is known of each value in it. One that may be anything must not excuse the others. */
function isFullyKnown({ arms, json, meaning, classes }: ValueType): boolean {
  if (arms) return arms.every(isFullyKnown);
  if (!json) return classes?.length === 0 || meaning !== undefined;
  if (json.kind === "object") return json.entries.every(({ value }) => isFullyKnown(value));
  return (json.kind === "tuple" ? json.items : [json.kind === "array" ? json.item : json.value]).every(isFullyKnown);
}

function fitsUndecoded({ value, receiver: { type } }: Pairing): boolean {
  const shape = withoutNull(undecodedShape(value, value.nesting ?? "json"));
  return !type.jsonObstacle && isFullyKnown(value) && shape.kind !== "any" && !jsonMisfit(type.jsonShape, shape);
}

/**
 * Takes a value as it is, where `plan` finds no way to decode it but it has the type anyway: a string for
 * `string | string[]`, or an object for `object`.
 */
export function planOrTakeUndecoded(
  context: JsonContext,
  pairing: Pairing,
  plan: (context: JsonContext) => JsonStructure | undefined,
): JsonStructure | undefined {
  if (!fitsUndecoded(pairing)) return plan(context);
  const trial = { ...context, reporter: new Reporter(), exactNumbers: [] };
  const structure = plan(trial);
  // A member's JSON has been parsed with its owner's, but that of a whole column is still text.
  if (trial.reporter.failed) return { kind: "trusted", mayBeQuoted: pairing.value.nesting === undefined };
  for (const diagnostic of trial.reporter.diagnostics) context.reporter.report(diagnostic, diagnostic.location);
  context.exactNumbers.push(...trial.exactNumbers);
  return structure;
}
