// A full-text index finds its rows by rowid. Unless a column holds the rowids, a dump and restore gives out new ones,
// from 1, and keeps the index as it was. A marker table shows that at a glance: its one row has the rowid -1 until then.

import { doubleQuote, findNamed } from "../sql-text/identifier.js";
import type { ContentTable } from "./fts-clashes.js";

export const rowidMarkerName = (ftsName: string): string => `ts_room_rowids_${ftsName}`;
export const rowidKeeperName = (ftsName: string): string => `ts_room_keep_rowids_${ftsName}`;

/** Whether the index refers to rowids that no column holds. */
export const hasHiddenRowids = (table: ContentTable): boolean =>
  !table.keyIsRowid && !findNamed(table.columns, "rowid");

/** VACUUM renumbers only a table without any index, so one without a key gets an index that stays empty. */
export const needsRowidKeeper = (table: ContentTable): boolean =>
  hasHiddenRowids(table) && table.primaryKey.length === 0;

/** Makes the marker and that index, where the content table needs them. */
export function createRowidMarkerSql(ftsName: string, table: ContentTable): string[] {
  if (!hasHiddenRowids(table)) return [];
  const marker = doubleQuote(rowidMarkerName(ftsName));
  const keeper = `CREATE INDEX ${doubleQuote(rowidKeeperName(ftsName))} ON ${doubleQuote(table.name)} (0) WHERE 0`;
  return [
    // With a text key, so that VACUUM treats it like the content table.
    `CREATE TABLE ${marker} (name TEXT PRIMARY KEY)`,
    `INSERT INTO ${marker} (rowid, name) VALUES (-1, 'marker')`,
    ...(needsRowidKeeper(table) ? [keeper] : []),
  ];
}
