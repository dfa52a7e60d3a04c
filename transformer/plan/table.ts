import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { TypeModel } from "../model/model.js";
import { planBinder } from "./binder.js";
import { absenceOf } from "./column-read.js";
import type { TablePlan } from "./plan.js";
import { RowPlanner } from "./row-planner.js";
import type { Scope } from "./scope.js";

export function planTable(
  scope: Scope,
  type: TypeModel,
  location: Location,
  reporter: Reporter,
): TablePlan | undefined {
  const { entities, name, damaged } = scope.database;
  const entity = entities.find((each) => each.type.identity === type.identity);
  if (!entity || entity.kind === "view") {
    if (type.special !== "unresolved" && !damaged) reporter.report(messages.notATable(type.text, name), location);
    return undefined;
  }
  const planner = new RowPlanner(scope, { columns: scope.resultsOf(entity), locate: () => location }, reporter);
  const value = planner.fill(planner.open(entity.type, false));
  return (
    value && {
      shape: planner.shape(value),
      binder: planBinder({ scope, kind: "insert", type: entity.type, entity, location, reporter }),
      properties: entity.columns.map(({ name, path, meaning, affinity, notNull, encrypted, generated }, index) => ({
        path: path.map((step) => step.name),
        read: {
          kind: "column",
          index,
          name,
          meaning,
          whenNull: path.map((step) => absenceOf(step.type)).findLast((each) => each !== "fail") ?? "fail",
        },
        write: { meaning, affinity },
        flags: {
          ...(!notNull && { nullable: true }),
          ...(encrypted && { encrypted }),
          ...(generated && { generated }),
          ...(value.construction.exactOptionals?.includes(path[0]!.name) && { exactOptional: true }),
          ...(value.construction.kind === "restored" && { restored: true }),
        },
      })),
    }
  );
}
