import type { Annotation, Annotations } from "../annotations/annotation.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { isNumeric, classesOf } from "../meaning/storage-classes.js";
import { namedTable } from "../model/foreign-keys.js";
import { isNullable } from "../model/leaves.js";
import type { EntityModel, ParameterModel, SignatureModel, TypeModel } from "../model/model.js";
import type { ResultColumn } from "../sql/analysis.js";
import { planBinder } from "./binder.js";
import type { WritePlan } from "./plan.js";
import { columnsFor } from "./relation.js";
import { planRow, type Unwrapped } from "./result.js";
import { RowPlanner } from "./row-planner.js";
import { rowIdResult, type Scope } from "./scope.js";

type WriteAnnotation = Annotation<"Insert" | "Update" | "Upsert" | "Delete">;

export function writeAnnotationOf({ Insert, Update, Upsert, Delete }: Annotations): WriteAnnotation | undefined {
  return Insert ?? Update ?? Upsert ?? Delete;
}

function itemsOf(parameter: ParameterModel): { takes: WritePlan["takes"]; item: TypeModel } {
  const type = parameter.type.upperBound;
  if (type.element) return { takes: parameter.rest ? "rest" : "array", item: type.element.upperBound };
  const { alternatives } = type;
  const item = alternatives.find((each) => !each.element);
  const isEither = alternatives.length === 2 && alternatives.some((each) => each.element?.identity === item?.identity);
  return isEither ? { takes: "either", item: item! } : { takes: "one", item: type };
}

function entityFor(
  scope: Scope,
  annotation: WriteAnnotation,
  item: TypeModel,
  parameter: ParameterModel,
  reporter: Reporter,
): EntityModel | undefined {
  const { entities, name, damaged } = scope.database;
  const named = annotation.options.entity;
  const entity =
    named === undefined ? scope.rootOf(item) : namedTable(entities, named, annotation, ["entity"], reporter);
  if (entity?.kind === "view") reporter.report(messages.writesView(entity.name), parameter.location);
  else if (entity?.object.annotations.Fts5?.options.content)
    reporter.report(messages.writesIndex(entity.name), parameter.location);
  else if (entity) return entity;
  else if (named === undefined && !damaged) {
    const isEntity = item.object?.annotations.Entity !== undefined;
    reporter.report(messages.notInDatabase(item.text, name, isEntity, annotation.name), parameter.location);
  }
  return undefined;
}

/** A number stands for the rowid, as in Room, where the key is not one number. */
function keyColumn(scope: Scope, entity: EntityModel, { builtIn }: TypeModel): ResultColumn | undefined {
  const [only, another] = entity.key;
  const wantsRowId =
    (builtIn?.kind === "number" || builtIn?.kind === "bigint") &&
    (another || !only || !classesOf(only.meaning)?.some(isNumeric));
  if (wantsRowId && !entity.object.annotations.Entity?.options.withoutRowId) return rowIdResult();
  return only && !another ? scope.resultsOf(entity)[entity.columns.indexOf(only)] : undefined;
}

function planReturning(
  scope: Scope,
  write: Omit<WritePlan, "counts">,
  entity: EntityModel,
  signature: SignatureModel,
  inner: TypeModel,
  reporter: Reporter,
): WritePlan["returning"] {
  const at = signature.returnLocation;
  if (write.takes === "either" || (write.takes === "one") === (inner.element !== undefined)) {
    return void reporter.report(messages.insertReturnCount(write.takes), at);
  }
  const type = inner.element ?? inner;
  const key = type.object ? undefined : keyColumn(scope, entity, type);
  const columns = key ? [key] : type.object ? columnsFor(scope, entity, type.object) : [];
  if (columns.length === 0) return void reporter.report(messages.insertReturns(type.text, entity.name), at);
  const planner = new RowPlanner(scope, { columns, locate: () => at }, reporter);
  const value = planRow(planner, type, false, signature);
  if (!value) return undefined;
  const returning = { ...planner.shape(value), columns: columns.map(({ name }) => name) };
  if (write.onConflict !== "IGNORE") return returning;
  const kind = value.kind === "column" ? value.meaning.kind : undefined;
  if (kind === "number" || kind === "bigint") return { ...returning, ignored: kind === "number" ? "-1" : "-1n" };
  if (!type.allowsNull) reporter.report(messages.ignoredGivesNull(type.text), at);
  return { ...returning, ignored: "null" };
}

export function planWrite(
  scope: Scope,
  signature: SignatureModel,
  returned: Unwrapped | undefined,
  reporter: Reporter,
): WritePlan | undefined {
  const annotation = writeAnnotationOf(signature.annotations)!;
  const kind = annotation.name.toLowerCase() as WritePlan["kind"];
  const [parameter, surplus] = signature.parameters;
  if (!parameter || surplus)
    return void reporter.report(messages.writeParameter(annotation.name), (surplus ?? signature).location);
  const { takes, item } = itemsOf(parameter);
  if (item.special === "unresolved") return undefined;
  if (!item.object || isNullable(item) || isNullable(parameter.type))
    return void reporter.report(messages.writeParameter(annotation.name), parameter.location);
  const entity = entityFor(scope, annotation, item, parameter, reporter);
  if (!entity) return undefined;
  const { onConflict, entity: named } = (annotation as Annotation<"Insert">).options;
  const mayMatchColumns = kind === "delete" && named !== undefined;
  const binder = planBinder({
    scope,
    kind,
    type: item,
    entity,
    mayMatchColumns,
    location: parameter.location,
    reporter,
  });
  const write = { kind, takes, binder, ...(onConflict && { onConflict }) };
  if (!returned) return undefined;
  const { wrapper, inner } = returned;
  if (wrapper !== "promise") return void reporter.report(messages.writeNeedsPromise(), signature.returnLocation);
  if (inner.special === "void" || inner.special === "unresolved") return { ...write, counts: false };
  const inserts = kind === "insert" || kind === "upsert";
  const confirmedBy = entity.key.length > 0 ? entity.key.map(({ name }) => name) : [rowIdResult().name];
  if (inner.builtIn?.kind === "boolean")
    return { ...write, counts: !inserts, anyChanged: true, ...(inserts && { confirmedBy }) };
  if (inserts && inner.element?.builtIn?.kind === "boolean" && (takes === "array" || takes === "rest"))
    return { ...write, counts: false, confirmedBy };
  if (inserts) {
    const returning = planReturning(scope, write, entity, signature, inner, reporter);
    return returning && { ...write, returning, counts: false };
  }
  if (inner.builtIn?.kind !== "number")
    reporter.report(messages.changeReturns(annotation.name, inner.text), signature.returnLocation);
  return { ...write, counts: true };
}
