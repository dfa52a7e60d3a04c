// The part of `misfitOf` for JSON that flows into a place of a declared shape.

import type { JsonShape, Meaning } from "../../runtime/schema/meaning.js";
import { nearestName } from "../diagnostics/nearest-name.js";
import { misfitOf } from "./fit.js";
import { alternativesOf, describeShape } from "./json-shapes.js";
import { worstOf, type Misfit } from "./misfit.js";

type ObjectShape = JsonShape & { kind: "object" };

const differs = (isCertain: boolean, detail: string): Misfit => ({ reason: "jsonShape", isCertain, detail });

function otherKind(wanted: JsonShape, given: JsonShape, path: string, isCertain: boolean): Misfit {
  const verb = isCertain ? "is" : "may be";
  return differs(isCertain, `${path} ${verb} ${describeShape(given)}, where ${describeShape(wanted)} is declared`);
}

export function jsonMisfit(wanted: JsonShape, given: JsonShape, path = "$"): Misfit | undefined {
  if (wanted === given || wanted.kind === "any" || given.kind === "any") return undefined;
  if (given.kind === "union") {
    const misfits = given.shapes.map((shape) => jsonMisfit(wanted, shape, path));
    const worst = worstOf(misfits);
    return (
      worst && {
        ...worst,
        isCertain:
          misfits.every((misfit, at) => misfit?.isCertain || given.shapes[at]!.kind === "null") && worst.isCertain,
      }
    );
  }
  const misfits = alternativesOf(wanted).map((shape) => singleMisfit(shape, given, path));
  if (misfits.includes(undefined)) return undefined;
  const [nearest] = misfits
    .filter((misfit) => typeof misfit === "object")
    .toSorted((a, b) => +a.isCertain - +b.isCertain);
  return nearest ?? otherKind(wanted, given, path, given.kind !== "null");
}

/** For two shapes that are no unions. */
function singleMisfit(wanted: JsonShape, given: JsonShape, path: string): Misfit | "otherKind" | undefined {
  if (wanted.kind === "object" && given.kind === "object") return objectMisfit(wanted, given, path);
  if (wanted.kind === "scalar" && given.kind === "scalar") {
    const isBoolean = (meaning: Meaning): boolean => meaning.kind === "boolean";
    if (isBoolean(wanted.meaning) !== isBoolean(given.meaning)) return "otherKind";
    const misfit = misfitOf(wanted.meaning, given.meaning, "stored");
    if (misfit?.reason === "kind") return "otherKind";
    return misfit && otherKind(wanted, given, path, misfit.isCertain);
  }
  if (wanted.kind === "array" && given.kind === "array") return jsonMisfit(wanted.item, given.item, `${path}[*]`);
  if (wanted.kind === "tuple" && given.kind === "array") return differs(false, `${path} may have any number of items`);
  if ((wanted.kind === "array" || wanted.kind === "tuple") && given.kind === "tuple") {
    if (wanted.kind === "tuple" && wanted.items.length !== given.items.length)
      return differs(true, `${path} has ${given.items.length} items, where ${wanted.items.length} are declared`);
    const itemAt = (index: number): JsonShape => (wanted.kind === "array" ? wanted.item : wanted.items[index]!);
    return worstOf(given.items.map((item, index) => jsonMisfit(itemAt(index), item, `${path}[${index}]`)));
  }
  return wanted.kind === "null" && given.kind === "null" ? undefined : "otherKind";
}

function objectMisfit(wanted: ObjectShape, given: ObjectShape, path: string): Misfit | undefined {
  const declared = wanted.properties.map(({ name }) => name);
  const ofDeclared = wanted.properties.map(({ name, shape, optional }) => {
    const found = given.properties.find((property) => property.name === name);
    const misfit = found && jsonMisfit(shape, found.shape, `${path}.${name}`);
    if (misfit || optional || (found && !found.optional)) return misfit;
    const isLacking = !found && !given.rest;
    return differs(isLacking, `${path} ${isLacking ? "lacks" : "may lack"} the key "${name}"`);
  });
  const ofOthers = given.properties
    .filter(({ name }) => !declared.includes(name))
    .map(({ name, shape }) => {
      if (wanted.rest) return jsonMisfit(wanted.rest, shape, `${path}.${name}`);
      const unset = declared.filter((each) => !given.properties.some((property) => property.name === each));
      const meant = nearestName(name, unset);
      return meant === undefined
        ? undefined
        : differs(false, `${path} has the key "${name}", where "${meant}" is declared`);
    });
  const ofRest = wanted.rest && given.rest && jsonMisfit(wanted.rest, given.rest, `${path}.*`);
  return worstOf([...ofDeclared, ...ofOthers, ofRest]);
}
