// A table may need a collation, a function or a module that only the other tool has.

import type { LiveObject } from "../../runtime/catalogue/objects.js";
import { probe, type Steps } from "../../runtime/catalogue/steps.js";
import type { Schema, TableSchema } from "../../runtime/schema/schema.js";
import { quote, sameName } from "../../runtime/sql-text/identifier.js";
import { mentions } from "../../runtime/sql-text/tokens.js";
import type { Note } from "./pulled.js";

const firstLine = (fault: string): string =>
  fault
    .split("\n")[0]!
    .replace(/^SQLITE_\w+: /, "")
    .replace(/\.$/, "");

/** Where the key of a WITHOUT ROWID table lacks its collation, SQLite says only "no query solution". */
function readFault({ columns }: TableSchema, fault: string): string {
  const lacking = columns.find(({ collate }) => collate && !/^(binary|nocase|rtrim)$/i.test(collate));
  return lacking ? `no such collation sequence: ${lacking.collate!.toLowerCase()}` : firstLine(fault);
}

function* writeFault({ name, columns }: TableSchema): Steps<string | undefined> {
  const names = columns.filter(({ generated }) => !generated).map((column) => quote(column.name));
  const writes = [
    `INSERT INTO ${quote(name)} DEFAULT VALUES`,
    `UPDATE ${quote(name)} SET ${names.map((each) => `${each} = NULL`).join(", ")}`,
    `DELETE FROM ${quote(name)} WHERE random()`,
  ];
  for (const write of writes) {
    const fault = yield* probe(`EXPLAIN ${write}`);
    if (fault) return firstLine(fault);
  }
  return undefined;
}

/** Leaves out the tables that cannot be read, and names those that cannot be written. */
export function* withoutUnreadable(schema: Schema, objects: readonly LiveObject[], note: Note): Steps<Schema> {
  const tables: TableSchema[] = [];
  for (const table of schema.tables) {
    const unreadable = yield* probe(`SELECT 1 FROM ${quote(table.name)} NOT INDEXED LIMIT 0`);
    const fault = unreadable ? readFault(table, unreadable) : yield* writeFault(table);
    if (!unreadable) tables.push(table);
    if (!fault) continue;
    const missing = /(?:sequence|function): (\w+)/.exec(fault)?.[1];
    const users = objects
      .filter(({ tableName, sql }) => missing && sameName(tableName, table.name) && mentions(sql, missing))
      .filter(({ type }) => type !== "table")
      .map(({ type, name }) => `the ${type} ${name}`);
    const cause = users.length > 0 ? `${fault}, which is used by ${users.join(" and ")}` : fault;
    note(
      `The table ${table.name} ${unreadable ? "cannot be read, and is left out" : "can be read, but writes to it can fail"}: ${cause}.`,
    );
  }
  const ftsTables = schema.ftsTables.filter(
    ({ content }) => !content || tables.some(({ name }) => sameName(name, content)),
  );
  return { ...schema, tables, ftsTables };
}
