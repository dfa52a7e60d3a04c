// `json_set`, `json_patch`, `json_remove` and their kin.

import type { Expr } from "sqlite3-parser";
import { ANY_JSON, type JsonShape } from "../../../runtime/schema/meaning.js";
import { meaningMessages } from "../../diagnostics/meaning-messages.js";
import { followPath, keysOf } from "../../meaning/json-paths.js";
import { ANY, NULL, unionOf, withoutNull } from "../../meaning/json-shapes.js";
import { argumentsOf, functionName, type Call } from "../syntax/nodes.js";
import { kindOf } from "../syntax/tokens.js";
import type { Context } from "./context.js";
import { jsonArgument } from "./json-made.js";
import { patched, withEntry } from "./json-members.js";
import { bindAsJson, declaredShapeOf, readPath, resolvePath } from "./json-paths.js";
import { checkShape, writeArgument, writeDocument } from "./json-writes.js";
import type { Placed } from "./meaning-checks.js";
import { placeOf } from "./meanings.js";
import { armsOf, type Value } from "./value.js";

/** A patch may leave out any key, and removes one with null. */
function patchOf(shape: JsonShape): JsonShape {
  if (shape.kind === "union") return unionOf(shape.shapes.map(patchOf));
  if (shape.kind !== "object") return shape;
  const properties = shape.properties.map(({ name, shape: inner, optional }) => ({
    name,
    shape: optional ? unionOf([patchOf(inner), NULL]) : patchOf(withoutNull(inner)),
    optional: true,
  }));
  return { kind: "object", properties, ...(shape.rest && { rest: unionOf([patchOf(shape.rest), NULL]) }) };
}

function checkRemoval(document: Placed, path: Expr, context: Context): void {
  const end = resolvePath(document, path, context);
  const [last] = end?.steps.slice(-1) ?? [];
  if (!end || typeof last?.key !== "string") return;
  const owner = followPath(declaredShapeOf(document.value), end.steps.slice(0, -1)).shape!;
  const member = followPath(withoutNull(owner), [last]);
  if (member.shape && !member.mayBeAbsent)
    context.report(meaningMessages.removesRequired(context.labelOf(document.place), end.text), path);
}

export const changesJson = (name: string): boolean =>
  /^jsonb?_(set|insert|replace|array_insert|patch|remove)$/.test(name);

/** The structure of an object that SQL has made, after a change of its own keys. Absent for any other change. */
function changeMade(call: Call, values: readonly Value[], context: Context): Value["json"] {
  const [name, args, made] = [functionName(call), argumentsOf(call), values[0]!.json];
  if (made?.kind !== "object" || name.endsWith("array_insert")) return undefined;
  if (name.endsWith("patch")) return patched(made, values[1]?.json);
  const removes = name.endsWith("remove");
  const changes = [];
  for (let at = 1; at < args.length; at += removes ? 1 : 2) {
    const [step, deeper] = readPath(args[at]!)?.steps ?? [];
    if (typeof step?.key !== "string" || deeper || (!removes && !args[at + 1])) return undefined;
    changes.push({ key: step.key, at });
  }
  let { entries } = made;
  for (const { key, at } of changes) {
    if (removes) entries = entries.filter((entry) => entry.key !== key);
    else {
      const value = jsonArgument(args[at + 1]!, values[at + 1]!, context);
      entries = withEntry(name, entries, { key, value });
    }
  }
  return { kind: "object", entries };
}

/** A statement that stores nothing may reshape a document for its result. */
const onlyReads = ({ parsed }: Context): boolean =>
  !parsed.tokens.some((token) => /^(UPDATE|INTO)$/.test(kindOf(token)));

/** An empty object is put in so that later paths can fill it. */
const isEmptyObject = (shape: JsonShape): boolean =>
  shape.kind === "object" && shape.properties.length === 0 && !shape.rest;

/** Checks each change against the type of the document. Gives whether the result still has that type. */
function checkChanges(call: Call, values: readonly Value[], context: Context): boolean {
  const args = argumentsOf(call);
  const document = { value: values[0]!, place: args[0]! };
  const [label, shape] = [context.labelOf(args[0]!), declaredShapeOf(document.value)];
  const mayReshape = onlyReads(context);
  const fits: boolean[] = [];
  if (functionName(call).endsWith("patch")) {
    const patch = patchOf(shape);
    bindAsJson(values[1]!, context);
    for (const arm of armsOf(values[1]!)) {
      const [written, place] = [writeDocument(arm, patch, context), placeOf(arm, context, args[1]!)];
      fits.push(checkShape(label, patch, written, "$", place, context, { mayBeMeant: mayReshape }));
      fits.push(keysOf(written).every((key) => keysOf(shape).includes(key)));
    }
  } else if (functionName(call).endsWith("remove")) {
    for (const path of args.slice(1)) checkRemoval(document, path, context);
  } else {
    for (let at = 1; at + 1 < args.length; at += 2) {
      const end = resolvePath(document, args[at]!, context);
      const written = writeArgument(jsonArgument(args[at + 1]!, values[at + 1]!, context), end?.shape ?? ANY, context);
      const mayBeMeant = mayReshape || isEmptyObject(written);
      fits.push(!!end && checkShape(label, end.shape, written, end.text, args[at + 1]!, context, { mayBeMeant }));
    }
  }
  return !mayReshape || fits.every(Boolean);
}

export function inferJsonChange(call: Call, values: readonly Value[], result: Value, context: Context): Value {
  if (values.length === 0) return result;
  bindAsJson(values[0]!, context);
  const json = changeMade(call, values, context);
  if (json) return { ...result, meaning: { ...ANY_JSON, derived: true }, json };
  const shape = checkChanges(call, values, context) ? declaredShapeOf(values[0]!) : ANY;
  return { ...result, meaning: { kind: "json", shape, derived: true } };
}
