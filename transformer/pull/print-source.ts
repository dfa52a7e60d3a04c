import type { ColumnSchema, ForeignKeySchema, FtsTableSchema, TableSchema } from "../../runtime/schema/schema.js";
import { isEncrypted } from "../../runtime/schema/stored-as.js";
import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import { storeAsOfUnit } from "../meaning/time-forms.js";
import type { SchemaProblem } from "../sql/analysis.js";
import { naturalAffinity, type StandIn } from "./choose-type.js";
import { memberNamer, propertyNamer, typeNamer } from "./names.js";
import { annotation, docComment, viewAnnotation, WIDTH, type Options } from "./print-annotation.js";
import { printConverter, printLiteral, printStandIn } from "./print-stand-ins.js";
import type { Pulled, PulledColumn } from "./pulled.js";

interface Property extends PulledColumn {
  readonly property: string;
  /** Its type as it is written. */
  readonly written: string;
}

const JSON_TYPE = "type Json = string | number | boolean | (Json | null)[] | { [key: string]: Json | null };";

const unless = <Value>(value: Value, implied: Value): Value | undefined => (value === implied ? undefined : value);
const ifAny = <Item>(items: readonly Item[] | undefined) => (items?.length ? items : undefined);
const indented = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);

/** The text of a module that declares the file. */
export function printSource({ version, schema, columns, findings = [] }: Pulled, className: string): string {
  const [nameType, nameMember] = [typeNamer(className), memberNamer()];
  const types: string[] = [];
  const members: string[] = [];
  const blocks: string[][] = [];
  const standIns = new Map<StandIn, string>();
  const writtenType = ({ type, standIn, members }: PulledColumn): string => {
    if (members) return members.map(printLiteral).join(" | ");
    if (standIn && !standIns.has(standIn)) {
      standIns.set(standIn, nameType(standIn.kind === "enum" ? standIn.name : `${standIn.name} value`));
    }
    return standIn ? standIns.get(standIn)! : type;
  };
  const declare = (name: string): { type: string; properties: Property[] } => {
    const nameProperty = propertyNamer();
    types.push(nameType(name));
    return {
      type: types.at(-1)!,
      properties: columns
        .get(name)!
        .map((column) => ({ ...column, property: nameProperty(column.name), written: writtenType(column) })),
    };
  };
  const addMember = (name: string, type: string, properties: readonly Property[], generatedKey?: string): void => {
    const generated = findNamed(properties, generatedKey ?? "")?.property;
    const implied = properties.find(
      ({ property, written }) => property === "id" && /^(number|bigint)$/.test(written),
    )?.property;
    const argument = generated === implied ? "" : `, ${generated === undefined ? "never" : `"${generated}"`}`;
    members.push(`abstract readonly ${nameMember(name)}: Table<${type}${argument}>;`);
  };

  for (const table of schema.tables) {
    const { type, properties } = declare(table.name);
    const body = table.columns.flatMap((column) =>
      tableProperty(table, column, findNamed(properties, column.name)!, findings),
    );
    blocks.push(
      printInterface(
        type,
        [...annotation("Entity", entityOptions(table, type)), ...suppressions(findings, table.name)],
        body,
      ),
    );
    addMember(table.name, type, properties, table.autoIncrement ? table.primaryKey[0] : undefined);
  }
  for (const fts of schema.ftsTables) {
    const { type, properties } = declare(fts.name);
    const body = properties.flatMap((property) => printProperty(property, formOf(property)));
    blocks.push(printInterface(type, annotation("Fts5", ftsOptions(fts, type)), body));
    addMember(fts.name, type, properties);
  }
  for (const view of schema.views) {
    const { type, properties } = declare(view.name);
    const body = properties.flatMap((property) => printProperty(property, columnInfo(property, {})));
    blocks.push(
      printInterface(
        type,
        [...suppressions(findings, view.name), ...viewAnnotation(view.sql, unless(view.name, type))],
        body,
      ),
    );
  }

  const uses = (type: string): boolean =>
    [...columns.values()]
      .flat()
      .some((column) => column.type === type && !column.members && column.standIn?.kind !== "enum");
  const converters = [...standIns].flatMap(([standIn, type]) => printConverter(standIn, type));
  const imports = [
    "RoomDatabase",
    uses("SqlValue") && "type SqlValue",
    members.length > 0 && "type Table",
    converters.length > 0 && "type TypeConverter",
  ];
  return [
    [`import { ${imports.filter(Boolean).join(", ")} } from "ts-room";`],
    ...(uses("Json") ? [[`export ${JSON_TYPE}`]] : []),
    ...[...standIns].map(([standIn, type]) => printStandIn(standIn, type)),
    ...blocks,
    [...docComment(annotation("Database", { version })), ...printClass(className, types, [...converters, ...members])],
  ]
    .map((block) => `${block.join("\n")}\n`)
    .join("\n");
}

function printClass(name: string, types: readonly string[], members: readonly string[]): string[] {
  const [start, list] = [`export abstract class ${name} extends RoomDatabase<`, `[${types.join(", ")}]`];
  if (members.length === 0) return [`${start}${list}> {}`];
  const listLines = list.length + 2 <= WIDTH ? [list] : ["[", ...indented(types.map((type) => `${type},`)), "]"];
  const head = `${start}${list}> {`.length <= WIDTH ? [`${start}${list}> {`] : [start, ...indented(listLines), "> {"];
  return [...head, ...indented(members), "}"];
}

