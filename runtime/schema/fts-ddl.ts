import { doubleQuote, literal } from "../sql-text/identifier.js";
import { mayClashUnseen, uniqueClashes, type ContentTable } from "./fts-clashes.js";
import type { FtsTableSchema } from "./schema.js";

export function createFtsTableSql(fts: FtsTableSchema, name = fts.name): string {
  const parts = [
    ...fts.columns.map((column) => doubleQuote(column.name) + (column.indexed ? "" : " UNINDEXED")),
    fts.content !== undefined && `content=${literal(fts.content)}`,
    fts.tokenizer !== undefined && `tokenize=${literal(fts.tokenizer)}`,
    fts.prefix?.length && `prefix='${fts.prefix.join(" ")}'`,
  ];
  return `CREATE VIRTUAL TABLE ${doubleQuote(name)} USING fts5(${parts.filter(Boolean).join(", ")})`;
}

/** The name of a full-text table's helper table, and the start of its triggers' names. */
export const ftsHelperName = (ftsName: string): string => `ts_room_fts_${ftsName}`;

/**
 * The helper table and triggers that keep an index in step with its content table.
 *
 * FTS5 must be told the old text of a row to forget it, but REPLACE removes rows without firing a trigger, and a
 * BEFORE trigger cannot know whether the write will be ignored. So BEFORE triggers only note the indexed text of each
 * row at risk, and AFTER triggers reindex those that did change. That holds in whichever order other triggers fire,
 * and no statement here can meet a conflict, which the outer statement's clause would decide.
 */
export function createFtsTriggersSql(fts: FtsTableSchema, content?: ContentTable): string[] {
  if (fts.content === undefined) return [];
  const helper = ftsHelperName(fts.name);
  const [index, table, noted, sizes] = [fts.name, fts.content, helper, `${fts.name}_docsize`].map(doubleQuote);
  const columns = fts.columns.map((column) => doubleQuote(column.name));
  const slots = columns.map((_, at) => `c${at}`);
  const sameText = (left: string, right: (at: number) => string): string =>
    columns.map((column, at) => `CAST(${left}.${column} AS BLOB) IS CAST(${right(at)} AS BLOB)`).join(" AND ");

  const indexed = `EXISTS (SELECT 1 FROM ${sizes} ts_room_size WHERE ts_room_size.id = ${table}.rowid)`;
  const intact = `EXISTS (SELECT 1 FROM ${table} t WHERE t.rowid = ${noted}.id AND ${sameText("t", (at) => `${noted}.c${at}`)})`;
  const untouched = `old.rowid = new.rowid AND ${sameText("old", (at) => `new.${columns[at]}`)}`;
  const clashes = ["rowid = new.rowid", ...(content ? uniqueClashes(content) : [])].join(" OR ");

  const note = (rows: string, isRival: string): string =>
    `INSERT INTO ${noted} SELECT rowid, ${isRival}, ${columns} FROM ${table} WHERE (${rows}) AND rowid NOT IN (SELECT id FROM ${noted}) AND ${indexed};`;
  const add = (rows: string): string =>
    `INSERT INTO ${index} (rowid, ${columns}) SELECT rowid, ${columns} FROM ${table} WHERE ${rows} AND NOT ${indexed};`;
  const reindex =
    `INSERT INTO ${index} (${index}, rowid, ${columns}) SELECT 'delete', id, ${slots} FROM ${noted} WHERE NOT ${intact}; ` +
    add(`rowid IN (SELECT id FROM ${noted})`);
  const forget = `DELETE FROM ${noted} WHERE NOT ${intact};`;
  // A cascade may update a row that the outer REPLACE has yet to remove, so its note is renewed rather than forgotten.
  const current = `FROM ${table} t WHERE t.rowid = ${noted}.id`;
  const renew = `UPDATE ${noted} SET (${slots}) = (SELECT ${columns} ${current}) WHERE rival AND EXISTS (SELECT 1 ${current});`;
  // Before an update, SQLite computes generated columns from only those columns that a trigger names.
  const loadAll = content?.columns.some((column) => column.generated)
    ? `SELECT ${content.columns.map((column) => `new.${doubleQuote(column.name)}`)}; `
    : "";
  const trigger = (event: string, body: string, when = ""): string =>
    `CREATE TRIGGER ${doubleQuote(`${helper}_${event.toLowerCase().replace(" ", "_")}`)} ${event} ON ${table} ${when}BEGIN ${body} END`;

  // The text of a row that went unnoted is lost, so only indexing everything again can forget it.
  const unseen = mayClashUnseen(fts.content, `${helper}_before_insert`, content);
  const hasSurplus = `(SELECT count(*) FROM ${sizes}) > (SELECT count(*) FROM ${table})`;
  const recover = `INSERT INTO ${index} (${index}) SELECT 'rebuild' WHERE CASE WHEN ${unseen} THEN ${hasSurplus} END;`;

  const atRisk = `(rowid = old.rowid OR ${clashes}) AND NOT (rowid = old.rowid AND ${untouched})`;
  const matters = `WHEN NOT (${untouched}) OR EXISTS (SELECT 1 FROM ${noted}) OR ${unseen} `;
  return [
    `CREATE TABLE ${noted} (id INTEGER PRIMARY KEY, rival, ${slots})`,
    trigger("BEFORE INSERT", `DELETE FROM ${noted} WHERE ${intact}; ${note(clashes, "1")}`),
    trigger("BEFORE UPDATE", loadAll + note(atRisk, "rowid <> old.rowid")),
    trigger("BEFORE DELETE", note("rowid = old.rowid", "0")),
    trigger("AFTER INSERT", `${reindex} ${forget} ${add("rowid = new.rowid")} ${recover}`),
    trigger("AFTER UPDATE", `${reindex} ${renew} ${forget} ${add("rowid = new.rowid")} ${recover}`, matters),
    trigger("AFTER DELETE", `${reindex} ${forget}`),
  ];
}
