import type { ArgumentPath, BoundValue, HolePlan, StatementPlan } from "../plan/plan.js";
import type { Emitter } from "./module.js";
import { access, array, arrow, data, dataIfAny, object, string } from "./syntax.js";
import { writeValue } from "./values.js";

/** Where the method's own parameter names lead in generated code. */
export type ParameterNames = ReadonlyMap<string, string>;

/** Gives the code of an argument. */
type Arguments = (path: ArgumentPath) => string;

/** A missing object on the way gives `undefined`, which the check of the value then names. */
function argumentsIn(names: ParameterNames, { bindings }: StatementPlan): Arguments {
  return ([first, ...rest]) => {
    const [name, ...properties] = [...(bindings.get(first!) ?? [first!]), ...rest];
    return properties.reduce((owner, property) => access(owner, property, true), names.get(name!)!);
  };
}

function storedItems(emitter: Emitter, item: BoundValue, list: string, label: string): string {
  const items = emitter.module.call("requireList", list, string(label));
  return `${items}.map(${arrow(["item"], bound(emitter, item, "item", `an item of ${label}`))})`;
}

function written(emitter: Emitter, plan: BoundValue, value: string, label: string): string {
  const { module } = emitter;
  const { presenceOnly, jsonItems } = plan;
  if (presenceOnly) return "1";
  if (!jsonItems) return writeValue(emitter, plan, value, label);
  return jsonItems === "json"
    ? module.call("writeJson", module.call("requireList", value, string(label)), string(label))
    : module.call("jsonArray", storedItems(emitter, jsonItems, value, label), string(label));
}

function bound(emitter: Emitter, plan: BoundValue, value: string, label: string): string {
  const stored = written(emitter, plan, value, label);
  return plan.nullable ? `${value} == null ? null : ${stored}` : stored;
}

function boundArgument(emitter: Emitter, plan: BoundValue, argument: Arguments): string {
  return bound(emitter, plan, argument(plan.path), plan.path.join("."));
}

function hole(emitter: Emitter, plan: HolePlan, argument: Arguments): string {
  switch (plan.kind) {
    case "sort":
      return emitter.module.call("sortTerm", argument(plan.path), string(plan.path.join(".")), data(plan.terms));
    case "list": {
      const { path } = plan.item;
      return storedItems(emitter, plan.item, argument(path) + (plan.nullable ? " ?? []" : ""), path.join("."));
    }
    case "mixedList": {
      const values = plan.members.map((member) =>
        "kind" in member ? `...${hole(emitter, member, argument)}` : boundArgument(emitter, member, argument),
      );
      return object({ values: array(values), literals: data(plan.literals) });
    }
  }
}

/** The members that a `Statement` adds to a descriptor. */
export function statementMembers(
  emitter: Emitter,
  statement: StatementPlan,
  names: ParameterNames,
): Record<string, string | undefined> {
  const { sql, values, holes } = statement;
  const argument = argumentsIn(names, statement);
  const ofArguments = (items: readonly string[]): string | undefined =>
    items.length > 0 ? arrow([...names.values()], array(items)) : undefined;
  return {
    sql: data(holes.length > 0 ? sql : sql[0]),
    bind: ofArguments(values.map((value) => boundArgument(emitter, value, argument))),
    holes: ofArguments(holes.map((each) => hole(emitter, each, argument))),
    expand: holes.some(({ kind }) => kind !== "sort") ? emitter.module.room("expandList") : undefined,
    encryptedParameters: dataIfAny([...values.keys()].filter((index) => values[index]!.encrypted)),
  };
}
