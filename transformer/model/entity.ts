import { findNamed } from "../../runtime/sql-text/identifier.js";
import type { Meaning } from "../../runtime/schema/meaning.js";
import type { Affinity } from "../../runtime/schema/schema.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { defaultAffinity, isNumeric, classesOf } from "../meaning/storage-classes.js";
import { isNullable, leavesOf, type Leaf } from "./leaves.js";
import type { ColumnModel, ConverterModel, EntityModel, ObjectModel, TypeModel } from "./model.js";
import { readKey } from "./primary-key.js";
import { propertyMeaning } from "./property-meaning.js";

/** Whether SQLite gives back what this meaning wrote into a column of that affinity. */
function survives(meaning: Meaning, affinity: Affinity, strict: boolean): boolean {
  const classes = classesOf(meaning);
  if (strict)
    return affinity === "REAL"
      ? meaning.kind === "number"
      : classes !== undefined && affinity === defaultAffinity(meaning) && (affinity !== "BLOB" || classes.length === 1);
  if (affinity === "TEXT") return !classes?.some(isNumeric) || meaning.kind === "untyped";
  return affinity !== "REAL" || (meaning.kind === "converter" ? meaning.stored : meaning).kind !== "bigint";
}

function readColumn(
  leaf: Leaf,
  strict: boolean,
  converters: readonly ConverterModel[],
  reporter: Reporter,
): ColumnModel | undefined {
  const { ColumnInfo, Encrypted, ForeignKey, PrimaryKey } = leaf.property.annotations;
  const { type, defaultValue, defaultNow, generated, index, unique, collate } = ColumnInfo?.options ?? {};
  const meaning = propertyMeaning(leaf.property, converters, reporter);
  if (!meaning) return undefined;
  const affinity = Encrypted ? "BLOB" : (type ?? defaultAffinity(meaning));
  if (Encrypted) {
    const clash = Object.entries({
      type: type && type !== "BLOB",
      defaultValue,
      defaultNow,
      generated,
      index,
      unique,
      collate,
      "@ForeignKey": ForeignKey,
      "@PrimaryKey": PrimaryKey,
    }).find(([, given]) => given);
    if (clash) reporter.report(messages.notOnEncrypted(clash[0]), Encrypted.location);
  } else if (!survives(meaning, affinity, strict)) {
    const at = type ? optionLocation(ColumnInfo!, "type") : leaf.property.location;
    reporter.report(messages.wrongAffinity(leaf.property.type.text, affinity, strict), at);
  }
  if (generated !== undefined && defaultValue !== undefined) {
    reporter.report(messages.generatedWithDefault(leaf.name), optionLocation(ColumnInfo!, "defaultValue"));
  }
  if (defaultNow && (meaning.kind !== "time" || generated !== undefined || defaultValue !== undefined)) {
    reporter.report(messages.misplacedDefaultNow(leaf.name), optionLocation(ColumnInfo!, "defaultNow"));
  }
  return {
    ...leaf,
    meaning,
    affinity,
    notNull: !leaf.path.some((each) => isNullable(each.type)),
    encrypted: Encrypted !== undefined,
    hasDefault: defaultValue !== undefined || defaultNow === true,
    generated: generated !== undefined,
  };
}

function readColumns(
  object: ObjectModel,
  converters: readonly ConverterModel[],
  reporter: Reporter,
): Pick<EntityModel, "columns" | "damaged"> {
  const scope = reporter.within();
  const leaves = leavesOf(object, scope, (path) =>
    reporter.report(messages.relationInEntity(object.name), path.at(-1)!.annotations.Relation!.location),
  );
  const strict = object.annotations.Entity?.options.strict ?? false;
  const columns: ColumnModel[] = [];
  let damaged = scope.failed;
  for (const leaf of leaves) {
    if (findNamed(columns, leaf.name)) {
      reporter.report(messages.duplicateColumn(leaf.name, object.name), leaf.path[0]!.location);
      continue;
    }
    const column = readColumn(leaf, strict, converters, reporter);
    damaged ||= !column;
    // A faulty property stays as an untyped column, so that the queries that name it can still be checked.
    columns.push(
      column ?? {
        ...leaf,
        meaning: { kind: "untyped" },
        affinity: "BLOB",
        notNull: !isNullable(leaf.property.type),
        encrypted: false,
        hasDefault: false,
        generated: false,
      },
    );
  }
  if (leaves.length === 0 && !damaged) reporter.report(messages.noColumns(object.name), object.location);
  return { columns, damaged };
}

/** A view's properties take their stored form from the columns that it selects, so they need none of their own. */
function viewColumns(object: ObjectModel, reporter: Reporter): ColumnModel[] {
  return leavesOf(object, reporter).map((leaf) => ({
    ...leaf,
    meaning: { kind: "untyped" },
    affinity: "BLOB",
    notNull: false,
    encrypted: false,
    hasDefault: false,
    generated: true,
  }));
}

export function readEntity(
  type: TypeModel,
  converters: readonly ConverterModel[],
  outer: Reporter,
): EntityModel | undefined {
  const { object } = type;
  if (!object) return undefined;
  const { Entity, Fts5, DatabaseView, suppressed } = object.annotations;
  const reporter = outer.within(suppressed);
  const common = { type, object, key: [], autoGenerate: false };
  if (DatabaseView) {
    const name = DatabaseView.options.viewName ?? object.name;
    return {
      ...common,
      kind: "view",
      name,
      annotation: DatabaseView,
      columns: viewColumns(object, reporter),
      damaged: false,
    };
  }
  const annotation = Fts5 ?? Entity;
  if (!annotation) return undefined;
  const name = annotation.options.tableName ?? Entity?.options.tableName ?? object.name;
  const { columns, damaged } = readColumns(object, converters, reporter);
  const { key, autoGenerate } = readKey(object, columns, reporter);
  const keyed = columns.map((column) => (key.includes(column) ? { ...column, notNull: true } : column));
  return {
    ...common,
    kind: Fts5 ? "fts" : "table",
    name,
    annotation,
    columns: keyed,
    key: key.map((column) => keyed[columns.indexOf(column)]!),
    autoGenerate,
    damaged,
  };
}
