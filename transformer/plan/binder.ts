import type { Entity, EntityColumn } from "../../runtime/dao/descriptors.js";
import { presentTimeSql } from "../../runtime/schema/time-sql.js";
import { findNamed } from "../../runtime/sql-text/identifier.js";
import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { classesOf } from "../meaning/storage-classes.js";
import { isNullable, leavesOf, type Leaf } from "../model/leaves.js";
import type { ColumnModel, EntityModel, ObjectModel, PropertyModel, TypeModel } from "../model/model.js";
import { planEncoding } from "./encoding.js";
import { planLink } from "./link.js";
import type { BinderPlan, BoundColumn, WritePlan } from "./plan.js";
import { fillsItself, rowIdOf } from "./row-id.js";
import type { Scope } from "./scope.js";

export interface BinderRequest {
  readonly scope: Scope;
  readonly kind: WritePlan["kind"];
  readonly type: TypeModel;
  readonly entity: EntityModel;
  /** A delete may find its rows by the type's columns, when they do not hold the key. */
  readonly mayMatchColumns?: boolean;
  /** The column that the parent in a graph fills. */
  readonly inherited?: ColumnModel;
  readonly ancestors?: readonly ObjectModel[];
  readonly location: Location;
  readonly reporter: Reporter;
}

function columnFor(entity: EntityModel, { name, path, property }: Leaf): ColumnModel | undefined {
  const endsPath = (column: ColumnModel): boolean =>
    column.path.length <= path.length &&
    column.path.every((step, index) => step.identity === path.at(index - column.path.length)!.identity);
  const copies = entity.columns.filter(endsPath).sort((left, right) => right.path.length - left.path.length);
  return (
    copies[0] ??
    findNamed(entity.columns, name) ??
    entity.columns.find((column) => column.path.length === 1 && column.property.name === property.name)
  );
}

function defaultsOf({ columns }: EntityModel): Pick<Entity, "defaults"> {
  const defaults = columns.flatMap(({ name, meaning, property }) =>
    meaning.kind === "time" && property.annotations.ColumnInfo?.options.defaultNow
      ? { name, sql: presentTimeSql(meaning.unit) }
      : [],
  );
  return defaults.length > 0 ? { defaults } : {};
}

function entityColumn({ name, notNull, hasDefault, encrypted }: ColumnModel): EntityColumn {
  return {
    name,
    ...(!notNull && { nullable: true }),
    ...(hasDefault && { hasDefault }),
    ...(encrypted && { encrypted }),
  };
}

function bindColumn(request: BinderRequest, column: ColumnModel, leaf: Leaf, isLinked: boolean): BoundColumn {
  const { scope, kind, entity, location } = request;
  const { type, annotations } = leaf.property;
  const reporter = request.reporter.within(annotations.suppressed);
  const label = leaf.path.map(({ name }) => name).join(".");
  const target = `${entity.name}.${column.name}`;
  const isOwn = leaf.property.identity === column.property.identity && type.identity === column.property.type.identity;
  const { encoding, problem } = isOwn
    ? { encoding: { meaning: column.meaning, affinity: column.affinity }, problem: undefined }
    : planEncoding(scope, type, label, {
        expects: {
          use: "assigned",
          target,
          classes: classesOf(column.meaning),
          column: { table: entity.name, column: column.name },
          rejectsNull: column.notNull,
        },
      });
  if (problem ?? !encoding) reporter.report(problem ?? messages.unbindable(label, type.text), location);

  const creates = kind === "insert" || kind === "upsert";
  const isKey = entity.key.includes(column);
  const isGeneratedKey = isKey && (entity.autoGenerate || entity.kind === "fts" || isNullable(column.property.type));
  const mayBeAbsent = isLinked || (creates ? fillsItself(entity, column) : !column.notNull && type.allowsUndefined);
  const mayBeNull = isLinked || !column.notNull || (creates && isGeneratedKey);
  const isNull = type.allowsNull || leaf.path.slice(0, -1).some((step) => isNullable(step.type));
  const isOptedOut = type.special || (type.builtIn?.kind === "untyped" && type.allowsNull);
  // Whether a generated key is there yet is known only at run time.
  const isChecked = !isOptedOut && !(isGeneratedKey && !creates);
  if (isChecked && ((isNull && !mayBeNull) || (type.allowsUndefined && !mayBeAbsent)))
    reporter.report(messages.nullableParameter(label, target), location);
  return {
    ...(encoding ?? { meaning: column.meaning }),
    column: entityColumn(column),
    path: leaf.path.map((step) => ({ name: step.name, nullable: isNullable(step.type) })),
    passesNull: mayBeNull && (isLinked || isGeneratedKey || isNullable(type)),
    passesUndefined: mayBeAbsent,
  };
}

