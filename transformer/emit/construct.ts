import type { Construction } from "../model/model.js";
import type { Emitter } from "./module.js";
import { block, call, data, indent, key, objectOf, string } from "./syntax.js";

type Entry = readonly [name: string, code: string];

/** An object literal that lacks those of `exactOptionals` whose value is `undefined`. */
function literal({ module }: Emitter, entries: readonly Entry[], exactOptionals: readonly string[]): string {
  if (!entries.some(([name]) => exactOptionals.includes(name))) return objectOf(entries);
  const ifDefined = module.constant(
    "ifDefined",
    "(name, value) => (value === undefined ? undefined : { [name]: value })",
  );
  const members = entries.map(([name, code]) =>
    exactOptionals.includes(name) ? `...${call(ifDefined, string(name), code)}` : `${key(name)}: ${code}`,
  );
  return `{\n${members.map((member) => `${indent(member)},\n`).join("")}}`;
}

/** A class defines its optional fields itself, so they can only be removed afterwards. A frozen instance keeps them. */
function withoutUndefined({ module }: Emitter, instance: string, names: readonly string[]): string {
  const remove =
    "for (const name of names) if (value[name] === undefined) globalThis.Reflect.deleteProperty(value, name);";
  const helper = block("(value, names) =>", [remove, "return value;"]);
  return call(module.constant("withoutUndefined", helper), instance, data(names));
}

/** Makes an object from the code for each of its properties. */
export function construct(emitter: Emitter, construction: Construction, entries: readonly Entry[]): string {
  const { exactOptionals = [] } = construction;
  if (construction.kind === "literal")
    return literal(emitter, [...entries, ...construction.nulls.map((name) => [name, "null"] as const)], exactOptionals);
  const className = emitter.module.classNamed(construction.ref);
  const object = emitter.module.global("Object");
  if (construction.kind === "restored") {
    const fields = entries.map(([name, code]): Entry => [construction.backingFields.get(name) ?? name, code]);
    return call(
      `${object}.assign`,
      `${object}.create(${className}.prototype)`,
      literal(emitter, fields, exactOptionals),
    );
  }
  const { parameters, constructed } = construction;
  const args = parameters.map((parameter) =>
    typeof parameter === "object"
      ? literal(
          emitter,
          entries.filter(([name]) => parameter.includes(name)),
          exactOptionals,
        )
      : (entries.find(([name]) => name === parameter)?.[1] ?? "undefined"),
  );
  const instance = call(`new ${className}`, ...args);
  const assigned = entries.filter(([name]) => !constructed.includes(name));
  const filled = assigned.length === 0 ? instance : call(`${object}.assign`, instance, objectOf(assigned));
  return exactOptionals.length === 0 ? filled : withoutUndefined(emitter, filled, exactOptionals);
}
