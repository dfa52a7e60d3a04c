import { read, type Steps } from "../../runtime/catalogue/steps.js";
import { quote } from "../../runtime/sql-text/identifier.js";

const PAGE = 20_000;

function isRewritten(text: string): boolean {
  try {
    return JSON.stringify(JSON.parse(text)) !== text;
  } catch {
    return true;
  }
}

/** Whether every JSON text of a column would be written back byte for byte. Spaces, `1.0` and long integers would not. */
export function* keepsJson(table: string, column: string): Steps<boolean> {
  const value = `+t.${quote(column)}`;
  for (let offset = 0; ; offset += PAGE) {
    const rows = yield* read<{ text: string | null }>(
      `SELECT ${value} AS text FROM ${quote(table)} t NOT INDEXED LIMIT ${PAGE} OFFSET ${offset}`,
    );
    if (rows.some(({ text }) => text !== null && isRewritten(text))) return false;
    if (rows.length < PAGE) return true;
  }
}
