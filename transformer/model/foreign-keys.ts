import { findNamed } from "../../runtime/sql-text/identifier.js";
import type { ForeignKeySchema, IndexSchema } from "../../runtime/schema/schema.js";
import { storedAsOf } from "../../runtime/schema/stored-as.js";
import { optionLocation, type Annotation, type OptionPath } from "../annotations/annotation.js";
import type { OptionsOf } from "../annotations/vocabulary.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { overlap, classesOf } from "../meaning/storage-classes.js";
import { ownColumns } from "./indices.js";
import type { ColumnModel, EntityModel } from "./model.js";
import { namedColumn, namedColumns } from "./primary-key.js";

interface Reference {
  readonly columns: readonly ColumnModel[];
  readonly parent: EntityModel;
  readonly parentColumns: readonly ColumnModel[];
  readonly actions: Pick<OptionsOf<"ForeignKey">, "onDelete" | "onUpdate" | "deferred">;
  readonly location: Location;
}

/** Looks up the table or view that an option names. */
export function namedTable(
  entities: readonly EntityModel[],
  name: string,
  annotation: Annotation,
  path: OptionPath,
  reporter: Reporter,
): EntityModel | undefined {
  const entity = findNamed(entities, name);
  if (entity) return entity;
  const byType = entities.find(({ object }) => object.name === name);
  const candidates = (byType ? [byType] : entities).map((each) => each.name);
  reporter.report(messages.unknownTable(name, candidates), optionLocation(annotation, ...path));
  return undefined;
}

function ofProperty(column: ColumnModel, tables: readonly EntityModel[], reporter: Reporter): Reference | undefined {
  const annotation = column.property.annotations.ForeignKey;
  if (!annotation) return undefined;
  const { references, parentColumn } = annotation.options;
  const written = column.property.refersTo?.();
  const typed = written && tables.find(({ type }) => type.identity === written.owner.identity);
  const parent =
    references === undefined ? typed : namedTable(tables, references, annotation, ["references"], reporter);
  if (!parent) {
    if (references === undefined && written?.owner.special !== "unresolved") {
      reporter.report(
        written ? messages.parentNotInDatabase(written.owner.text) : messages.missingParent(),
        annotation.location,
      );
    }
    return undefined;
  }
  let parentColumns = parent.key;
  if (parentColumn !== undefined) {
    const named = namedColumn(parent, parentColumn, annotation, ["parentColumn"], reporter);
    if (!named) return undefined;
    parentColumns = [named];
  } else if (parent === typed) parentColumns = parent.columns.filter(({ path }) => path[0]!.name === written!.property);
  return { columns: [column], parent, parentColumns, actions: annotation.options, location: annotation.location };
}

function ofEntity(entity: EntityModel, tables: readonly EntityModel[], reporter: Reporter): Reference[] {
  const annotation = entity.object.annotations.Entity!;
  return (annotation.options.foreignKeys ?? []).flatMap((declared, index) => {
    const path = ["foreignKeys", index];
    const columns = namedColumns(entity, declared.columns, annotation, [...path, "columns"], reporter);
    const parent = namedTable(tables, declared.references, annotation, [...path, "references"], reporter);
    const parentColumns =
      parent && declared.parentColumns
        ? namedColumns(parent, declared.parentColumns, annotation, [...path, "parentColumns"], reporter)
        : parent?.key;
    if (!columns || !parent || !parentColumns) return [];
    return [{ columns, parent, parentColumns, actions: declared, location: optionLocation(annotation, ...path) }];
  });
}

/** Whether equal values of the two columns are stored alike. */
export function areComparable(left: ColumnModel, right: ColumnModel): boolean {
  if (left.encrypted || right.encrypted) return false;
  if (!overlap(classesOf(left.meaning), classesOf(right.meaning))) return false;
  return left.meaning.kind !== right.meaning.kind || storedAsOf(left.meaning) === storedAsOf(right.meaning);
}

function isSound(reference: Reference, parentIndices: readonly IndexSchema[], outer: Reporter): boolean {
  const { columns, parent, parentColumns, actions, location } = reference;
  const reporter = outer.within();
  const names = parentColumns.map(({ name }) => name);
  if (columns.length !== names.length) {
    reporter.report(messages.foreignKeyLength(columns.length, parent.name, names.length), location);
    return false;
  }
  const uniqueSets = [
    parent.key.map(({ name }) => name),
    ...parentIndices.filter(({ unique, where }) => unique && !where).map((index) => index.columns),
  ];
  if (!uniqueSets.some((set) => set.length === names.length && set.every((name) => names.includes(name)))) {
    reporter.report(messages.parentNotUnique(parent.name, names), location);
  }
  columns.forEach((column, index) => {
    const target = parentColumns[index]!;
    if (!areComparable(column, target))
      reporter.report(messages.foreignKeyType(column.name, `${parent.name}.${target.name}`), location);
    const action = [actions.onDelete, actions.onUpdate].find(
      (each) => each === "SET NULL" || (each === "SET DEFAULT" && !column.hasDefault),
    );
    if (action && column.notNull) reporter.report(messages.actionSetsNull(action, column.name), location);
  });
  return !reporter.failed;
}

export function foreignKeysOf(
  entity: EntityModel,
  tables: readonly EntityModel[],
  indicesOf: (entity: EntityModel) => readonly IndexSchema[],
  reporter: Reporter,
): { schema: ForeignKeySchema; location: Location }[] {
  return [
    ...ownColumns(entity).flatMap((column) => ofProperty(column, tables, reporter) ?? []),
    ...ofEntity(entity, tables, reporter),
  ]
    .filter((reference) => isSound(reference, indicesOf(reference.parent), reporter))
    .map(({ columns, parent, parentColumns, actions, location }) => ({
      location,
      schema: {
        columns: columns.map(({ name }) => name),
        references: parent.name,
        parentColumns: parentColumns.map(({ name }) => name),
        onDelete: actions.onDelete ?? "NO ACTION",
        onUpdate: actions.onUpdate ?? "NO ACTION",
        deferred: actions.deferred ?? false,
      },
    }));
}
