import type { DiagnosticKind } from "./problem.js";

const error = (code: number, summary: string): DiagnosticKind => ({ code, severity: "error", summary });
const warning = (code: number, summary: string): DiagnosticKind => ({ code, severity: "warning", summary });

export const declarationKinds = {
  BAD_PLUGIN_CONFIG: error(
    90001,
    "The plugin's entry in tsconfig.json lacks `transformProgram`, or has a faulty option.",
  ),
  INTERNAL_ERROR: error(90002, "A fault in ts-room itself. Please report it."),
  UNKNOWN_ANNOTATION: error(90011, "A tag looks like a misspelt annotation."),
  NOT_A_DOC_COMMENT: error(90012, "An annotation stands in a `//` or `/* */` comment."),
  MISPLACED_ANNOTATION: error(90013, "An annotation stands on a declaration that it does not apply to."),
  CONFLICTING_ANNOTATIONS: error(90014, "Two annotations or options rule each other out."),
  ANNOTATION_SYNTAX: error(90015, "An annotation's arguments are not literals."),
  UNKNOWN_OPTION: error(90016, "The annotation has no such option."),
  BAD_OPTION: error(90017, "An option is missing or has a wrong value."),

  BAD_DATABASE: error(90201, "A database is not a top-level class with `@Database` that extends `RoomDatabase<[…]>`."),
  BAD_DATABASE_MEMBER: error(90202, "An abstract member of a database is neither a `@Dao` nor a `Table` of an entity."),
  NOT_AN_ENTITY: error(90203, "A type listed in `RoomDatabase<[…]>` has no `@Entity`, `@Fts5` or `@DatabaseView`."),
  DUPLICATE_NAME: error(90204, "Two tables, views, indices or columns share a name."),
  RESERVED_NAME: error(90205, "A name starts with `sqlite_` or `ts_room_`."),
  UNSTORABLE_PROPERTY: error(90206, "A property's type has no stored form."),
  UNSAFE_JSON: error(90207, "A `@Json` type holds something that JSON does not carry."),
  BAD_COLUMN: error(90208, "A column's options do not fit its type or each other."),
  BAD_CONVERTER: error(90209, "A `@TypeConverter` is malformed, unknown, ambiguous or for another type."),
  MISSING_PRIMARY_KEY: error(90210, "An entity declares no key."),
  BAD_PRIMARY_KEY: error(90211, "A key is declared twice, may be NULL, or cannot be generated."),
  BAD_INDEX: error(90212, "An index is malformed."),
  BAD_FOREIGN_KEY: error(90213, "A foreign key has no unique parent, or columns that do not fit it."),
  BAD_EMBEDDED: error(90214, "An `@Embedded` property is not an object, or contains itself."),
  BAD_FTS: error(90215, "A full-text table does not fit FTS5 or its content table."),
  BAD_CLASS: error(90216, "Generated code cannot import, construct or fill a class."),
  LOSSY_DECLARATION: error(90217, "A `.d.ts` file has lost a type that the schema needs."),
  UNSTORED_FIELD: warning(90218, "A `#private` field of an entity is not stored."),
} satisfies Record<string, DiagnosticKind>;
