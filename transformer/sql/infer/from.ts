// The names that a FROM clause brings into scope.

import type { Expr, FromClause, JoinedSelectTable, SelectSelectTable, SelectTable } from "sqlite3-parser";
import { foldCase } from "../../../runtime/sql-text/identifier.js";
import { levels } from "../limits.js";
import { endOf, spanOf, spell, tokenIndexAt, tokensIn } from "../syntax/tokens.js";
import { features } from "../versions.js";
import type { Place } from "./context.js";
import { reportUnknownColumn } from "./names.js";
import type { Relation } from "./relation.js";
import { createSource, type Field, type Scope, type Source } from "./scope.js";
import { inferSelect } from "./select.js";
import { checkIndexedBy, findTable, useRelation } from "./tables.js";

export type JoinKind = "INNER" | "LEFT" | "RIGHT" | "FULL";

/** The columns that USING or NATURAL equates, and the one that their name means from then on. */
export interface SharedColumn {
  readonly left: Field;
  readonly right: Field;
  readonly merged: Field;
}

interface Names {
  readonly sources: readonly Source[];
  /** What a bare name can mean, in the order of `*`. */
  readonly fields: readonly Field[];
}

export interface Item extends Names {
  readonly source: Source;
  readonly args: readonly Expr[];
}

export interface Join extends Names {
  readonly kind: JoinKind;
  readonly left: From;
  readonly right: From;
  readonly on: Expr | undefined;
  readonly shared: readonly SharedColumn[];
  readonly place: Place;
}

export type From = Item | Join;

const [NATURAL, LEFT, RIGHT] = [4, 8, 16];

export function readFrom(clause: FromClause, outer: Scope): From {
  const { context } = outer;
  const { depth } = context;
  context.descend(levels.operator, 1, clause);
  let from = readItem(clause.select!, outer, true);
  for (const join of clause.joins ?? []) {
    // SQLite takes 64 tables; this only keeps a longer chain from overflowing our own stack.
    context.descend(from.sources.length > 64 ? levels.operator : 0, 1, join.table);
    from = readJoin(from, join, outer);
  }
  context.depth = depth;
  return from;
}

function readItem(item: SelectTable, outer: Scope, isFirst = false): From {
  const { context } = outer;
  const alias = item.alias?.name.text;
  if (item.type === "SubSelectTable") {
    context.hasSubtleNames = true;
    const inner = readFrom(item.from, outer);
    if (alias === undefined) return isFirst ? inner : inNestedOrder(inner);
    if ("source" in inner) return itemOf(inner.source.relation, inner.source.table, alias, item, outer, inner.args);
    for (const source of inner.sources) source.keys.push(foldCase(alias));
    return inNestedOrder(inner);
  }
  if (item.type === "SelectSelectTable") {
    const relation = context.measure(() => inferSelect(item.select, outer, "names"));
    useRelation(relation, item, context);
    return itemOf(relation, "", alias ?? "", item, outer);
  }
  const relation = findTable(item.tblName, outer);
  useRelation(relation, item.tblName, context);
  if (item.type === "TableSelectTable") checkIndexedBy(item.indexed, relation, context);
  const written = item.tblName.objName.text;
  const args = item.type === "TableCallSelectTable" ? item.args : undefined;
  return itemOf(relation, relation.name ?? written, alias ?? written, item, outer, args);
}

/** In a join in parentheses, `*` has the columns of a USING ahead of the table to its left. */
function inNestedOrder(from: From): From {
  const order = (part: From): readonly Field[] => {
    if ("source" in part) return part.fields;
    const before = order(part.left).filter((field) => !part.shared.some((pair) => pair.left === field));
    const neighbour = "source" in part.left ? part.left : part.left.right;
    const at = before.findIndex((field) => neighbour.sources.includes(field.source));
    const own = part.right.fields.filter((field) => !part.shared.some((pair) => pair.right === field));
    return [...before.toSpliced(at < 0 ? before.length : at, 0, ...part.shared.map((pair) => pair.merged)), ...own];
  };
  return { ...from, fields: order(from) };
}

