// Another tool may go on migrating a file after ts-room has recorded its schema. All of this is read from the list of
// objects, which opening has fetched anyway.

import { findObject, isVirtual, listObjects, type LiveObject } from "../catalogue/objects.js";
import { runSteps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { hasName } from "../schema/compare.js";
import { createTableSql } from "../schema/ddl.js";
import { shortList } from "../schema/differences.js";
import { readFts } from "../schema/introspect.js";
import { parseTable } from "../schema/table-definition.js";
import { namesOf } from "../sql-text/identifier.js";
import type { SqlRunner } from "../types.js";
import type { Opening } from "./prepare-schema.js";

/** The columns of a table or FTS5 table. The text of anything else does not tell. */
export function columnNamesOf(objects: readonly LiveObject[], object: LiveObject): string[] | undefined {
  if (object.type !== "table") return undefined;
  const table = isVirtual(object) ? readFts(objects, object.name) : parseTable(object.sql);
  return table && namesOf(table.columns);
}

/** Refuses a file that has lost a declared table or column. Any other difference is the other tool's affair. */
export async function assertNothingMissing(db: SqlRunner, { definition, cache }: Opening): Promise<void> {
  const objects = await runSteps(db, listObjects(), cache);
  const { tables, ftsTables } = definition.schema;
  const missing = [...tables, ...ftsTables].flatMap((table) => {
    const object = findObject(objects, table.name);
    if (!object || object.type === "index") return [`table ${table.name}: missing`];
    if ("indices" in table && object.sql === createTableSql(table)) return [];
    const present = columnNamesOf(objects, object);
    const lacking = table.columns.filter(({ name }) => present && !hasName(present, name));
    return lacking.map(({ name }) => `column ${table.name}.${name}: missing`);
  });
  if (missing.length === 0) return;
  throw new RoomError(
    "SCHEMA_MISMATCH",
    `The file was changed outside ts-room's migrations, and lacks what ${definition.name} declares:` +
      `${shortList(missing)}\nIt was left as it is. Change the declarations to match it; \`ts-room pull\` writes some that do.`,
  );
}
