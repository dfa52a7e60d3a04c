import type { Command } from "../connection/session.js";
import { quote } from "../sql-text/identifier.js";
import { flatten, rowsPerStatement, valuesClause, type Values } from "./write-sql.js";
import type { Link } from "./descriptors.js";
import type { WritePlan } from "./write-plan.js";

/** Adds a row for each pair of a parent's and an item's value, unless there is one. A junction needs no key for that. */
export function planJunctionRows(
  junction: NonNullable<Link["junction"]>,
  pairs: readonly Values[],
  maxParameters: number,
): WritePlan<void> {
  const commands: Command[] = [];
  const [table, parent, entity] = [junction.table, junction.parentColumn, junction.entityColumn].map(quote);
  const [ofParent = "", ofEntity = ""] = junction.collations?.map((name) => ` COLLATE ${name}`) ?? [];
  for (let at = 0, size = 0; at < pairs.length; at += size) {
    size = rowsPerStatement(maxParameters, pairs.length - at, 2);
    const sql =
      `INSERT INTO ${table} (${parent}, ${entity}) SELECT DISTINCT * FROM (${valuesClause(size, 2)}) AS p WHERE NOT ` +
      `EXISTS (SELECT 1 FROM ${table} AS j WHERE j.${parent} = p.column1${ofParent} AND j.${entity} = p.column2${ofEntity})`;
    commands.push({ kind: "write", sql, parameters: flatten(pairs, at, size, [0, 1]) });
  }
  return { commands, finish() {} };
}
