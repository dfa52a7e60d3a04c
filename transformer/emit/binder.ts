import type { BinderPlan, BoundColumn, LinkPlan } from "../plan/plan.js";
import type { Emitter } from "./module.js";
import { access, array, arrow, block, camelCase, data, object, string } from "./syntax.js";
import { writeValue } from "./values.js";

const reach = (names: readonly string[]): string =>
  names.reduce((owner, name, index) => access(owner, name, index > 0), "item");

function columnValue(emitter: Emitter, plan: BoundColumn): string {
  const { path, passesNull, passesUndefined } = plan;
  if (path.length === 0) return "undefined";
  const names = path.map(({ name }) => name);
  const value = reach(names);
  let code = writeValue(emitter, plan, value, names.join("."));
  if (passesNull && passesUndefined) code = `${value} == null ? ${value} : ${code}`;
  else if (passesNull) code = `${value} === null ? null : ${code}`;
  else if (passesUndefined) code = `${value} === undefined ? undefined : ${code}`;
  // The columns of an absent embedded object are NULL, and do not take their defaults.
  const optionalOwner = path.slice(0, -1).findLastIndex(({ nullable }) => nullable);
  return optionalOwner < 0 ? code : `${reach(names.slice(0, optionalOwner + 1))} == null ? null : ${code}`;
}

function link(
  emitter: Emitter,
  { kind, path, many, binder: target, parentColumn, entityColumn, junction }: LinkPlan,
): string {
  const value = reach(path);
  const items = many ? emitter.module.call("requireList", value, string(path.join("."))) : `[${value}]`;
  return object({
    kind: string(kind),
    items: arrow(["item"], `(${value} == null ? [] : ${items})`),
    binder: binder(emitter, target),
    parentColumn: string(parentColumn),
    entityColumn: string(entityColumn),
    junction: junction && data(junction),
  });
}

/** Gives the name of a constant, which methods that write the same way share. */
export function binder(emitter: Emitter, { typeName, entity, columns, links }: BinderPlan): string {
  const { module } = emitter;
  const bind = block("(item) =>", [
    `${module.call("requireObject", "item", string(`an item of ${entity.table}`))};`,
    `return ${array(columns.map((column) => columnValue(emitter, column)))};`,
  ]);
  const code = object({
    entity: data(entity),
    columns: data(columns.map(({ column }) => column)),
    bind,
    links: links.length > 0 && array(links.map((each) => link(emitter, each))),
  });
  return module.constant(camelCase(typeName ?? entity.table, "binder"), code);
}
