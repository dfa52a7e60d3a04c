import type { Steps } from "../catalogue/steps.js";
import { RoomError } from "../error.js";
import { includesMeaning, storedMeaning } from "../schema/compare-meanings.js";
import type { Meaning } from "../schema/meaning.js";
import type { AnyColumn, Schema } from "../schema/schema.js";
import { findNamed } from "../sql-text/identifier.js";
import { countRows } from "./count-rows.js";
import { listHarms, misreadRows, readableAs, unreadableRows, type PlacedColumn } from "./harmed-rows.js";
import { changeOfMeaning } from "./meaning-change.js";
import { rowHolders } from "./pair-tables.js";

/**
 * Judges a declaration that has the file's version and identity, but may give a column another meaning. It throws
 * SCHEMA_MISMATCH if that harms a row. Else it gives the schema to record, or `undefined` if the record is to stay.
 * It only reads, and only the columns whose change could harm a row.
 */
export function* acceptMeanings(recorded: Schema, declared: Schema): Steps<Schema | undefined> {
  const recordedAs = ({ table, column }: PlacedColumn): PlacedColumn | undefined => {
    const old = findNamed<PlacedColumn["table"]>([...recorded.tables, ...recorded.ftsTables], table.name);
    const found = old && findNamed(old.columns, column.name);
    return found && { table: old, column: found };
  };
  let differs = false;
  const merge = <Table extends PlacedColumn["table"]>(table: Table): Table => ({
    ...table,
    columns: table.columns.map((column) => {
      const old = recordedAs({ table, column })?.column;
      const kept =
        old?.meaning && readsStoredValue(column.meaning, old.meaning) ? { ...column, meaning: old.meaning } : column;
      differs ||= !old || meaningText(old) !== meaningText(kept);
      return kept;
    }),
  });
  const accepted = { ...declared, tables: declared.tables.map(merge), ftsTables: declared.ftsTables.map(merge) };
  if (!differs) return undefined;

  const doubts = rowHolders(accepted).flatMap((table) =>
    table.columns.flatMap((column) => {
      const place = { table, column };
      const old = recordedAs(place);
      const change = old && changeOfMeaning(old.column, column);
      if (!old?.column.meaning || !change) return [];
      // Columns may have been regrouped into other embedded objects, and each still be what it was.
      const isRegrouped = unreadableRows(place).columns.some((name) => !unreadableRows(old).columns.includes(name));
      return change.kind !== "harmless" || isRegrouped
        ? [{ place, old, change: change.kind === "harmless" ? undefined : change }]
        : [];
    }),
  );
  const checks = doubts.flatMap(({ place, old, change }) => [
    ...(change?.misread
      ? [{ place, change, effect: "would be misread" as const, filter: readableAs(old, misreadRows(place, change)) }]
      : []),
    { place, change, effect: "could not be read as declared" as const, filter: readableAs(old, unreadableRows(place)) },
  ]);
  const counts = yield* countRows(checks.map(({ filter }) => filter));
  const harms = checks
    .map((check, at) => ({ ...check, rows: counts[at]! }))
    .filter(({ rows }) => rows > 0)
    .filter(({ place }, at, all) => all[at - 1]?.place !== place);
  if (harms.length === 0) return accepted;
  throw new RoomError(
    "SCHEMA_MISMATCH",
    `The declarations change what stored rows mean, though the version is the same:${listHarms(harms)}\n` +
      "The file was left as it is. Raise the version in @Database, and convert the rows in the migration to it.",
  );
}

const meaningText = ({ meaning, partOf, required }: AnyColumn): string => JSON.stringify([meaning, partOf, required]);

const isPlain = ({ kind }: Meaning): boolean => ["string", "number", "bigint", "untyped"].includes(kind);
const isBranded = (meaning: Meaning): boolean => "brand" in meaning;

/** Such as a report that declares `number` for a `Date`. It says less than the record does, and nothing against it. */
function readsStoredValue(declared: Meaning | undefined, recorded: Meaning): boolean {
  if (!declared) return true;
  const [is, was] = [storedMeaning(declared), storedMeaning(recorded)];
  // A union of an enum's values only lacks their names, by which members are followed.
  if (is.kind === "choice" && was.kind === "choice")
    return !is.names && !!was.names && includesMeaning(is, was) && includesMeaning(was, is);
  if (!isPlain(is)) return false;
  if (isPlain(was))
    return (
      (is.kind === "untyped" ? was.kind !== "untyped" : isBranded(was) && !isBranded(is)) && includesMeaning(is, was)
    );
  return includesMeaning(is.kind === "bigint" ? { kind: "number" } : is, was);
}
