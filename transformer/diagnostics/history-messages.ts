import { shortList } from "../../runtime/schema/differences.js";
import { meaningFromStoredAs } from "../../runtime/schema/stored-as.js";
import { doubleQuote } from "../../runtime/sql-text/identifier.js";
import { convertTime } from "../meaning/time-sql.js";
import { suggest } from "./nearest-name.js";
import { problem, type Problem } from "./problem.js";

interface Step {
  readonly from: number;
  readonly to: number;
}

interface Place {
  readonly table: string;
  readonly column: string;
  /** The column's old name, if it had one. */
  readonly source?: string;
}

interface FormChange extends Place {
  readonly before?: string;
  readonly after?: string;
}

const text = (value: string): string => JSON.stringify(value);
const key = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : text(name));
const columnHint = (hint: string, table: string, column: string, value: string): string =>
  `${hint}: { ${key(table)}: { ${key(column)}: ${text(value)} } }`;
const inSql = (name: string): string => (/^[a-z]\w*$/i.test(name) ? name : doubleQuote(name));
const hint = (message: string): Problem => problem("BAD_MIGRATION_HINT", message);

/** The SQL between two forms of a `Date`. A plain column is taken for milliseconds if the other one is a time. */
function conversion(value: string, forms: readonly (string | undefined)[]): string | undefined {
  const [from, to] = forms.map((storedAs) =>
    storedAs === undefined ? MILLISECONDS : meaningFromStoredAs({ storedAs }),
  );
  return from?.kind === "time" && to?.kind === "time" ? convertTime(value, from.unit, to.unit) : undefined;
}

const MILLISECONDS = { kind: "time", unit: "milliseconds" } as const;

export const historyMessages = {
  schemaChanged: (database: string, version: number, path: string, changes: readonly string[]) =>
    problem(
      "SCHEMA_CHANGED",
      `The schema of ${database} has changed, but its version is still ${version} (- exported, + declared):` +
        `${shortList(changes)}\nRaise the version to ${version + 1} and add a migration. ` +
        `If version ${version} was never released, delete ${path} instead.`,
    ),
  missingLocation: () =>
    problem(
      "MISSING_SCHEMA_LOCATION",
      'autoMigrations are planned from exported schemas. Add "schemaLocation": "schemas" to the ts-room plugin in ' +
        "tsconfig.json, and build each version once.",
    ),
  missingFile: (version: number, path: string) =>
    problem(
      "MISSING_SCHEMA_FILE",
      `Version ${version} has no exported schema at ${path}. Restore the file, or build that version of the code ` +
        "with schemaLocation set. If the database class was renamed, rename its folder too.",
    ),
  damagedFile: (path: string, fault: string) =>
    problem(
      "DAMAGED_SCHEMA_FILE",
      `The exported schema ${path} cannot be read: ${fault}. Restore it from version control.`,
    ),

  sameVersions: ({ from }: Step) =>
    problem("BAD_AUTO_MIGRATION", `A migration from ${from} to ${from} changes nothing. Give two different versions.`),
  notAVersion: (value: number) =>
    problem("BAD_AUTO_MIGRATION", `${value} is not a version: versions are whole numbers from 1.`),
  beyondVersion: ({ to }: Step, version: number) =>
    problem(
      "BAD_AUTO_MIGRATION",
      `The database has version ${version}, so nothing migrates to ${to}. Raise its version.`,
    ),
  repeatedStep: ({ from, to }: Step) =>
    problem("BAD_AUTO_MIGRATION", `There is already a step from ${from} to ${to}. Join the two.`),

  unknownTable: (name: string, version: number, candidates: readonly string[], naming: string) =>
    hint(`Version ${version} has no table "${name}". ${naming}${suggest(name, candidates)}`),
  unknownColumn: (table: string, name: string, version: number, candidates: readonly string[], naming: string) =>
    hint(`In version ${version}, ${table} has no column "${name}". ${naming}${suggest(name, candidates)}`),
  renamedAndDeleted: (name: string) => hint(`"${name}" is both renamed and deleted. Keep one of the hints.`),
  hintOnDeleted: (table: string) =>
    hint(`The table ${table} is deleted, so this hint does nothing. Keep one of the two.`),
  sharedTarget: (first: string, second: string, target: string) =>
    hint(`Both "${first}" and "${second}" would become "${target}". Rename or delete one of them.`),
  fillOfNewTable: (table: string) =>
    hint(`The table ${table} is new, and has no rows to fill. Add rows in onUpgrade or a hand-written migration.`),
  fillOfGenerated: ({ table, column }: Place) => hint(`${table}.${column} is generated, and cannot be filled.`),
  badFill: ({ table, column }: Place, reason: string) =>
    hint(`The fill of ${table}.${column} is not an SQL expression over the old row, with its old names: ${reason}`),

  vanishedTable: ({ from, to }: Step, table: string, likely = "<new name>") =>
    problem(
      "VANISHED_TABLE",
      `The table ${table} of version ${from} is gone in version ${to}. If it was renamed, add to this step\n` +
        `  renameTables: { ${key(table)}: ${text(likely)} }\nor, to delete it with its rows,\n  deleteTables: [${text(table)}]`,
    ),
  vanishedColumn: ({ from, to }: Step, { table, column }: Place, likely = "<new name>") =>
    problem(
      "VANISHED_COLUMN",
      `The stored column ${table}.${column} of version ${from} is gone in version ${to}. If it was renamed, add to this step\n` +
        `  ${columnHint("renameColumns", table, column, likely)}\nor, to delete it with its values,\n` +
        `  deleteColumns: { ${key(table)}: [${text(column)}] }`,
    ),
  missingFill: ({ to }: Step, { table, column, source }: Place, example: string) =>
    problem(
      "MISSING_FILL",
      `${table}.${column} is required in version ${to}, and existing rows may have no value for it. Give it a ` +
        `defaultValue, or add to this step\n  ` +
        columnHint("fill", table, column, source === undefined ? example : `coalesce(${inSql(source)}, ${example})`),
    ),
  storedFormChanged: ({ table, column, source = column, before, after }: FormChange) =>
    problem(
      "STORED_FORM_CHANGED",
      `The stored form of ${table}.${column} changes from ${before ?? "plain"} to ${after ?? "plain"}, so its old values would be misread. ` +
        "Write this migration by hand, or convert them in this step:\n  " +
        columnHint("fill", table, column, conversion(inSql(source), [before, after]) ?? `<SQL over ${source}>`),
    ),
  encryptionChanged: ({ from, to }: Step, { table, column }: Place) =>
    problem(
      "ENCRYPTION_CHANGED",
      `The values of ${table}.${column} would have to be encrypted or decrypted, which SQL cannot do. Replace this step ` +
        `with a hand-written migration from ${from} to ${to} that uses encryptValue() or decryptValue(). ` +
        `To discard the values instead, add\n  ${columnHint("fill", table, column, "NULL")}`,
    ),
  stepFails: ({ from, to }: Step, reason: string) =>
    problem(
      "AUTO_MIGRATION_FAILS",
      `The step from ${from} to ${to} failed on an empty database of version ${from}: ${reason}\n` +
        "Correct its hints, or write this migration by hand.",
    ),
};
