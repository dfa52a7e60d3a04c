import type { Schema } from "./schema.js";

const FORMS_OF_FORMAT_1 = /^((seconds|text|name|json|converter:.*)(\+encrypted)?|encrypted)$/s;

/**
 * The `format` of a database's record of this schema. It is 1 unless a reader of format 1 would misread the schema,
 * so that a deploy can be rolled back. Such a reader passes over meanings, which does no harm.
 */
export function recordFormatOf({ tables, ftsTables }: Schema): 1 | 2 {
  const isOld = ({ storedAs }: { readonly storedAs?: string }): boolean =>
    storedAs === undefined || FORMS_OF_FORMAT_1.test(storedAs);
  return [...tables, ...ftsTables].every(({ columns }) => columns.every(isOld)) ? 1 : 2;
}
