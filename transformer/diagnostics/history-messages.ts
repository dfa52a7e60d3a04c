import { shortList } from "../../runtime/schema/differences.js";
import type { ChangedColumn } from "../history/check-meanings.js";
import type { SuggestedFill } from "../history/suggest-fill.js";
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
const hint = (message: string): Problem => problem("BAD_MIGRATION_HINT", message);

const fillHint = ({ table, column }: Place, sql: string): string => columnHint("fill", table, column, sql);

function changedMeaning(change: ChangedColumn, when: string, remedy: string, otherwise: string): Problem {
  const { kind, table, column, reason, fill = "<SQL over the old row>" } = change;
  const isCertain = kind === "movedMembers";
  const harm = isCertain
    ? "Stored rows would be read as other members."
    : "A file with rows that this harms is refused.";
  return problem(
    isCertain ? "MOVED_MEMBER" : "MEANING_CHANGED",
    `${table}.${column} ${reason}, ${when}. ${harm} ${remedy}\n  ${fillHint(change, fill)}\n${otherwise}`,
  );
}

function fillAdvice({ constraint }: SuggestedFill): string {
  if (constraint === undefined) return "Give it a defaultValue, or add to this step";
  if (constraint === "distinct") return "It is unique, so each row needs a value of its own. Add to this step";
  return constraint.isNew
    ? `It refers to ${constraint.parent}, which is new and has no rows. Let it be null, or add those rows in an after step, and to this step`
    : `It must refer to a row of ${constraint.parent}. Let it be null, or choose that row in this step, as in`;
}

export const historyMessages = {
  schemaChanged: (database: string, version: number, path: string, changes: readonly string[]) =>
    problem(
      "SCHEMA_CHANGED",
      `The schema of ${database} has changed, but its version is still ${version} (- exported, + declared):` +
        `${shortList(changes)}\nRaise the version to ${version + 1} and add a migration: ts-room bump does both. ` +
        `If version ${version} was never released, delete ${path} instead.`,
    ),
  meaningChangedInVersion: (change: ChangedColumn, version: number, path: string) =>
    changedMeaning(
      change,
      `but the version is still ${version}`,
      `To convert them, raise the version to ${version + 1} (ts-room bump does that), and give its step`,
      `If version ${version} was never released, delete ${path} instead.`,
    ),
  meaningChangedInStep: (change: ChangedColumn, { from, to }: Step) =>
    changedMeaning(
      change,
      `between versions ${from} and ${to}`,
      "To convert them, add to this step",
      change.kind === "movedMembers"
        ? "Or give the members their old values. If an after step converts them, suppress this check on the database class."
        : "If no row is affected, suppress this check on the database class.",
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
  inFill: (place: Place, { name, message }: Problem, mended: string | undefined) =>
    problem(
      name,
      `In the fill of ${place.table}.${place.column}: ${message}${mended ? `\n  ${fillHint(place, mended)}` : ""}`,
    ),
  nullFill: ({ table, column }: Place) =>
    problem("NULL_FILL", `${table}.${column} cannot be NULL. Fill it with a value, or add "| null" to its property.`),
  nullableFill: (place: Place, fill: string, reason: string) =>
    problem(
      "NULLABLE_ASSIGNMENT",
      `${place.table}.${place.column} cannot be NULL, and its fill may be: ${reason}. Write\n  ` +
        fillHint(place, `coalesce(${fill}, <SQL value>)`),
    ),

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
  missingFill: ({ to }: Step, place: Place, suggested: SuggestedFill) =>
    problem(
      "MISSING_FILL",
      `${place.table}.${place.column} is required in version ${to}, and existing rows may have no value for it. ` +
        `${fillAdvice(suggested)}\n  ${fillHint(place, suggested.sql)}`,
    ),
  storedFormChanged: ({ table, column, source = column, before, after }: FormChange, conversion: string | undefined) =>
    problem(
      "STORED_FORM_CHANGED",
      `The stored form of ${table}.${column} changes from ${before ?? "plain"} to ${after ?? "plain"}, so its old values would be misread. ` +
        "Write this migration by hand, or convert them in this step:\n  " +
        fillHint({ table, column }, conversion ?? `<SQL over ${source}>`),
    ),
  encryptionChanged: ({ from, to }: Step, place: Place, { mayBeNull }: { readonly mayBeNull: boolean }) =>
    problem(
      "ENCRYPTION_CHANGED",
      `The values of ${place.table}.${place.column} would have to be encrypted or decrypted, which SQL cannot do. Replace this step ` +
        `with a hand-written migration from ${from} to ${to} that uses encryptValue() or decryptValue().` +
        (mayBeNull ? ` To discard the values instead, add\n  ${fillHint(place, "NULL")}` : ""),
    ),
  stepFails: ({ from, to }: Step, reason: string) =>
    problem(
      "AUTO_MIGRATION_FAILS",
      `The step from ${from} to ${to} failed on an empty database of version ${from}: ${reason}\n` +
        "Correct its hints, or write this migration by hand.",
    ),
};
