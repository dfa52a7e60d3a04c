// `CHECK (status IN ('open', 'done'))` says that a column holds the members of a union.

import { read, type Steps } from "../../runtime/catalogue/steps.js";
import type { ColumnSchema, TableSchema } from "../../runtime/schema/schema.js";
import { quote, sameName, unquote } from "../../runtime/sql-text/identifier.js";
import { tokenize } from "../../runtime/sql-text/tokens.js";
import { spellValue } from "../meaning/describe.js";
import { spellsNumber } from "../meaning/inferred.js";

export type Members = readonly (string | number)[];

/** In an outline, `c` is the column, `t` its table, `v` a literal, and parentheses are left out. */
const COLUMN = String.raw`(t \. )?c`;
const LIST = new RegExp(`^(${COLUMN} is null or )?${COLUMN} in (- )?v( , (- )?v)*( or ${COLUMN} is null)?$`);

function listedIn(check: string, table: string, column: string): Members | undefined {
  const tokens = tokenize(check).filter(({ text }) => text !== "(" && text !== ")");
  const members: (string | number)[] = [];
  const outline = tokens.map(({ raw, text }, at) => {
    if (/^('|\d{1,15}$)/.test(raw)) {
      members.push(raw[0] === "'" ? unquote(raw) : Number(raw) * (tokens[at - 1]?.text === "-" ? -1 : 1) + 0);
      return "v";
    }
    if (tokens[at + 1]?.text === "." && sameName(unquote(raw), table)) return "t";
    return sameName(unquote(raw), column) ? "c" : /^[ctv]$/.test(text) ? "?" : text;
  });
  return LIST.test(outline.join(" ")) ? [...new Set(members)] : undefined;
}

/** Whether the column's affinity leaves such a value as it is. */
function isKept({ type }: ColumnSchema, member: string | number): boolean {
  if (typeof member === "number") return type !== "TEXT" && type !== "REAL";
  return type === "TEXT" || type === "BLOB" || (type === "NUMERIC" && !spellsNumber(member));
}

/** The values that the table's checks allow in a column, if they list them and every row keeps to that. */
export function* checkedMembers(table: TableSchema, column: ColumnSchema): Steps<Members | undefined> {
  // Under a collation, other spellings pass the check too.
  if (column.generated || !sameName(column.collate ?? "BINARY", "BINARY")) return undefined;
  const [first, ...others] = table.checks
    .map((check) => listedIn(check, table.name, column.name))
    .filter((list) => !!list);
  const members = first?.filter((member) => others.every((list) => list.includes(member)));
  if (!members?.length || !members.every((each) => typeof each === typeof members[0] && isKept(column, each)))
    return undefined;
  const strangers = yield* read(
    `SELECT 1 FROM ${quote(table.name)} t NOT INDEXED WHERE +t.${quote(column.name)} NOT IN (${members.map(spellValue).join(", ")}) LIMIT 1`,
  );
  return strangers.length === 0 ? members : undefined;
}
