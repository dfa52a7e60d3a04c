import type { Construction } from "../model/model.js";
import type { Emitter } from "./module.js";
import { call, objectOf } from "./syntax.js";

/** Makes an object from the code for each of its properties. */
export function construct(
  emitter: Emitter,
  construction: Construction,
  entries: readonly (readonly [name: string, code: string])[],
): string {
  if (construction.kind === "literal")
    return objectOf([...entries, ...construction.nulls.map((name) => [name, "null"] as const)]);
  const { ref, parameters, constructed } = construction;
  const args = parameters.map((parameter) =>
    typeof parameter === "object"
      ? objectOf(entries.filter(([name]) => parameter.includes(name)))
      : (entries.find(([name]) => name === parameter)?.[1] ?? "undefined"),
  );
  const instance = call(`new ${emitter.module.classNamed(ref)}`, ...args);
  const assigned = entries.filter(([name]) => !constructed.includes(name));
  return assigned.length === 0
    ? instance
    : call(`${emitter.module.global("Object")}.assign`, instance, objectOf(assigned));
}
