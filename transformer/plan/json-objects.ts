// Matches the keys of a JSON object with the properties of a type.

import { literal, sameName } from "../../runtime/sql-text/identifier.js";
import { meaningMessages as messages } from "../diagnostics/meaning-messages.js";
import { nearestName } from "../diagnostics/nearest-name.js";
import { Reporter } from "../diagnostics/reporter.js";
import { columnName, isNullable, leavesOf } from "../model/leaves.js";
import type { PropertyModel, TypeModel } from "../model/model.js";
import type { MemberType } from "../sql/analysis.js";
import { absenceOf } from "./column-read.js";
import { type JsonMemberRead, type JsonRead, type JsonStructure } from "./json-plan.js";
import { planItem, planMember, type JsonContext, type MadeObject, type Pairing } from "./json-read.js";

function within(context: JsonContext, { annotations }: Pick<PropertyModel, "annotations">): JsonContext {
  return { ...context, reporter: context.reporter.within(annotations.suppressed) };
}

function planProperty(
  context: JsonContext,
  outer: Pairing,
  owner: TypeModel,
  property: PropertyModel,
  value: MemberType,
  key: string,
): JsonRead | undefined {
  const { type, typeLocation } = property;
  const label = (): string => `${owner.object!.name}.${property.name}`.replace(/^\{.*\}\./, "");
  const receiver = { type, typeLocation, property, label, onlyWhenMatched: false };
  return planMember(within(context, property), { name: `${outer.name}.${key}`, value, receiver });
}

/** For `json_group_object`, whose keys depend on the rows. */
export function planRecord(
  context: JsonContext,
  pairing: Pairing,
  value: MemberType,
  type: TypeModel,
): JsonStructure | undefined {
  const properties = type.object?.properties ?? [];
  const required = properties.find((property) => !property.type.allowsUndefined);
  if (required)
    context.reporter.report(messages.keyMayBeMissing(type.text, required.name), context.locate(pairing.value.span));
  const members = properties.flatMap((property) => {
    const read = planProperty(context, pairing, type, property, value, property.name);
    return read ? [{ name: property.name, key: property.name, read }] : [];
  });
  const rest = type.indexed ? planItem(context, pairing, value, type.indexed, ".*") : passedThrough(pairing.name);
  return rest && { kind: "record", members, rest };
}

const passedThrough = (name: string): JsonRead => ({ kind: "trusted", mayBeQuoted: false, name, whenNull: "null" });

function reportMissing(
  context: JsonContext,
  pairing: Pairing,
  type: TypeModel,
  property: PropertyModel,
  made: MadeObject,
  spare: MadeObject["entries"],
): void {
  const isRequired = !property.optional && !property.type.allowsUndefined;
  const written = nearestName(
    property.name,
    spare.map(({ key }) => key),
  );
  const { keySpan } = spare.find(({ key }) => key === written) ?? {};
  if (written !== undefined) {
    const { replacement, ...misspelt } = messages.misspeltKey(
      type.object!.name,
      property.name,
      written,
      isRequired,
      literal(property.name),
    );
    context.reporter.report({ ...misspelt, ...(keySpan && { replacement }) }, context.locate(keySpan));
  } else if (isRequired) {
    const keys = made.entries.map(({ key }) => key);
    context.reporter.report(
      messages.missingKey(type.object!.name, property.name, keys),
      context.locate(pairing.value.span),
    );
  }
}

/** A property takes the key of its own name, or else of its column's. `taken` collects the keys that are used. */
function planProperties(
  context: JsonContext,
  pairing: Pairing,
  made: MadeObject,
  type: TypeModel,
  taken: Set<string>,
  prefix = "",
): JsonMemberRead[] {
  const entryFor = (property: PropertyModel) =>
    made.entries.find(({ key }) => key === prefix + property.name) ??
    made.entries.find(({ key }) => key === columnName(property, prefix));
  const missing: PropertyModel[] = [];
  const members = type.object!.properties.flatMap((property): JsonMemberRead[] => {
    const { name, annotations } = property;
    const entry = entryFor(property);
    if (entry) {
      taken.add(entry.key);
      const read = planProperty(context, pairing, type, property, entry.value, entry.key);
      return read ? [{ name, key: entry.key, read }] : [];
    }
    const inner = prefix + (annotations.Embedded?.options.prefix ?? "");
    const leaves = annotations.Embedded && property.type.object ? leavesOf(property.type.object, new Reporter()) : [];
    if (!leaves.some((leaf) => made.entries.some(({ key }) => sameName(key, inner + leaf.name)))) {
      missing.push(property);
      return [];
    }
    // The columns of an optional embedded object are NULL all together.
    const flat = isNullable(property.type)
      ? { ...context, reporter: context.reporter.within(["DOUBTFUL_JSON"]) }
      : context;
    const construction = property.type.object!.construction();
    const flatMembers = planProperties(flat, pairing, made, property.type, taken, inner);
    return construction
      ? [{ name, embedded: { construction, members: flatMembers, whenNull: absenceOf(property.type) } }]
      : [];
  });
  const spare = made.entries.filter(({ key }) => !taken.has(key));
  for (const property of missing) reportMissing(within(context, property), pairing, type, property, made, spare);
  return members;
}

export function planObject(
  outer: JsonContext,
  pairing: Pairing,
  made: MadeObject,
  type: TypeModel,
): JsonStructure | undefined {
  const context = type.object ? within(outer, type.object) : outer;
  const construction = type.object ? type.object.construction() : ({ kind: "literal", nulls: [] } as const);
  const taken = new Set<string>();
  const declared = type.object ? planProperties(context, pairing, made, type, taken) : [];
  const others = made.entries.flatMap(({ key, value }): JsonMemberRead[] => {
    const isFree = !taken.has(key) && construction?.kind === "literal" && !type.member(key);
    if (!isFree && (taken.has(key) || !type.indexed)) return [];
    const read = type.indexed ? planItem(context, pairing, value, type.indexed, `.${key}`) : passedThrough(key);
    return read ? [{ name: key, key, read }] : [];
  });
  const positionOf = (member: JsonMemberRead): number =>
    made.entries.findIndex(({ key }) => "key" in member && key === member.key);
  return (
    construction && {
      kind: "object",
      construction,
      members: [...declared, ...others].sort((a, b) => positionOf(a) - positionOf(b)),
    }
  );
}
