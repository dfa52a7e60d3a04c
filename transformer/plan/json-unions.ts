// JSON that is made in several arms of a choice, or read by a union of types.

import { storedValues } from "../../runtime/schema/meaning.js";
import { methodMessages } from "../diagnostics/method-messages.js";
import { Reporter } from "../diagnostics/reporter.js";
import type { TypeModel } from "../model/model.js";
import type { MemberType } from "../sql/analysis.js";
import { madeArmsOf } from "./json-outline.js";
import { mergeReads, type JsonStructure } from "./json-plan.js";
import { planObject } from "./json-objects.js";
import { checkShape, planMade, type JsonContext, type Made, type MadeObject, type Pairing } from "./json-read.js";
import { planOrTakeUndecoded } from "./json-undecoded.js";

function merged(
  context: JsonContext,
  pairing: Pairing,
  structures: readonly (JsonStructure | undefined)[],
): JsonStructure | undefined {
  if (!structures.every((each) => each !== undefined)) return undefined;
  const whole = structures.reduce<JsonStructure | undefined>(
    (all, each) => all && mergeReads(all, each),
    structures[0],
  );
  if (!whole)
    context.reporter.report(
      methodMessages.mixedForms(pairing.name, ["arms of a choice"]),
      context.locate(pairing.value.span),
    );
  return whole;
}

/** The key whose literal type tells the objects of a union apart, if every arm has it. */
function discriminantOf(types: readonly TypeModel[], arms: readonly Made[]): string | undefined {
  return types[0]!.object?.properties
    .map(({ name }) => name)
    .find((name) => {
      const choices = types.map((type) => type.member(name)?.builtIn);
      if (!choices.every((choice) => choice?.kind === "choice")) return false;
      const values = choices.flatMap((choice) => choice.values);
      const hasKey = (made: Made): boolean => made.kind === "object" && made.entries.some(({ key }) => key === name);
      return new Set(values).size === values.length && arms.every(hasKey);
    });
}

function planVariants(
  context: JsonContext,
  pairing: Pairing,
  arms: readonly MadeObject[],
  key: string,
): JsonStructure | undefined {
  const tagOf = (made: MadeObject): MemberType => made.entries.find((entry) => entry.key === key)!.value;
  /** A tag that SQL chooses, as with CASE, has only the values of the variant where that variant is read. */
  const narrowed = (made: MadeObject, tags: readonly (string | number)[]): MadeObject => {
    const tag = tagOf(made);
    const own = tag.arms?.filter(({ meaning }) => meaning?.kind !== "literal" || tags.includes(meaning.value));
    const entries = made.entries.map((entry) =>
      entry.key === key ? { ...entry, value: { ...tag, arms: own } } : entry,
    );
    return own ? { ...made, entries } : made;
  };
  const byName = arms.map((made) => tagOf(made).meaning).some((tag) => tag?.kind === "choice" && tag.byName);
  const used = new Set<MadeObject>();
  const variants = pairing.receiver.type.alternatives.flatMap((type) => {
    const choice = type.member(key)!.builtIn!;
    const tags = choice.kind === "choice" ? storedValues({ ...choice, byName: byName && !!choice.names }) : [];
    const isLiteral = (made: MadeObject): boolean => tagOf(made).meaning?.kind === "literal";
    const own = arms.filter((made) => {
      const tag = tagOf(made).meaning;
      return tag?.kind !== "literal" || tags.includes(tag.value);
    });
    // Where a column says which variant a row is, it also says which of the other columns are filled.
    const plans = own.map((made) => {
      used.add(made);
      const reporter = context.reporter.within(isLiteral(made) ? [] : ["NARROW_RESULT", "DOUBTFUL_JSON"]);
      return planObject({ ...context, reporter }, pairing, narrowed(made, tags), type);
    });
    const structure = own.length > 0 ? merged(context, pairing, plans) : undefined;
    return structure ? [{ tags, structure }] : [];
  });
  for (const made of arms)
    if (!used.has(made)) planObject(context, pairing, made, pairing.receiver.type.alternatives[0]!);
  return { kind: "variants", key, variants };
}

/** The member of a union that some JSON fits best. */
function bestAlternative(context: JsonContext, pairing: Pairing, made: Made): TypeModel {
  const { alternatives } = pairing.receiver.type;
  const cost = (type: TypeModel): number => {
    const reporter = new Reporter();
    planMade({ ...context, reporter, exactNumbers: [] }, pairing, made, type);
    return reporter.diagnostics.length + (reporter.failed ? 1000 : 0) - type.memberNames.length / 1000;
  };
  return alternatives.length === 1 ? alternatives[0]! : alternatives.toSorted((a, b) => cost(a) - cost(b))[0]!;
}

function planArms(context: JsonContext, pairing: Pairing): JsonStructure | undefined {
  const arms = madeArmsOf(pairing.value);
  const { alternatives } = pairing.receiver.type;
  if (!pairing.receiver.type.jsonObstacle) checkShape(context, pairing);
  const key = alternatives.length > 1 ? discriminantOf(alternatives, arms) : undefined;
  if (key !== undefined) return planVariants(context, pairing, arms as MadeObject[], key);
  return merged(
    context,
    pairing,
    arms.map((made) => planMade(context, pairing, made, bestAlternative(context, pairing, made))),
  );
}

/** For a value of which at least one arm is JSON that SQL makes. */
export function planStructure(context: JsonContext, pairing: Pairing): JsonStructure | undefined {
  return planOrTakeUndecoded(context, pairing, (inner) => planArms(inner, pairing));
}
