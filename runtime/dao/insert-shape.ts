import { quote, sameName } from "../sql-text/identifier.js";
import { asWritten, BadValue } from "../values/bad-value.js";
import { conflictClause, keyPositions, resultList, valuesClause, type Values } from "./write-sql.js";
import type { Binder, ConflictStrategy, Entity } from "./descriptors.js";

export type InsertMode = ConflictStrategy | "UPSERT";

/** The INSERT for rows that leave out the same columns. */
export interface InsertShape {
  /** The positions of the values that it binds. */
  readonly given: readonly number[];
  /** The positions of the key's values, if the rows have them all. */
  readonly key: readonly number[] | undefined;
  /** It may update a row instead. */
  readonly upserts: boolean;
  sql(size: number, returning: boolean): string;
}

export function isRowId(entity: Entity, column: string): boolean {
  if (entity.rowId === "none") return false;
  if (entity.rowId !== "hidden" && column === entity.key[0]) return true;
  return column === "_rowid_" || sameName(column, "rowid");
}

/** The positions of the columns for which leaving a value out differs from binding NULL. */
export function omissibleColumns({ columns, entity }: Binder): number[] {
  return columns.flatMap(({ name, nullable, hasDefault }, position) =>
    hasDefault || !nullable || entity.key.includes(name) ? position : [],
  );
}

export function insertShape(binder: Binder, mode: InsertMode, returned: readonly string[], row: Values): InsertShape {
  const { entity, columns } = binder;
  const omitted = omissibleColumns(binder).filter((position) => row[position] === undefined);
  const given = [...columns.keys()].filter((position) => !omitted.includes(position));
  const key = keyPositions(binder);
  for (const position of key) {
    const column = columns[position];
    if (column && omitted.includes(position) && !column.hasDefault && !isRowId(entity, column.name)) {
      throw asWritten(new BadValue(`the key "${column.name}" is missing, and the table does not generate it.`));
    }
  }
  const hasKey = key.length > 0 && key.every((position) => given.includes(position));
  const newKey = !hasKey && (key.length === 0 || isRowId(entity, entity.key[0]!));
  const upserts = mode === "UPSERT" && !newKey && given.length > 0;

  const head = `INSERT${mode === "UPSERT" ? "" : conflictClause(mode)} INTO ${quote(entity.table)}`;
  const bound = given.map((position) => columns[position]!.name);
  const defaulted = entity.defaults?.filter(({ name }) => !bound.includes(name)) ?? [];
  const defaults = defaulted.map(({ sql }) => sql);
  const names = [...bound, ...defaulted.map(({ name }) => name)].map(quote).join(", ");
  const tail = upserts ? upsertClause(binder, given, returned.length > 0) : "";
  const texts = new Map<number, string>();
  return {
    given,
    key: hasKey ? key : undefined,
    upserts,
    sql(size, returning) {
      const slot = returning ? -size : size;
      let text = texts.get(slot);
      if (!text) {
        const rows = names ? `(${names}) ${valuesClause(size, given.length, defaults)}` : "DEFAULT VALUES";
        texts.set(slot, (text = `${head} ${rows}${tail}${returning ? ` RETURNING ${resultList(returned)}` : ""}`));
      }
      return text;
    },
  };
}

/** Names the primary key, so that a clash on another unique index stays an error. */
function upsertClause({ entity, columns }: Binder, given: readonly number[], returnsRows: boolean): string {
  const assignments = columns.flatMap(({ name, nullable }, position) => {
    if (entity.key.includes(name)) return [];
    if (given.includes(position)) return `${quote(name)} = excluded.${quote(name)}`;
    return nullable ? `${quote(name)} = NULL` : [];
  });
  const key = entity.key.map(quote);
  // DO NOTHING would return no row.
  if (assignments.length === 0 && returnsRows) assignments.push(`${key[0]} = ${key[0]}`);
  const action = assignments.length > 0 ? `UPDATE SET ${assignments.join(", ")}` : "NOTHING";
  return ` ON CONFLICT (${key.join(", ")}) DO ${action}`;
}
