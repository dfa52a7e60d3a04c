import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import { optionLocation, type Annotation, type OptionPath } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { ColumnModel, EntityModel, ObjectModel, PropertyModel } from "./model.js";

/** Looks up the column that an option names. */
export function namedColumn(
  owner: { readonly name: string; readonly columns: readonly ColumnModel[] },
  name: string,
  annotation: Annotation,
  path: OptionPath,
  reporter: Reporter,
): ColumnModel | undefined {
  const column = findNamed(owner.columns, name);
  if (column) return column;
  const byProperty = owner.columns.find(({ property }) => property.name === name);
  const candidates = (byProperty ? [byProperty] : owner.columns).map((each) => each.name);
  reporter.report(messages.unknownColumn(name, owner.name, candidates), optionLocation(annotation, ...path));
  return undefined;
}

/** All the columns that a list names, or none if one is unknown or repeated. */
export function namedColumns(
  owner: Parameters<typeof namedColumn>[0],
  names: readonly string[],
  annotation: Annotation,
  path: OptionPath,
  reporter: Reporter,
): ColumnModel[] | undefined {
  const columns = names.map((name, index) => namedColumn(owner, name, annotation, [...path, index], reporter));
  const repeated = columns.findIndex((column, index) => column && columns.indexOf(column) < index);
  if (repeated >= 0)
    reporter.report(messages.repeatedColumn(names[repeated]!), optionLocation(annotation, ...path, repeated));
  return repeated >= 0 || columns.includes(undefined) ? undefined : (columns as ColumnModel[]);
}

/** Whether any rowid that SQLite may choose is a value of this key. */
export function isNumberKey([only, another]: readonly ColumnModel[]): boolean {
  return !another && only?.affinity === "INTEGER" && ["number", "bigint"].includes(only.meaning.kind);
}

function fullTextKey(columns: readonly ColumnModel[], reporter: Reporter): Pick<EntityModel, "key" | "autoGenerate"> {
  const key = columns.filter(({ name }) => sameName(name, "rowid"));
  for (const column of columns) {
    const { PrimaryKey } = column.property.annotations;
    const fits = key.includes(column) ? ["number", "bigint"].includes(column.meaning.kind) : !PrimaryKey;
    if (!fits) reporter.report(messages.fullTextKey(), PrimaryKey?.location ?? column.property.location);
  }
  return { key, autoGenerate: key[0]?.property.annotations.PrimaryKey?.options.autoGenerate ?? false };
}

/** As in Room, a key that the entity declares itself replaces one that it inherits. */
function markedAsKey(object: ObjectModel, columns: readonly ColumnModel[]): PropertyModel[] {
  const marked = object.properties.filter(({ annotations }) => annotations.PrimaryKey);
  const own = marked.filter((property) => !object.inherits(property));
  const listed = object.annotations.Entity!.options.primaryKeys;
  if (own.length > 0) return own;
  if (!listed) return marked;
  return marked.filter((property) => listed.length === 1 && findNamed(columns, listed[0]!)?.property === property);
}

/** The key of an embedded object does not count: only that of the entity's own properties. */
export function readKey(
  object: ObjectModel,
  columns: readonly ColumnModel[],
  reporter: Reporter,
): Pick<EntityModel, "key" | "autoGenerate"> {
  if (object.annotations.Fts5) return fullTextKey(columns, reporter);
  const entity = object.annotations.Entity!;
  const { primaryKeys, withoutRowId } = entity.options;
  const marked = markedAsKey(object, columns);
  const mark = marked[0]?.annotations.PrimaryKey;
  let key = columns.filter(({ path }) => marked.includes(path[0]!));
  if (marked[1])
    reporter.report(messages.severalKeys(key.map(({ name }) => name)), marked[1].annotations.PrimaryKey!.location);
  if (primaryKeys) {
    const listed = namedColumns({ name: object.name, columns }, primaryKeys, entity, ["primaryKeys"], reporter) ?? key;
    const agrees = listed.length === key.length && listed.every((column) => key.includes(column));
    if (mark && !agrees) reporter.report(messages.keyDeclaredTwice(), mark.location);
    key = listed;
    if (withoutRowId && primaryKeys.length === 0)
      reporter.report(messages.withoutRowIdNeedsKey(), optionLocation(entity, "withoutRowId"));
  } else if (!mark && !object.properties.some(({ annotations }) => annotations.damaged)) {
    reporter.report(messages.missingKey(object.name), object.location);
  }
  let autoGenerate = mark?.options.autoGenerate ?? false;
  const isRowId = isNumberKey(key) && !withoutRowId;
  for (const column of key) {
    if (column.generated || column.encrypted) reporter.report(messages.unfitKey(column.name), column.property.location);
    else if (!column.notNull && !autoGenerate && !isRowId)
      reporter.report(messages.nullableKey(column.name), column.property.location);
  }
  if (autoGenerate && !isRowId) {
    reporter.report(messages.cannotGenerate(), optionLocation(mark!, "autoGenerate"));
    autoGenerate = false;
  }
  return { key: key.filter(({ generated }) => !generated), autoGenerate };
}
