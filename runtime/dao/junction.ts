import type { Session } from "../connection/session.js";
import { quote } from "../schema/identifier.js";
import { batchSize, flatten, valuesClause, type Values } from "./batch.js";
import type { Link } from "./descriptors.js";

/** Adds a row for each pair of a parent's and an item's value, unless there is one. A junction needs no key for that. */
export async function join(session: Session, junction: NonNullable<Link["junction"]>, pairs: readonly Values[]) {
  const [table, parent, entity] = [junction.table, junction.parentColumn, junction.entityColumn].map(quote);
  const [ofParent = "", ofEntity = ""] = junction.collations?.map((name) => ` COLLATE ${name}`) ?? [];
  for (let at = 0, size = 0; at < pairs.length; at += size) {
    size = batchSize(session, pairs.length - at, 2);
    const sql =
      `INSERT INTO ${table} (${parent}, ${entity}) SELECT DISTINCT * FROM (${valuesClause(size, 2)}) AS p WHERE NOT ` +
      `EXISTS (SELECT 1 FROM ${table} AS j WHERE j.${parent} = p.column1${ofParent} AND j.${entity} = p.column2${ofEntity})`;
    await session.write(sql, flatten(pairs, at, size, [0, 1]));
  }
}
