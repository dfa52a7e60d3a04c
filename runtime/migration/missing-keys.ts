import type { Steps } from "../catalogue/steps.js";
import { hasDefault, hasName } from "../schema/compare.js";
import { findNamed, fragment, quote } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { countRows, rowsText } from "./count-rows.js";
import { sourceOf, valueFor } from "./pair-tables.js";
import type { Transition } from "./plan.js";
import { refusal } from "./refusal.js";

/** Refuses to make a key of a column that holds NULLs, for which SQLite would invent numbers. A fill of `NULL` asks for that. */
export function* assertNoKeyIsMissing({ before, after, changes }: Transition): Steps {
  const keys = changes.flatMap((change) => {
    const [old, next] = [findNamed(before.tables, change.from), findNamed(after.tables, change.to)];
    return (old && next ? next.primaryKey : []).flatMap((name) => {
      const source = findNamed(old!.columns, sourceOf(change, name) ?? "");
      const fill = valueFor(change.fill, name);
      if (!source || source.notNull || hasName(old!.primaryKey, source.name)) return [];
      if (fill === undefined ? hasDefault(findNamed(next!.columns, name)!) : sameSql(fill, "NULL")) return [];
      const value = fill === undefined ? quote(source.name) : `(${fragment(fill)})`;
      return [
        { subject: `${change.to}.${name}`, table: change.from, columns: [source.name], condition: `${value} IS NULL` },
      ];
    });
  });
  const counts = yield* countRows(keys);
  const at = counts.findIndex((count) => count > 0);
  if (at < 0) return;
  throw refusal(
    `${keys[at]!.subject} becomes the primary key, but is NULL in ${rowsText(counts[at]!)}. ` +
      "Give each of them a key with a fill, or in a hand-written migration.",
  );
}