function itemOf(
  relation: Relation,
  table: string,
  alias: string,
  node: SelectTable,
  outer: Scope,
  args: readonly Expr[] = [],
): Item {
  const source = createSource(
    outer.context,
    relation,
    table,
    alias,
    node.type === "SelectSelectTable" ? aliasPosition(node, outer) : endOf(node),
  );
  return { source, args, sources: [source], fields: source.fields };
}

/** The end of a subquery's closing parenthesis, where an alias would go. */
function aliasPosition(item: SelectSelectTable, { context }: Scope): number {
  const { tokens } = context.parsed;
  return endOf(tokens[tokenIndexAt(tokens, endOf(item.select))] ?? item);
}

function readJoin(left: From, join: JoinedSelectTable, outer: Scope): Join {
  const { context } = outer;
  const { operator, constraint } = join;
  const right = readItem(join.table, outer);
  const flags = (operator.type === "TypedJoinJoinOperator" && operator.joinType) || 0;
  const kind = flags & LEFT ? (flags & RIGHT ? "FULL" : "LEFT") : flags & RIGHT ? "RIGHT" : "INNER";
  if (flags & RIGHT) context.uses(features.rightJoin, operator);

  const named = (from: From, key: string): Field | undefined => from.fields.find((field) => field.column.key === key);
  let keys: string[] = [];
  if (constraint?.type === "UsingJoinConstraint") {
    for (const name of constraint.columns) {
      const lacking = [left, right].find((side) => !named(side, foldCase(name.text)));
      if (lacking) reportUnknownColumn(name, lacking.sources, outer);
      else keys.push(foldCase(name.text));
    }
  } else if (flags & NATURAL) {
    const common = right.fields.filter(
      ({ column }) =>
        !column.hidden && left.fields.some((other) => other.column.key === column.key && !other.column.hidden),
    );
    keys = common.map(({ column }) => column.key);
    spellOutNatural(join, common, outer);
  }
  const shared = [...new Set(keys)].map((key) => share(kind, named(left, key)!, named(right, key)!));
  context.hasSubtleNames ||= shared.length > 0;
  const fields = [
    ...left.fields.map((field) => shared.find((pair) => pair.left === field)?.merged ?? field),
    ...right.fields.filter((field) => !shared.some((pair) => pair.right === field)),
  ];
  const on = constraint?.type === "OnJoinConstraint" ? constraint.expr : undefined;
  return {
    kind,
    left,
    right,
    on,
    shared,
    place: constraint ?? operator,
    sources: [...left.sources, ...right.sources],
    fields,
  };
}

function share(kind: JoinKind, left: Field, right: Field): SharedColumn {
  if (kind !== "FULL") return { left, right, merged: kind === "RIGHT" ? right : left };
  const merges = [...(left.merges ?? [left]), ...(right.merges ?? [right])];
  return { left, right, merged: { ...left, id: `${left.id}|${right.id}`, merges } };
}

/** A file can have columns that the schema does not declare, and NATURAL would join on those too. */
function spellOutNatural({ operator, table }: JoinedSelectTable, common: readonly Field[], { context }: Scope): void {
  const keyword = tokensIn(context.parsed.tokens, spanOf(operator)).find(({ text }) => foldCase(text) === "natural");
  if (!keyword) return;
  context.edits.replace(spanOf(keyword), "");
  const names = common.map(({ column }) => spell(column.name));
  if (names.length > 0) context.edits.clauses.set(endOf(table), `USING (${[...new Set(names)].join(", ")})`);
}

/** The field that `table.*` gives for one of the table's own: to the left of RIGHT JOIN … USING, the shared one. */
export function starField(from: From, field: Field): Field {
  const joins: Join[] = [];
  for (let part = from; "kind" in part && !part.right.sources.includes(field.source); part = part.left)
    joins.push(part);
  const isShared = joins.some(({ shared }) => shared.some(({ left }) => left.column.key === field.column.key));
  if (!isShared || !joins.some(({ kind }) => kind === "RIGHT" || kind === "FULL")) return field;
  return from.fields.find(({ column }) => column.key === field.column.key) ?? field;
}
