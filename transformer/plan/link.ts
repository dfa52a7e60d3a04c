import { findNamed } from "../../runtime/sql-text/identifier.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages } from "../diagnostics/declaration-messages.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { MAX_NESTING } from "../model/leaves.js";
import type { ColumnModel, EntityModel, PropertyModel } from "../model/model.js";
import { planBinder, type BinderRequest } from "./binder.js";
import type { LinkPlan } from "./plan.js";
import { matchingCollation } from "./relation-keys.js";
import { relationTarget, type RelationTarget } from "./relation-target.js";
import { fillsItself } from "./row-id.js";

/** Which side holds the other's key, and so has to be saved second. */
function directionOf(
  { scope, entity }: BinderRequest,
  parentColumn: ColumnModel,
  target: RelationTarget,
  many: boolean,
): LinkPlan["kind"] {
  const refers = (from: EntityModel, column: string, to: EntityModel): boolean =>
    findNamed(scope.database.schema.tables, from.name)?.foreignKeys.some(
      ({ columns, references }) => references === to.name && columns.includes(column),
    ) ?? false;
  if (target.junction) return "junction";
  if (many || refers(target.entity, target.entityColumn.name, entity)) return "owned";
  return refers(entity, parentColumn.name, target.entity) || !entity.key.includes(parentColumn)
    ? "referenced"
    : "owned";
}

function checkJunction(
  { location, reporter }: BinderRequest,
  { entity, parentColumn, entityColumn }: NonNullable<RelationTarget["junction"]>,
): void {
  const others = entity.columns.filter(({ name }) => name !== parentColumn.name && name !== entityColumn.name);
  const required = others.filter((column) => !fillsItself(entity, column));
  if (required.length > 0)
    reporter.report(
      messages.junctionNeedsMore(
        entity.name,
        required.map(({ name }) => name),
      ),
      location,
    );
}

/** How the `@Relation` at `path` is saved with its parent. One that shows a view is only ever read. */
export function planLink(parent: BinderRequest, path: readonly PropertyModel[]): LinkPlan | undefined {
  const { scope, entity, reporter } = parent;
  const property = path.at(-1)!;
  const annotation = property.annotations.Relation!;
  const target = relationTarget(scope, property, reporter);
  if (!target || target.entity.kind === "view" || target.junction?.entity.kind === "view") return undefined;
  const ancestors = [...(parent.ancestors ?? []), parent.type.object!];
  if (ancestors.includes(target.type.object!))
    return void reporter.report(messages.relationCycle(property.name), property.location);
  if (ancestors.length > MAX_NESTING)
    return void reporter.report(
      declarationMessages.nestedTooDeeply("Relation", property.name, MAX_NESTING),
      property.location,
    );
  const wanted = annotation.options.parentColumn;
  const parentColumn = findNamed(entity.columns, wanted);
  if (!parentColumn) {
    const known = entity.columns.map(({ name }) => name);
    return void reporter.report(
      declarationMessages.unknownColumn(wanted, entity.name, known),
      optionLocation(annotation, "parentColumn"),
    );
  }
  const many = property.type.element !== undefined;
  const kind = directionOf(parent, parentColumn, target, many);
  const { junction } = target;
  if (junction) checkJunction(parent, junction);
  const inherited = kind === "owned" ? findNamed(target.entity.columns, target.entityColumn.name) : undefined;
  const binder = planBinder({
    scope,
    kind: kind === "owned" && parent.kind === "insert" ? "insert" : "upsert",
    type: target.type,
    entity: target.entity,
    ancestors,
    location: parent.location,
    reporter,
    ...(inherited && { inherited }),
  });
  const collations = [
    matchingCollation(scope, { table: entity.name, column: parentColumn.name }, junction?.parentColumn.origin),
    matchingCollation(scope, junction?.entityColumn.origin, target.entityColumn.origin),
  ];
  return {
    kind,
    path: path.map(({ name }) => name),
    many,
    binder,
    parentColumn: parentColumn.name,
    entityColumn: target.entityColumn.name,
    ...(junction && {
      junction: {
        table: junction.entity.name,
        parentColumn: junction.parentColumn.name,
        entityColumn: junction.entityColumn.name,
        ...(collations.some(Boolean) && { collations: collations.map((each) => each ?? "BINARY") }),
      },
    }),
  };
}
