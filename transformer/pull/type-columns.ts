import type { LiveObject } from "../../runtime/catalogue/objects.js";
import type { Steps } from "../../runtime/catalogue/steps.js";
import { hasName } from "../../runtime/schema/compare.js";
import { readTable } from "../../runtime/schema/introspect.js";
import type { ForeignKeySchema, FtsTableSchema, Schema, TableSchema } from "../../runtime/schema/schema.js";
import { storedAsOf } from "../../runtime/schema/stored-as.js";
import { findNamed } from "../../runtime/sql-text/identifier.js";
import { chooseType, classesOfChoice, meaningOfChoice, type Choice } from "./choose-type.js";
import { gatherEvidence } from "./gather-evidence.js";
import { profileColumns } from "./profile.js";
import type { Note, Pulled, PulledColumn } from "./pulled.js";
import { readStoredForms } from "./stored-forms.js";
import { isDefaultInOtherUnit } from "./time-defaults.js";

/**
 * Chooses a type for each column of each table, from its values. `recorded` is ts-room's record of the file, whose
 * stored forms must be declared again.
 */
export function* typeColumns(
  schema: Schema,
  objects: readonly LiveObject[],
  recorded: Schema | undefined,
  note: Note,
): Steps<Omit<Pulled, "version">> {
  const columns = new Map<string, readonly PulledColumn[]>();
  const tables: TableSchema[] = [];
  const storedFormOf = yield* readStoredForms(schema, note);
  const settle = (table: string, column: { name: string }, guess: Choice): Choice => {
    const known = storedFormOf(table, column.name);
    if (known) return known;
    if (guess.note) note(`${table}.${column.name} ${guess.note}`);
    return guess;
  };

  const evidence = yield* gatherEvidence(schema, objects);
  for (const [position, table] of schema.tables.entries()) {
    const old = findNamed(recorded?.tables ?? [], table.name);
    const live = yield* readTable(objects, table.name);
    const typed = table.columns.map((column, at): PulledColumn => {
      const { name, notNull } = column;
      const own = evidence[position]![at]!;
      if (notNull && own.profile.has("null")) {
        note(`The key column ${table.name}.${name} holds NULL. Those rows cannot be read until they are given a key.`);
      }
      const free = chooseType(own);
      const isRecorded = findNamed(old?.columns ?? [], name)?.type === column.type;
      // A stored form that the file does not record would be a change of schema.
      const guess = isRecorded && storedAsOf(meaningOfChoice(free)) ? chooseType({ ...own, plainOnly: true }) : free;
      const choice = settle(table.name, column, guess);
      // A recorded default stays, since it is part of the schema.
      const defaultNow =
        (old !== table || !column.defaultValue) &&
        isDefaultInOtherUnit((findNamed(live?.columns ?? [], name) ?? column).defaultValue, choice.unit);
      return { name, nullable: !notNull, ...choice, defaultNow };
    });
    columns.set(table.name, typed);
    // To a generated key 0 means "generate", so saving that row again would add another.
    const hasZeroKey = findNamed(evidence[position]!, table.primaryKey[0] ?? "")?.profile.has("zero");
    tables.push({
      ...table,
      columns: table.columns.map((column, at) =>
        typed[at]!.defaultNow ? { ...column, defaultValue: undefined } : column,
      ),
      autoIncrement: table.autoIncrement && (old === table || !hasZeroKey),
    });
  }
  for (const fts of schema.ftsTables) {
    const typed = yield* ftsColumns(fts, columns.get(findNamed(tables, fts.content ?? "")?.name ?? ""));
    columns.set(
      fts.name,
      typed.map((column, at) => ({ ...column, ...settle(fts.name, fts.columns[at]!, column) })),
    );
  }

  const sound = (table: TableSchema) => (key: ForeignKeySchema) => {
    const flaw = flawOf(key, table, tables, columns);
    if (flaw) note(`The foreign key of ${table.name} (${key.columns.join(", ")}) is not declared: ${flaw}.`);
    return !flaw;
  };
  const checked = tables.map((table) => ({ ...table, foreignKeys: table.foreignKeys.filter(sound(table)) }));
  return { schema: { ...schema, tables: checked }, columns };
}

function* ftsColumns(fts: FtsTableSchema, content: readonly PulledColumn[] | undefined): Steps<PulledColumn[]> {
  const names = fts.columns.map(({ name }) => name);
  if (content) return names.map((name) => ({ ...findNamed(content, name)!, name, note: undefined }));
  const profiles = yield* profileColumns(fts.name, names);
  return names.map((name, at) => {
    const profile = profiles[at]!;
    const affinity = profile.has("blob") ? "BLOB" : "TEXT";
    return { name, nullable: true, ...chooseType({ name, affinity, declaredType: "", profile, plainOnly: true }) };
  });
}

/** Why the compiler would refuse a foreign key that SQLite lets pass. */
function flawOf(
  key: ForeignKeySchema,
  table: TableSchema,
  tables: readonly TableSchema[],
  columns: Pulled["columns"],
): string | undefined {
  const parent = findNamed(tables, key.references);
  if (!parent) return `there is no table ${key.references}`;
  const uniqueSets = [
    parent.primaryKey,
    ...parent.indices.flatMap((index) => (index.unique && !index.where ? [index.columns] : [])),
  ];
  const isUnique = uniqueSets.some(
    (set) => set.length === key.columns.length && set.every((name) => hasName(key.parentColumns, name)),
  );
  if (!isUnique) return `it does not refer to a key of ${parent.name}`;
  for (const [at, name] of key.columns.entries()) {
    const [own] = classesOfChoice(findNamed(columns.get(table.name)!, name)!) ?? [];
    const [other] = classesOfChoice(findNamed(columns.get(parent.name)!, key.parentColumns[at]!)!) ?? [];
    if (own && other && own !== other) return `${name} holds another kind of value than the parent's column`;
    const { notNull, defaultValue } = findNamed(table.columns, name)!;
    const setsNull = [key.onDelete, key.onUpdate].some(
      (action) => action === "SET NULL" || (action === "SET DEFAULT" && !defaultValue),
    );
    if (notNull && setsNull) return `its action would set the required ${name} to NULL`;
  }
  return undefined;
}
