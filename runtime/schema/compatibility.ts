// Whether code that declares one schema can go on working in a file that other code has migrated to another.

import { findNamed, sameName } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { tokensOf } from "../sql-text/tokens.js";
import { hasDefault, hasName, outcomeOf, sameCollation, sameLink } from "./compare.js";
import { includesMeaning, isInside, storedMeaning } from "./compare-meanings.js";
import { isLiteral } from "./ddl.js";
import type { Meaning } from "./meaning.js";
import { movedInJson, movedMembers } from "./moved-members.js";
import type {
  AnyColumn,
  ColumnSchema,
  FtsTableSchema,
  IndexSchema,
  Schema,
  TableSchema,
  ViewSchema,
} from "./schema.js";

type Reasons = Generator<string, void>;

/** Why code that has `declared` cannot use a file whose recorded schema is `file`, or `undefined` if it can. */
export function incompatibilityOf(declared: Schema, file: Schema): string | undefined {
  const [first] = schemaReasons(declared, file);
  return first;
}

function* schemaReasons(declared: Schema, file: Schema): Reasons {
  yield* eachPair("table ", declared.tables, file.tables, tableReasons);
  yield* eachPair("full-text table ", declared.ftsTables, file.ftsTables, ftsReasons);
  yield* eachPair("view ", declared.views, file.views, viewReasons);
}

function* eachPair<Item extends { readonly name: string }>(
  prefix: string,
  declared: readonly Item[],
  file: readonly Item[],
  compare: (declared: Item, file: Item, subject: string) => Reasons,
): Reasons {
  for (const item of declared) {
    const found = findNamed(file, item.name);
    if (found) yield* compare(item, found, prefix + item.name);
    else yield `${prefix}${item.name} is gone`;
  }
}

const isRequired = (table: TableSchema, column: ColumnSchema): boolean =>
  column.notNull || hasName(table.primaryKey, column.name);

/** In a strict table a NUMERIC column is ANY, which converts nothing. */
const affinityIn = (table: TableSchema, { type }: ColumnSchema): string =>
  table.strict && type === "NUMERIC" ? "ANY" : type;

const sameSet = (left: readonly string[], right: readonly string[]): boolean =>
  left.length === right.length && left.every((name) => hasName(right, name));

function* tableReasons(declared: TableSchema, file: TableSchema, subject: string): Reasons {
  yield* eachPair(`column ${declared.name}.`, declared.columns, file.columns, function* (column, found, subject) {
    const [was, is] = [affinityIn(declared, column), affinityIn(file, found)];
    if (was !== is) yield `${subject} is ${is} instead of ${was}`;
    yield* meaningReasons(column, found, subject);
    if (isRequired(declared, column) && !isRequired(file, found)) yield `${subject} may be NULL`;
    if (!column.generated !== !found.generated) yield `${subject} is ${found.generated ? "" : "no longer "}generated`;
    if (found.generated || !isRequired(file, found)) return;
    if (!isRequired(declared, column)) yield `${subject} no longer takes NULL`;
    if (hasDefault(column) && !hasDefault(found)) yield `${subject} has lost its default`;
  });
  yield* keyReasons(declared, file, subject);
  yield* addedColumnReasons(declared, file);
}

function* meaningReasons(declared: AnyColumn, file: AnyColumn, subject: string): Reasons {
  const [was, is] = [declared.storedAs ?? "plain", file.storedAs ?? "plain"];
  if (was !== is) yield `${subject} has changed its stored form from ${was} to ${is}`;
  if (!declared.meaning || !file.meaning) return;
  const [ours, theirs] = [storedMeaning(declared.meaning), storedMeaning(file.meaning)];
  if (hasMovedMembers(ours, theirs)) yield `${subject} has members of an enum that have moved`;
  // Each side must be able to read what the other writes, but for the members that an enum has gained.
  if (!includesMeaning(theirs, ours) || !includesMeaning(ours, theirs, { anyMembers: true })) {
    yield `${subject} has another meaning`;
  }
  if (file.partOf?.required && !declared.partOf?.required && !declared.notNull) yield `${subject} has become required`;
  if (!declared.required !== !file.required) yield `${subject} ${file.required ? "no longer takes" : "may be"} NULL`;
}

function hasMovedMembers(was: Meaning, is: Meaning): boolean {
  if (was.kind === "choice" && is.kind === "choice") return movedMembers(was, is).length > 0;
  return was.kind === "json" && is.kind === "json" && movedInJson(was.shape, is.shape).length > 0;
}

