import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages } from "../diagnostics/declaration-messages.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { namedTable } from "../model/foreign-keys.js";
import type { EntityModel, PropertyModel, TypeModel } from "../model/model.js";
import type { ResultColumn } from "../sql/analysis.js";
import { rowIdResult, type Scope } from "./scope.js";

/** The tables and columns that a `@Relation` names. */
export interface RelationTarget {
  readonly type: TypeModel;
  readonly entity: EntityModel;
  readonly entityColumn: ResultColumn;
  readonly junction?: {
    readonly entity: EntityModel;
    readonly parentColumn: ResultColumn;
    readonly entityColumn: ResultColumn;
  };
}

export function relationTarget(scope: Scope, property: PropertyModel, reporter: Reporter): RelationTarget | undefined {
  const annotation = property.annotations.Relation!;
  const { options } = annotation;
  const type = property.type.element ?? property.type;
  const entity = scope.rootOf(type);
  if (!entity) {
    if (!type.special && !scope.database.damaged)
      reporter.report(messages.relationWithoutTable(type.text, scope.database.name), property.location);
    return undefined;
  }
  const find = (owner: EntityModel, name: string, ...path: string[]): ResultColumn | undefined => {
    const columns = scope.resultsOf(owner);
    const column =
      findNamed(columns, name) ?? (owner.kind === "fts" && sameName(name, "rowid") ? rowIdResult() : undefined);
    if (!column)
      reporter.report(
        declarationMessages.unknownColumn(
          name,
          owner.name,
          columns.map((each) => each.name),
        ),
        optionLocation(annotation, ...path),
      );
    return column;
  };
  const entityColumn = find(entity, options.entityColumn, "entityColumn");
  if (!options.junction) return entityColumn && { type, entity, entityColumn };
  const through = namedTable(
    scope.database.entities,
    options.junction.table,
    annotation,
    ["junction", "table"],
    reporter,
  );
  const toParent =
    through && find(through, options.junction.parentColumn ?? options.parentColumn, "junction", "parentColumn");
  const toEntity =
    through && find(through, options.junction.entityColumn ?? options.entityColumn, "junction", "entityColumn");
  if (!entityColumn || !through || !toParent || !toEntity) return undefined;
  if (toParent === toEntity)
    return void reporter.report(messages.junctionColumnsEqual(toParent.name), optionLocation(annotation, "junction"));
  return { type, entity, entityColumn, junction: { entity: through, parentColumn: toParent, entityColumn: toEntity } };
}
