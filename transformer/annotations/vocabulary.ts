import { flag, keyword, listOf, name, options, positiveInteger, recordOf, sqlText, text } from "./option-types.js";
import { storedForm } from "./stored-form-option.js";

export type Target = "type" | "property" | "method" | "static member";

const columns = listOf(name, 1);
const action = keyword("NO ACTION", "RESTRICT", "SET NULL", "SET DEFAULT", "CASCADE");
const actions = { onDelete: action, onUpdate: action, deferred: flag };
const onConflict = keyword("ABORT", "IGNORE", "REPLACE", "FAIL", "ROLLBACK");
const none = options({});

const index = options(
  { columns, unique: flag, name, orders: listOf(keyword("ASC", "DESC")), where: sqlText },
  "columns",
);
const foreignKey = options({ columns, references: name, parentColumns: columns, ...actions }, "columns", "references");
const junction = options({ table: name, parentColumn: name, entityColumn: name }, "table");
const autoMigration = options(
  {
    from: positiveInteger,
    to: positiveInteger,
    renameTables: recordOf(name),
    deleteTables: listOf(name),
    renameColumns: recordOf(recordOf(name)),
    deleteColumns: recordOf(listOf(name)),
    fill: recordOf(recordOf(sqlText)),
  },
  "from",
  "to",
);

/**
 * Each annotation, where it may stand, and its options. `leading` is the option that its leading strings fill. `lenient`
 * makes a near miss or a misplacement a strict check, not an error. A name that is added here needs it, since programs
 * may already use a similar tag for something else.
 */
export const vocabulary = {
  Entity: {
    on: ["type"],
    options: options({
      tableName: name,
      primaryKeys: listOf(name),
      indices: listOf(index),
      foreignKeys: listOf(foreignKey),
      checks: listOf(sqlText),
      withoutRowId: flag,
      strict: flag,
    }),
  },
  DatabaseView: { on: ["type"], leading: "sql", options: options({ sql: text, viewName: name }, "sql") },
  Fts5: {
    on: ["type"],
    options: options({
      tableName: name,
      content: name,
      tokenizer: name,
      prefix: listOf(positiveInteger),
      notIndexed: listOf(name),
    }),
  },
  RestoreFields: { on: ["type"], lenient: true, options: none },
  Dao: { on: ["type"], options: none },
  Database: {
    on: ["type"],
    options: options({ version: positiveInteger, autoMigrations: listOf(autoMigration) }, "version"),
  },
  PrimaryKey: { on: ["property"], options: options({ autoGenerate: flag }) },
  ColumnInfo: {
    on: ["property"],
    options: options({
      name,
      type: keyword("INTEGER", "REAL", "TEXT", "BLOB", "NUMERIC"),
      defaultValue: sqlText,
      collate: name,
      index: flag,
      unique: flag,
      generated: sqlText,
      defaultNow: flag,
      storeAs: storedForm,
      converter: name,
    }),
  },
  ForeignKey: { on: ["property"], options: options({ references: name, parentColumn: name, ...actions }) },
  Ignore: { on: ["property"], options: none },
  Json: { on: ["property"], options: none },
  Encrypted: { on: ["property"], options: none },
  Embedded: { on: ["property"], options: options({ prefix: text }) },
  Relation: {
    on: ["property"],
    options: options(
      { parentColumn: name, entityColumn: name, junction, orderBy: sqlText, where: sqlText },
      "parentColumn",
      "entityColumn",
    ),
  },
  Query: { on: ["method"], leading: "sql", options: options({ sql: text }, "sql") },
  Insert: { on: ["method"], options: options({ onConflict, entity: name }) },
  Update: { on: ["method"], options: options({ onConflict, entity: name }) },
  Upsert: { on: ["method"], options: options({ entity: name }) },
  Delete: { on: ["method"], options: options({ entity: name }) },
  RawQuery: { on: ["method"], options: options({ observes: listOf(name) }) },
  Transaction: { on: ["method"], options: none },
  TypeConverter: { on: ["static member"], options: none },
  SuppressWarnings: {
    on: ["type", "property", "method", "static member"],
    leading: "names",
    options: options({ names: listOf(name, 1) }, "names"),
  },
} as const;

export type AnnotationName = keyof typeof vocabulary;
export type OptionsOf<N extends AnnotationName> = NonNullable<ReturnType<(typeof vocabulary)[N]["options"]>>;

export function isAnnotationName(word: string): word is AnnotationName {
  return Object.hasOwn(vocabulary, word);
}

export function standsOn(annotation: AnnotationName, target: Target): boolean {
  return (vocabulary[annotation].on as readonly Target[]).includes(target);
}

export function isLenient(annotation: AnnotationName): boolean {
  return "lenient" in vocabulary[annotation];
}

export function annotationsOn(target: Target): AnnotationName[] {
  const names = Object.keys(vocabulary) as AnnotationName[];
  return names.filter((each) => standsOn(each, target));
}

export function leadingOption(annotation: AnnotationName): "sql" | "names" | undefined {
  const entry = vocabulary[annotation];
  return "leading" in entry ? entry.leading : undefined;
}