/** What finds a row again, what an upsert names as its target, and what a delete sets off. */
function* keyReasons(declared: TableSchema, file: TableSchema, subject: string): Reasons {
  if (!sameSet(declared.primaryKey, file.primaryKey)) yield `${subject} has another primary key`;
  if (file.withoutRowId && !declared.withoutRowId) yield `${subject} has no rowid`;

  const uniques = declared.indices.filter(({ unique }) => unique);
  for (const { columns, where } of uniques) {
    const serves = (index: IndexSchema) =>
      index.unique && sameSet(index.columns, columns) && sameSql(index.where, where);
    if (file.indices.some(serves) || (!where && sameSet(file.primaryKey, columns))) continue;
    yield `(${columns.join(", ")}) is no longer unique in ${subject}`;
  }
  for (const name of [...declared.primaryKey, ...uniques.flatMap(({ columns }) => columns)]) {
    if (sameCollation(findNamed(declared.columns, name)?.collate, findNamed(file.columns, name)?.collate)) continue;
    yield `column ${declared.name}.${name}, which identifies rows, has another collation`;
  }
  for (const key of declared.foreignKeys) {
    const found = file.foreignKeys.find((other) => sameLink(other, key));
    if ((["onDelete", "onUpdate"] as const).every((on) => outcomeOf(key[on]) === outcomeOf(found?.[on]))) continue;
    yield `the foreign key (${key.columns.join(", ")}) of ${subject} ${found ? "has another action" : "is gone"}`;
  }
}

/** The code's inserts leave out the columns that it does not know. */
function* addedColumnReasons(declared: TableSchema, file: TableSchema): Reasons {
  const added = file.columns.filter(({ name, generated }) => !generated && !findNamed(declared.columns, name));
  for (const { name } of added.filter((column) => column.notNull && !hasDefault(column))) {
    yield `column ${file.name}.${name} is required, and has no default`;
  }
  for (const { name, partOf } of added.filter((column) => column.partOf?.required && !hasDefault(column))) {
    const writesObject = file.columns.some(
      (other) => isInside(other, partOf!.object) && findNamed(declared.columns, other.name),
    );
    if (writesObject) yield `column ${file.name}.${name} is a required part of ${partOf!.object}, and has no default`;
  }
  const constant = added.filter((column) => hasDefault(column) && isLiteral(column.defaultValue!));
  for (const { name, unique, where, columns } of file.indices) {
    if (!unique || where || !columns.every((column) => findNamed(constant, column))) continue;
    yield `the unique index ${name} would get the same default from every insert`;
  }
}

function* ftsReasons(declared: FtsTableSchema, file: FtsTableSchema, subject: string): Reasons {
  if (!sameName(declared.content ?? "", file.content ?? "")) yield `${subject} has another content table`;
  yield* eachPair(`column ${declared.name}.`, declared.columns, file.columns, function* (column, found, subject) {
    yield* meaningReasons(column, found, subject);
    if (column.indexed && !found.indexed) yield `${subject} is no longer indexed`;
    // snippet() and bm25() address columns by position.
    if (declared.columns.indexOf(column) !== file.columns.indexOf(found)) yield `${subject} has moved`;
  });
}

/** A schema does not record the types of a view's columns, so only a query that gained columns is known to keep them. */
function* viewReasons(declared: ViewSchema, file: ViewSchema, subject: string): Reasons {
  if (sameSql(declared.sql, file.sql)) return;
  const [was, is] = [splitSelect(declared.sql), splitSelect(file.sql)];
  const keepsColumns = was.columns.every((column) => is.columns.some((other) => sameSql(column, other)));
  if (!keepsColumns || !sameSql(was.rest, is.rest)) yield `${subject} has another query`;
}

/** The result columns of the outermost SELECT, and all the other text. */
function splitSelect(sql: string): { columns: string[]; rest: string } {
  const outer = [...tokensOf(sql)].filter(({ depth }) => depth === 0);
  const select = outer.findIndex(({ text }) => text === "select");
  const from = outer.findIndex(({ text }, at) => text === "from" && outer[at - 1]?.text !== "distinct");
  // Under DISTINCT, one more column may mean more rows.
  if (select < 0 || from < select || outer[select + 1]!.text === "distinct") return { columns: [], rest: sql };
  const bounds = [outer[select]!, ...outer.slice(select, from).filter(({ text }) => text === ","), outer[from]!];
  return {
    columns: bounds.slice(1).map(({ start }, at) => sql.slice(bounds[at]!.end, start)),
    rest: `${sql.slice(0, outer[select]!.end)} ${sql.slice(outer[from]!.start)}`,
  };
}
