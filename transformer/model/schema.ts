import { findNamed, foldCase } from "../../runtime/sql-text/identifier.js";
import type { ColumnSchema, FtsTableSchema, IndexSchema, Schema, TableSchema } from "../../runtime/schema/schema.js";
import { storedAsOf } from "../../runtime/schema/stored-as.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { foreignKeysOf } from "./foreign-keys.js";
import { fullTextSchema } from "./full-text.js";
import { declaredIndices, plainIndex, type DeclaredIndex } from "./indices.js";
import type { ColumnModel, EntityModel } from "./model.js";
import { embeddedPartOf, recordedMeaning } from "./recorded-meaning.js";

function columnSchema(column: ColumnModel): ColumnSchema {
  const { name, affinity, notNull, meaning, encrypted, property } = column;
  const partOf = embeddedPartOf(column);
  const { defaultValue, collate, generated } = property.annotations.ColumnInfo?.options ?? {};
  const storedAs = storedAsOf(meaning, { encrypted });
  return {
    name,
    type: affinity,
    notNull,
    ...(defaultValue !== undefined && generated === undefined && { defaultValue }),
    ...(collate !== undefined && { collate: collate.toUpperCase() }),
    ...(generated !== undefined && { generated }),
    ...(storedAs && { storedAs }),
    meaning: recordedMeaning(meaning),
    ...(partOf && { partOf }),
  };
}

function startsWith(indexed: readonly string[], columns: readonly string[]): boolean {
  const leading = indexed.slice(0, columns.length);
  return columns.every((column) => leading.includes(column));
}

/** Tables, views and indices share one space of names. */
function nameRegistry(reporter: Reporter): (name: string, location: Location) => boolean {
  const taken = new Set<string>();
  return (name, location) => {
    const folded = foldCase(name);
    if (/^(sqlite_|ts_room_)/.test(folded)) reporter.report(messages.reservedName(name), location);
    else if (taken.has(folded)) reporter.report(messages.duplicateName(name), location);
    else return Boolean(taken.add(folded));
    return false;
  };
}

/** Leaves out what it reports as faulty, so that the rest can be created. */
export function schemaOf(entities: readonly EntityModel[], reporter: Reporter): Schema {
  const claim = nameRegistry(reporter);
  const sound = entities.filter(({ name, object, columns }) => claim(name, object.location) && columns.length > 0);
  const tables = sound.filter(({ kind }) => kind === "table");
  const indices = new Map(
    tables.map((table): [EntityModel, DeclaredIndex[]] => [table, declaredIndices(table, reporter)]),
  );
  const indicesOf = (table: EntityModel): IndexSchema[] => indices.get(table)!.map(({ schema }) => schema);

  function tableSchema(table: EntityModel): TableSchema {
    const { checks = [], withoutRowId = false, strict = false } = table.object.annotations.Entity!.options;
    const primaryKey = table.key.map(({ name }) => name);
    const foreignKeys = foreignKeysOf(table, tables, indicesOf, reporter);
    const all = indices
      .get(table)!
      .filter(({ schema, location }) => claim(schema.name, location))
      .map(({ schema }) => schema);
    for (const { schema, location } of foreignKeys.toSorted(
      (a, b) => b.schema.columns.length - a.schema.columns.length,
    )) {
      const covering = [primaryKey, ...all.filter(({ where }) => !where).map(({ columns }) => columns)];
      if (covering.some((indexed) => startsWith(indexed, schema.columns))) continue;
      const index = plainIndex(table.name, schema.columns, false);
      const name = all.some((other) => other.name === index.name) ? `${index.name}_foreign_key` : index.name;
      if (claim(name, location)) all.push({ ...index, name });
    }
    return {
      name: table.name,
      columns: table.columns.map(columnSchema),
      primaryKey,
      autoIncrement: table.autoGenerate,
      indices: all,
      foreignKeys: foreignKeys.map(({ schema }) => schema),
      checks,
      withoutRowId: withoutRowId && primaryKey.length > 0,
      strict,
    };
  }

  function ftsSchema(entity: EntityModel): FtsTableSchema {
    const fts = fullTextSchema(entity, tables, reporter);
    const columns = fts.columns.map((column) => {
      const { meaning, notNull } = findNamed(entity.columns, column.name)!;
      return { ...column, meaning: recordedMeaning(meaning), ...(notNull && { required: true }) };
    });
    return { ...fts, columns };
  }

  return {
    tables: tables.map(tableSchema),
    ftsTables: sound.filter(({ kind }) => kind === "fts").map(ftsSchema),
    views: sound
      .filter(({ kind }) => kind === "view")
      .map(({ name, object }) => ({ name, sql: object.annotations.DatabaseView!.options.sql.replace(/[\s;]+$/, "") })),
  };
}
