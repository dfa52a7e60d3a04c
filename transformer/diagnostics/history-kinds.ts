import { error, strictCheck, suppressible, type DiagnosticKind } from "./problem.js";

export const historyKinds = {
  SCHEMA_CHANGED: error(90401, "The schema differs from the exported one of the same version."),
  MISSING_SCHEMA_LOCATION: error(90402, "`autoMigrations` needs the plugin option `schemaLocation`."),
  MISSING_SCHEMA_FILE: error(90403, "An automatic migration names a version that was never exported."),
  DAMAGED_SCHEMA_FILE: error(90404, "An exported schema cannot be read."),
  BAD_AUTO_MIGRATION: error(90405, "An automatic migration is repeated, or its versions make no sense."),
  BAD_MIGRATION_HINT: error(90406, "A rename, deletion or `fill` does not fit the two schemas."),
  VANISHED_TABLE: error(90407, "A table is gone, and no hint says whether it was renamed or deleted."),
  VANISHED_COLUMN: error(90408, "A column is gone, and no hint says whether it was renamed or deleted."),
  MISSING_FILL: error(90409, "A column becomes required, with neither a default nor a `fill`."),
  STORED_FORM_CHANGED: error(90410, "A column's stored form changes, and no `fill` converts its values."),
  ENCRYPTION_CHANGED: error(90411, "A step would have to encrypt or decrypt, which SQL cannot."),
  AUTO_MIGRATION_FAILS: error(90412, "An automatic migration failed when it was tried on the old schema."),
  MOVED_MEMBER: suppressible(90413, "A member of an enum gets another stored value, and no `fill` converts the rows."),
  MEANING_CHANGED: strictCheck(90414, "A column's type changes so that some stored rows may be misread or unreadable."),
  NULL_FILL: suppressible(90415, "A `fill` gives NULL to a required column."),
} satisfies Record<string, DiagnosticKind>;
