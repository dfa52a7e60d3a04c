import { storedValues, type ChoiceMeaning, type JsonShape } from "./meaning.js";

type Stored = string | number;

/** A member of an enum whose stored value no longer stands for it. */
export interface MovedMember {
  readonly name: string;
  readonly from: Stored;
  /** Absent if the member is gone, and another has moved into its place. */
  readonly to?: Stored;
}

/** Members are followed by name. A new name for an old value is a rename, and moves nothing. */
export function movedMembers(before: ChoiceMeaning, after: ChoiceMeaning): MovedMember[] {
  const [was, is] = [before, after].map(
    (choice) => new Map(choice.names?.map((name, at) => [name, storedValues(choice)[at]!])),
  ) as [Map<string, Stored>, Map<string, Stored>];
  const heldByOldMembers = new Set([...is].filter(([name]) => was.has(name)).map(([, value]) => value));
  // Of several names for one value, one that stays is enough.
  const settled = new Set([...was].filter(([name, value]) => is.get(name) === value).map(([, value]) => value));
  const moved: MovedMember[] = [];
  for (const [name, from] of [...was].sort(([left], [right]) => Number(is.has(right)) - Number(is.has(left)))) {
    const to = is.get(name);
    if (settled.has(from) || (to === undefined && !heldByOldMembers.has(from))) continue;
    // A member such as `All` follows from the single bits.
    if (before.flags && after.flags && !hasBitsOfItsOwn(before, Number(from))) continue;
    settled.add(from);
    moved.push({ name, from, ...(to !== undefined && { to }) });
  }
  return moved;
}

function hasBitsOfItsOwn({ values }: ChoiceMeaning, value: number): boolean {
  const bits = BigInt(value);
  const parts = values.map(BigInt).filter((other) => other !== bits && (other & ~bits) === 0n);
  return parts.reduce((all, part) => all | part, 0n) !== bits;
}

/** A key of an object, a position in a tuple, or `null` for every item of an array or value of a record. */
export type JsonStep = string | number | null;

export interface MovedInJson {
  readonly path: readonly JsonStep[];
  readonly members: readonly MovedMember[];
  /** In another arm of a union, the same values stand for something else at this path. */
  readonly isShared: boolean;
  /** The members are the keys of the object at this path, rather than its value. */
  readonly areKeys?: boolean;
}

const alternativesOf = (shape: JsonShape): readonly JsonShape[] => (shape.kind === "union" ? shape.shapes : [shape]);

/** The enums inside a JSON value whose members have moved. */
export function movedInJson(before: JsonShape, after: JsonShape): MovedInJson[] {
  const visit = (olds: readonly JsonShape[], news: readonly JsonShape[], path: readonly JsonStep[]): MovedInJson[] => {
    const [was, is] = [olds.flatMap(alternativesOf), news.flatMap(alternativesOf)];
    const [oldEnums, newEnums] = [enumsAmong(was), enumsAmong(is)];
    const members = movedBetween(oldEnums, newEnums);
    const [oldParts, newParts] = [was.flatMap(partsOf), is.flatMap(partsOf)];
    const inner = [...new Set([...oldParts, ...newParts].map(([step]) => step))].flatMap((step) => {
      const from = shapesAt(oldParts, step);
      return from.length > 0 ? visit(from, shapesAt(newParts, step), [...path, step]) : [];
    });
    const keys = movedBetween(keysAmong(was), keysAmong(is));
    if (keys.length > 0) inner.unshift({ path, members: keys, isShared: false, areKeys: true });
    if (members.length === 0) return inner;
    const isShared = oldEnums.length > 1 || was.some((shape) => members.some(({ from }) => takesPlain(shape, from)));
    return [{ path, members, isShared }, ...inner];
  };
  return visit([before], [after], []);
}

/** Enums are paired by name, unless each side has only one. */
function movedBetween(olds: readonly ChoiceMeaning[], news: readonly ChoiceMeaning[]): MovedMember[] {
  const isOnly = olds.length === 1 && news.length === 1;
  return olds.flatMap((old) => {
    const next = news.find(({ enumName }) => isOnly || enumName === old.enumName);
    return next ? movedMembers(old, next) : [];
  });
}

const keysAmong = (shapes: readonly JsonShape[]): ChoiceMeaning[] =>
  shapes.flatMap((shape) => (shape.kind === "object" && shape.keys) || []);

/** Whether some part of the shape may be any JSON. */
export const hasUnknownPart = (shape: JsonShape): boolean =>
  alternativesOf(shape).some((each) => each.kind === "any" || partsOf(each).some(([, part]) => hasUnknownPart(part)));

/** Whether the value may stand here as something other than a member of an enum. */
function takesPlain(shape: JsonShape, value: Stored): boolean {
  if (shape.kind !== "scalar") return shape.kind === "any";
  const { meaning } = shape;
  return meaning.kind === "choice" ? !meaning.names && meaning.values.includes(value) : meaning.kind === typeof value;
}

type Part = readonly [JsonStep, JsonShape];

/** A key or position that has no shape of its own has that of every item, as when a tuple becomes an array. */
function shapesAt(parts: readonly Part[], step: JsonStep): JsonShape[] {
  const own = parts.filter(([other]) => other === step).map(([, shape]) => shape);
  return own.length > 0 || step === null ? own : shapesAt(parts, null);
}

/** The arms of a union may each hold some members of one enum, which are put together here. */
function enumsAmong(shapes: readonly JsonShape[]): ChoiceMeaning[] {
  const enums = new Map<string, ChoiceMeaning>();
  for (const shape of shapes) {
    if (shape.kind !== "scalar" || shape.meaning.kind !== "choice" || !shape.meaning.names) continue;
    const { enumName = "", names, values } = shape.meaning;
    const known = enums.get(enumName);
    enums.set(enumName, {
      ...shape.meaning,
      names: [...(known?.names ?? []), ...names],
      values: [...(known?.values ?? []), ...values],
    });
  }
  return [...enums.values()];
}

function partsOf(shape: JsonShape): Part[] {
  if (shape.kind === "array") return [[null, shape.item]];
  if (shape.kind === "tuple") return shape.items.map((item, at) => [at, item]);
  if (shape.kind !== "object") return [];
  if (shape.rest && shape.properties.length === 0) return [[null, shape.rest]];
  return shape.properties.map((property) => [property.name, property.shape]);
}
