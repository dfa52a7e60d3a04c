import type { ArgumentPath, BoundValue, HolePlan, StatementPlan } from "../plan/plan.js";
import type { Emitter } from "./module.js";
import { access, array, arrow, data, dataIfAny, string } from "./syntax.js";
import { writeValue } from "./values.js";

/** Where the method's own parameter names lead in generated code. */
export type ParameterNames = ReadonlyMap<string, string>;

/** A missing object on the way gives `undefined`, which the check of the value then names. */
function argument([name, ...properties]: ArgumentPath, names: ParameterNames): string {
  return properties.reduce((object, property) => access(object, property, true), names.get(name!)!);
}

function bound(emitter: Emitter, plan: BoundValue, value: string, label: string): string {
  const written = plan.presenceOnly ? "1" : writeValue(emitter, plan, value, label);
  return plan.nullable ? `${value} == null ? null : ${written}` : written;
}

function hole(emitter: Emitter, plan: HolePlan, names: ParameterNames): string {
  const { module } = emitter;
  const { path } = plan.kind === "sort" ? plan : plan.item;
  const [value, label] = [argument(path, names), path.join(".")];
  if (plan.kind === "sort") return module.call("sortTerm", value, string(label), data(plan.terms));
  const list = module.call("requireList", plan.nullable ? `${value} ?? []` : value, string(label));
  return `${list}.map(${arrow(["item"], bound(emitter, plan.item, "item", `an item of ${label}`))})`;
}

/** The members that a `Statement` adds to a descriptor. */
export function statementMembers(
  emitter: Emitter,
  { sql, values, holes }: StatementPlan,
  names: ParameterNames,
): Record<string, string | undefined> {
  const ofArguments = (items: readonly string[]): string | undefined =>
    items.length > 0 ? arrow([...names.values()], array(items)) : undefined;
  return {
    sql: data(holes.length > 0 ? sql : sql[0]),
    bind: ofArguments(values.map((value) => bound(emitter, value, argument(value.path, names), value.path.join(".")))),
    holes: ofArguments(holes.map((each) => hole(emitter, each, names))),
    expand: holes.some(({ kind }) => kind !== "sort") ? emitter.module.room("expandList") : undefined,
    encryptedParameters: dataIfAny([...values.keys()].filter((index) => values[index]!.encrypted)),
  };
}
