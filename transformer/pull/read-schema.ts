import { isOurs, isPlatformTable, isVirtual, type LiveObject } from "../../runtime/catalogue/objects.js";
import { lookUp, type Steps } from "../../runtime/catalogue/steps.js";
import { shadowTables } from "../../runtime/catalogue/tables.js";
import { hasDefault, hasName, sameIndex } from "../../runtime/schema/compare.js";
import { nameList } from "../../runtime/schema/ddl.js";
import { readFts, readTable, selectOf, type LiveFts, type LiveTable } from "../../runtime/schema/introspect.js";
import type { ColumnSchema, IndexSchema, Schema, TableSchema, ViewSchema } from "../../runtime/schema/schema.js";
import { splitList, wordAt } from "../../runtime/schema/table-definition.js";
import { findNamed, literal, sameName, unquote } from "../../runtime/sql-text/identifier.js";
import { tokenize } from "../../runtime/sql-text/tokens.js";
import { ownerOf } from "./other-tools.js";
import type { Note } from "./pulled.js";

const STAYS = "It stays in the file, but a new database will not have it.";

/** The schema of another tool's file, as far as entities can say it. A table that is `recorded` is never left out. */
export function* readSchema(objects: readonly LiveObject[], note: Note, recorded?: Schema): Steps<Schema> {
  const shadows = yield* lookUp(shadowTables);
  const own = objects.filter(
    ({ name }) => !isOurs(name) && !isPlatformTable(name) && name !== "room_master_table" && !shadows.includes(name),
  );
  const tables: TableSchema[] = [];
  const books: string[] = [];
  for (const { name } of own.filter(({ type }) => type === "table")) {
    const live = yield* readTable(objects, name);
    if (!live) continue;
    if (ownerOf(live) && !findNamed(recorded?.tables ?? [], name)) books.push(name);
    else if ([live, ...live.columns].every((named) => named.name.trim())) tables.push(declarable(live, note));
    else note(`The table "${name}" is left out: it, or a column of it, has a blank name.`);
  }
  if (books.length > 0) note(`These tables belong to another tool, and are left out: ${books.join(", ")}.`);
  const ftsTables = own.filter(isVirtual).flatMap(({ name }) => {
    const fts = readFts(objects, name);
    if (fts && isDeclarable(fts, tables)) return [fts];
    note(`The virtual table ${name} is not one that @Fts5 can declare. ${STAYS}`);
    return [];
  });
  const triggers = own.filter(({ type }) => type === "trigger").map(({ name }) => name);
  if (triggers.length > 0) {
    note(
      `Triggers cannot be declared. These stay in the file, but a new database will not have them: ${triggers.join(", ")}.`,
    );
  }
  return { tables, ftsTables, views: own.filter(({ type }) => type === "view").map(viewOf) };
}

function declarable(live: LiveTable, note: Note): TableSchema {
  const { name, primaryKey, foreignKeys, checks, withoutRowId, definition } = live;
  const strict = live.strict && !definition.columns.some(({ type }) => /^any$/i.test(type));
  if (strict !== live.strict) note(`${name} is not declared strict, because it has a column of type ANY.`);
  if (definition.clauses.some(({ sql }) => /\bon\s+conflict\s+(?!abort)/i.test(sql))) {
    note(`An ON CONFLICT clause of ${name} cannot be declared. ${STAYS}`);
  }
  const indices: IndexSchema[] = [];
  for (const index of live.indices.filter(({ isKey }) => !isKey)) {
    const { columns, unique, orders, where, sql } = index;
    if (!index.plain) note(`The index ${index.name} has an expression or a collation of its own. ${STAYS}`);
    else if (sql) indices.push({ name: index.name, columns, unique, orders, where });
    else if (!live.indices.some((other) => other.sql && sameIndex(other, index))) {
      indices.push({ name: ["index", name, ...columns, "unique"].join("_"), columns, unique, orders });
    }
  }
  // A key that is taken from a parent row is not generated, rowid or not.
  const autoIncrement = live.keyIsRowid && !foreignKeys.some(({ columns }) => hasName(columns, primaryKey[0]!));
  const columns = live.columns.map((column) => ({ ...column, defaultValue: defaultOf(column) }));
  return { name, columns, primaryKey, autoIncrement, indices, foreignKeys, checks, withoutRowId, strict };
}

/** In a default, SQLite reads a lone name as text. */
function defaultOf(column: ColumnSchema): string | undefined {
  const value = column.defaultValue;
  if (!value || !hasDefault(column)) return undefined;
  const isName = /^(["`[]|(?!(x'|true$|false$|current_))[a-z_])/i.test(value);
  return isName ? literal(unquote(value)) : value;
}

function isDeclarable({ content, columns, otherOptions }: LiveFts, tables: readonly TableSchema[]): boolean {
  if (content === undefined) return true;
  const source = findNamed(tables, content);
  if (!source || source.withoutRowId || !columns.every(({ name }) => findNamed(source.columns, name))) return false;
  const rowid = otherOptions.map(tokenize).find((option) => wordAt(option, 0) === "CONTENT_ROWID")?.[2]?.raw;
  const names = ["rowid", ...(source.autoIncrement ? source.primaryKey : [])];
  return rowid === undefined || names.some((name) => sameName(name, unquote(rowid)));
}

function viewOf(object: LiveObject): ViewSchema {
  const { head, items } = splitList(tokenize(object.sql));
  const select = selectOf(object);
  if (items.length === 0 || head.some((_, at) => wordAt(head, at) === "AS")) return { name: object.name, sql: select };
  // `CREATE VIEW v (a, b)` names its columns in a place that an annotation does not have.
  const columns = nameList(items.map((item) => unquote(item[0]!.raw)));
  return { name: object.name, sql: `WITH renamed (${columns}) AS (\n${select}\n)\nSELECT * FROM renamed` };
}
