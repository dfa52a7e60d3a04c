import type { Expr, Indexed, QualifiedName } from "sqlite3-parser";
import { findNamed, foldCase } from "../../../runtime/sql-text/identifier.js";
import { nameMessages } from "../../diagnostics/sql-messages.js";
import { spell } from "../syntax/tokens.js";
import { functionFeature } from "../versions.js";
import type { Context, Place } from "./context.js";
import { expectArgument, rejectNull } from "./expectations.js";
import { inferOperand } from "./expression.js";
import { FAULTY, type Relation } from "./relation.js";
import type { Scope } from "./scope.js";
import { TEXT, type Value } from "./value.js";

const TABLE_FUNCTIONS = ["json_each", "json_tree"];

/** The CTE, table, view or table-valued function of a name. */
export function findTable({ dbName, objName }: QualifiedName, { context, commonTables }: Scope): Relation {
  const { world } = context;
  const key = foldCase(objName.text);
  const relation = (dbName ? undefined : commonTables?.find(key)) ?? world.find(objName.text, context, objName);
  if (relation) {
    if (relation.isBuiltIn) context.uses(functionFeature(key, 1), objName);
    return relation;
  }
  const candidates = [
    ...(commonTables?.names ?? []),
    ...world.names,
    ...(key.startsWith("json") ? TABLE_FUNCTIONS : []),
  ];
  context.suspect(
    world.isLeftOut(objName.text)
      ? nameMessages.faultyTable(objName.text)
      : nameMessages.unknownTable(objName.text, world.options.databaseName, candidates, spell),
    objName,
  );
  return FAULTY;
}

/** Notes that the statement reads a relation, and charges it the cost. */
export function useRelation(relation: Relation, place: Place, context: Context): void {
  const { depth } = context;
  for (const table of relation.reads ?? []) context.reads.add(table);
  for (const filter of relation.filters ?? []) context.filters.push(filter);
  context.hasOuterJoin ||= !!relation.hasOuterJoin;
  context.descend(relation.cost?.depth ?? 0, relation.cost?.terms ?? 1, place);
  context.depth = depth;
}

export function inferTableArguments(relation: Relation, args: readonly Expr[], scope: Scope): Value[] {
  const values = args.map((arg) => inferOperand(arg, scope));
  const [query] = values;
  if (query && relation.fullText) {
    expectArgument(scope.context, query, "MATCH", TEXT);
    rejectNull(scope.context, query, "MATCH");
  }
  return values;
}

export function checkIndexedBy(indexed: Indexed | undefined, { table }: Relation, context: Context): void {
  if (indexed?.type !== "IndexedByIndexed" || !table || findNamed(table.indices, indexed.idxName.text)) return;
  const names = table.indices.map((index) => index.name);
  context.suspect(nameMessages.unknownIndex(indexed.idxName.text, table.name, names, spell), indexed.idxName);
}
