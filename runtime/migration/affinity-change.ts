import { read, type Steps } from "../catalogue/steps.js";
import type { Affinity } from "../schema/schema.js";
import { quote } from "../sql-text/identifier.js";
import { refusal } from "./refusal.js";

/** SQL that is true for a value which a column of this affinity would alter, or hold as the wrong kind of value. */
function harmed(value: string, affinity: Affinity): string | undefined {
  const survives = (type: string): string => `CAST(CAST(${value} AS ${type}) AS TEXT) = ${value} COLLATE BINARY`;
  const asNumber = `CAST(${value} AS NUMERIC)`;
  // Such a float would be stored as an integer that no `number` can read.
  const hugeFloat = `abs(${value}) BETWEEN 9007199254740992 AND 9223372036854775807`;
  const byType = (cases: Record<string, string>): string =>
    `CASE typeof(${value}) ${Object.entries(cases)
      .map(([type, test]) => `WHEN '${type}' THEN ${test}`)
      .join(" ")} END`;
  switch (affinity) {
    case "TEXT":
      return byType({ blob: "1", real: `CAST(CAST(${value} AS TEXT) AS REAL) <> ${value}` });
    case "INTEGER":
      return byType({ blob: "1", real: hugeFloat, text: `NOT ${survives("NUMERIC")}` });
    case "NUMERIC":
      return byType({ real: hugeFloat, text: `${asNumber} = ${value} AND NOT ${survives("NUMERIC")}` });
    case "REAL":
      return byType({
        blob: "1",
        integer: `CAST(${value} AS REAL) <> ${value}`,
        text: `NOT (${survives("REAL")} OR ${survives("NUMERIC")} AND CAST(${value} AS REAL) = ${asNumber})`,
      });
    case "BLOB":
      return undefined;
  }
}

/** Refuses a change of type under which `'007'` would become `7`, or `'abc'` stay behind in a column of numbers. */
export function* assertValuesSurvive(table: string, column: string, affinity: Affinity): Steps {
  const condition = harmed(quote(column), affinity);
  if (condition && (yield* read(`SELECT 1 AS found FROM ${quote(table)} WHERE ${condition} LIMIT 1`)).length > 0) {
    throw refusal(
      `${table}.${column} holds values that would not survive the change to ${affinity}. ` +
        "Say how to convert them with a fill, or in a hand-written migration.",
    );
  }
}