function matchLeaves(request: BinderRequest, leaves: readonly Leaf[]): Map<ColumnModel, Leaf> {
  const { kind, type, entity, location, reporter } = request;
  const matched = new Map<ColumnModel, Leaf>();
  for (const leaf of leaves.filter(({ property }) => !property.unstored)) {
    const column = columnFor(entity, leaf);
    if (column && !matched.has(column)) matched.set(column, leaf);
    else if (kind !== "delete" && !entity.damaged) {
      reporter.report(
        messages.propertyWithoutColumn(
          type.object!.name,
          leaf.name,
          entity.name,
          entity.columns.map(({ name }) => name),
        ),
        location,
      );
    }
  }
  return matched;
}

/** The columns by which an existing row is found. */
function lookupColumns(request: BinderRequest, provided: readonly ColumnModel[]): readonly ColumnModel[] {
  const { kind, type, entity, location, reporter } = request;
  const lacking = entity.key.filter(
    (column) => !provided.includes(column) && !(kind === "upsert" && fillsItself(entity, column)),
  );
  if (kind === "insert" || (entity.key.length > 0 && lacking.length === 0)) return entity.key;
  if (
    request.mayMatchColumns &&
    provided.length > 0 &&
    provided.every(({ notNull, encrypted }) => notNull && !encrypted)
  )
    return provided;
  // A missing key has been reported on the entity.
  const isKeyless = entity.kind === "fts" || entity.object.annotations.Entity!.options.primaryKeys?.length === 0;
  if (lacking.length > 0)
    reporter.report(
      messages.lacksKey(
        type.object!.name,
        lacking.map(({ name }) => name),
      ),
      location,
    );
  else if (isKeyless) reporter.report(messages.tableWithoutKey(entity.name), location);
  return entity.key;
}

export function planBinder(request: BinderRequest): BinderPlan {
  const { kind, type, entity, location, reporter } = request;
  const relations: (readonly PropertyModel[])[] = [];
  const matched = matchLeaves(
    request,
    leavesOf(type.object!, reporter, (path) => relations.push(path)),
  );
  const links = kind === "delete" ? [] : relations.flatMap((path) => planLink(request, path) ?? []);
  const passedUp = links
    .filter((link) => link.kind === "referenced")
    .map((link) => findNamed(entity.columns, link.parentColumn)!);
  const linked = [...passedUp, ...(request.inherited ? [request.inherited] : [])];
  const provided = entity.columns.filter(
    (column) => (matched.has(column) || linked.includes(column)) && !column.generated,
  );
  const key = lookupColumns(request, provided);
  const required = entity.columns.filter((column) => !provided.includes(column) && !fillsItself(entity, column));
  if ((kind === "insert" || kind === "upsert") && required.length > 0) {
    reporter.report(
      messages.lacksRequired(
        type.object!.name,
        entity.name,
        required.map(({ name }) => name),
      ),
      location,
    );
  }
  return {
    typeName: type.object!.ownName,
    entity: {
      table: entity.name,
      key: key.map(({ name }) => name),
      rowId: key === entity.key || rowIdOf(entity) === "none" ? rowIdOf(entity) : "hidden",
      ...defaultsOf(entity),
    },
    columns: (kind === "delete" ? provided.filter((column) => key.includes(column)) : provided).map((column) => {
      const leaf = matched.get(column);
      if (leaf) return bindColumn(request, column, leaf, linked.includes(column));
      return {
        meaning: column.meaning,
        column: entityColumn(column),
        path: [],
        passesNull: true,
        passesUndefined: true,
      };
    }),
    links,
  };
}
