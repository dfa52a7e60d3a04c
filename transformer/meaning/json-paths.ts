import type { JsonShape } from "../../runtime/schema/meaning.js";
import { alternativesOf, ANY, unionOf } from "./json-shapes.js";

/** A key, or a position in an array. A position from the end is negative. `start` and `end` lie in the path's text. */
export interface PathStep {
  readonly key: string | number;
  readonly start: number;
  readonly end: number;
}

const STEP = /\.(?:"([^"\\]*)"|([^.["]+))|\[(\d+|#(?:-\d+)?)\]/y;

/** Reads a path such as `$.tags[0]`. Absent for one that is malformed, or has escapes. */
export function parsePath(path: string): PathStep[] | undefined {
  if (!path.startsWith("$")) return undefined;
  const steps: PathStep[] = [];
  for (STEP.lastIndex = 1; STEP.lastIndex < path.length;) {
    const match = STEP.exec(path);
    if (!match) return undefined;
    const [, quoted, bare, position] = match;
    const key = quoted ?? bare ?? (position!.startsWith("#") ? -1 : Number(position));
    steps.push({ key, start: match.index + 1, end: STEP.lastIndex });
  }
  return steps;
}

export type PathTarget =
  | { readonly shape: JsonShape; readonly mayBeAbsent: boolean }
  /** No value of the shape has this step. `within` is the shape that lacks it. */
  | { readonly shape?: undefined; readonly lacking: PathStep; readonly within: JsonShape };

function stepInto(shape: JsonShape, key: string | number): { shape: JsonShape; isThere: boolean } | undefined {
  if (shape.kind === "any") return { shape: ANY, isThere: false };
  if (typeof key === "number") {
    if (shape.kind === "array") return { shape: shape.item, isThere: false };
    if (shape.kind !== "tuple") return undefined;
    return key < 0
      ? { shape: unionOf(shape.items), isThere: false }
      : shape.items[key] && { shape: shape.items[key], isThere: true };
  }
  if (shape.kind !== "object") return undefined;
  const property = shape.properties.find(({ name }) => name === key);
  return property
    ? { shape: property.shape, isThere: !property.optional }
    : shape.rest && { shape: shape.rest, isThere: false };
}

/** What lies at the end of a path. */
export function followPath(root: JsonShape, steps: readonly PathStep[]): PathTarget {
  let shape = root;
  let mayBeAbsent = false;
  for (const step of steps) {
    const found = alternativesOf(shape).map((each) => stepInto(each, step.key));
    if (!found.some(Boolean)) return { lacking: step, within: shape };
    mayBeAbsent ||= !found.every((each) => each?.isThere);
    shape = unionOf(found.flatMap((each) => each?.shape ?? []));
  }
  return { shape, mayBeAbsent };
}

/** The keys that an object of the shape may have. */
export function keysOf(shape: JsonShape): string[] {
  return alternativesOf(shape).flatMap((each) =>
    each.kind === "object" ? each.properties.map(({ name }) => name) : [],
  );
}