function printInterface(name: string, annotations: readonly string[], body: readonly string[]): string[] {
  return [...docComment(annotations), `export interface ${name} {`, ...indented(body), "}"];
}

function printProperty(
  { property, written: type, nullable, members }: Property,
  annotations: readonly string[],
): string[] {
  const untyped = nullable ? "SqlValue" : "NonNullable<SqlValue>";
  const line = `${property}: ${type === "SqlValue" ? untyped : nullable ? `${type} | null` : type};`;
  if (!members || line.length + 2 <= WIDTH) return [...docComment(annotations), line];
  const arms = [...members.map(printLiteral), ...(nullable ? ["null"] : [])];
  const joined = `  ${arms.join(" | ")};`;
  const lines =
    joined.length + 2 <= WIDTH ? [joined] : arms.map((arm, at) => `  | ${arm}${at === arms.length - 1 ? ";" : ""}`);
  return [...docComment(annotations), `${property}:`, ...lines];
}

function columnInfo({ name, property }: Property, options: Options): string[] {
  const lines = annotation("ColumnInfo", { name: unless(name, property), ...options });
  return lines[0] === "@ColumnInfo" ? [] : lines;
}

function formOf(property: Property, options: Options = {}): string[] {
  return [
    ...(property.type === "Json" ? ["@Json"] : []),
    ...columnInfo(property, {
      ...options,
      storeAs: property.unit ? unless(storeAsOfUnit(property.unit), "milliseconds") : property.storeAs,
      converter: property.standIn?.kind === "converter" ? property.standIn.name : undefined,
    }),
  ];
}

/** For the SQL of one column, or without `column` for the rest of a table or a view. */
function suppressions(findings: readonly SchemaProblem[], table: string, column?: string): string[] {
  const own = findings.filter(
    ({ part }) => part.name === table && ("column" in part ? part.column : undefined) === column,
  );
  const names = [...new Set(own.map(({ name }) => JSON.stringify(name)))];
  return names.length > 0 ? [`@SuppressWarnings(${names.join(", ")})`] : [];
}

function actionsOf({ onDelete, onUpdate, deferred }: ForeignKeySchema): Options {
  return { onDelete: unless(onDelete, "NO ACTION"), onUpdate: unless(onUpdate, "NO ACTION"), deferred };
}

/** A property takes one `@ForeignKey`; composite and further ones are listed on the entity. */
function keyOfColumn({ foreignKeys }: TableSchema, column: string): ForeignKeySchema | undefined {
  return foreignKeys.find(({ columns }) => columns.length === 1 && sameName(columns[0]!, column));
}

function tableProperty(
  table: TableSchema,
  column: ColumnSchema,
  property: Property,
  findings: readonly SchemaProblem[],
): string[] {
  const { name, defaultValue, collate, generated } = column;
  const isKey = table.primaryKey.length === 1 && table.primaryKey[0] === name;
  const key = keyOfColumn(table, name);
  const type = unless(column.type, isEncrypted(column) ? "BLOB" : naturalAffinity(property));
  return printProperty(property, [
    ...(isKey ? annotation("PrimaryKey", { autoGenerate: table.autoIncrement }) : []),
    ...(isEncrypted(column) ? ["@Encrypted"] : []),
    ...formOf(property, { type, defaultValue, defaultNow: property.defaultNow, collate, generated }),
    ...suppressions(findings, table.name, name),
    ...(key
      ? annotation("ForeignKey", { references: key.references, parentColumn: key.parentColumns[0], ...actionsOf(key) })
      : []),
  ]);
}

function entityOptions(table: TableSchema, type: string): Options {
  const foreignKeys = table.foreignKeys
    .filter((key) => keyOfColumn(table, key.columns[0]!) !== key)
    .map((key) => ({
      columns: key.columns,
      references: key.references,
      parentColumns: key.parentColumns,
      ...actionsOf(key),
    }));
  return {
    tableName: unless(table.name, type),
    primaryKeys: table.primaryKey.length === 1 ? undefined : table.primaryKey,
    indices: ifAny(
      table.indices.map(({ name, columns, unique, orders, where }) => ({ name, columns, unique, orders, where })),
    ),
    foreignKeys: ifAny(foreignKeys),
    checks: ifAny(table.checks.map(onOneLine)),
    withoutRowId: table.withoutRowId,
    strict: table.strict,
  };
}

/** Line breaks inside a string, or after a comment, mean something and stay. */
function onOneLine(sql: string): string {
  return sql.includes("--")
    ? sql
    : sql.replace(/('[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\])|\s+/g, (_, quoted?: string) => quoted ?? " ");
}

function ftsOptions({ name, content, tokenizer, prefix, columns }: FtsTableSchema, type: string): Options {
  const notIndexed = columns.filter(({ indexed }) => !indexed).map((column) => column.name);
  return { tableName: unless(name, type), content, tokenizer, prefix: ifAny(prefix), notIndexed: ifAny(notIndexed) };
}
