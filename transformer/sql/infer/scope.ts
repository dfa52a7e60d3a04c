import type { Expr, WindowDef } from "sqlite3-parser";
import { foldCase } from "../../../runtime/sql-text/identifier.js";
import type { Span } from "../analysis.js";
import type { Context } from "./context.js";
import type { Relation, RelationColumn } from "./relation.js";
import type { Value } from "./value.js";

/** An item in FROM, or the table that a statement writes. */
export interface Source {
  /** For the columns of a table-valued function whose type follows from its arguments. */
  readonly inferredValues: Map<Field, Value>;
  /** The name of the table, view or CTE; empty for a subquery. */
  readonly table: string;
  /** The name that qualifies its columns; empty for a subquery without an alias. */
  readonly alias: string;
  /** Its alias and those of the parentheses around it, as SQLite compares them. */
  readonly keys: string[];
  readonly relation: Relation;
  readonly fields: readonly Field[];
  /** Where an alias would go. */
  readonly end: number;
  /** Why a row may lack it, once an outer join has made it optional. */
  absence?: string;
  /** What holds in the rows that have it. */
  readonly implies: Facts[];
}

/** A column of a source. */
export interface Field {
  readonly id: string;
  readonly source: Source;
  readonly index: number;
  readonly column: RelationColumn;
  /** For a column of FULL JOIN … USING: the columns of which it is the first that is not NULL. */
  readonly merges?: readonly Field[];
}

/** A source that the row has, a field that is not NULL, or a statement about an expression. */
export type Fact = Source | Field | string;
export type Facts = ReadonlySet<Fact>;
export const NO_FACTS: Facts = new Set();

/** A result column that other clauses can name. */
export interface Alias {
  readonly key: string;
  readonly expr: Expr;
  /** Where they do. */
  readonly references: Span[];
}

export interface CommonTables {
  readonly names: readonly string[];
  find(key: string): Relation | undefined;
}

/** The names and the knowledge at one place in a statement. */
export interface Scope {
  readonly context: Context;
  /** The same throughout one SELECT. */
  readonly id: number;
  readonly parent?: Scope;
  readonly commonTables?: CommonTables;
  readonly sources: readonly Source[];
  /** What a bare name can mean. */
  readonly fields: readonly Field[];
  readonly aliases?: readonly Alias[];
  readonly windows?: readonly WindowDef[];
  readonly facts: Facts;
  /** Set in the clauses that see a SELECT's result rows: its columns, HAVING and ORDER BY. */
  readonly result?: ResultRows;
}

export interface ResultRows {
  /** `whole`: an aggregate without GROUP BY. */
  readonly grouping: "none" | "groups" | "whole";
  readonly hasWindow: boolean;
  /** What holds in each row that an aggregate takes in. */
  readonly inputFacts: Facts;
  /** What holds in each row that a window function takes in. */
  readonly outputFacts: Facts;
}

/** Every scope has every member, since V8 copies objects of one shape many times faster than mixed ones. */
function createScope(
  context: Context,
  parent: Scope | undefined,
  sources: readonly Source[],
  fields: readonly Field[],
): Scope {
  return {
    context,
    id: context.nextId(),
    parent,
    commonTables: parent?.commonTables,
    sources,
    fields,
    aliases: undefined,
    windows: undefined,
    facts: parent?.facts ?? NO_FACTS,
    result: undefined,
  };
}

export const rootScope = (context: Context): Scope => createScope(context, undefined, [], []);

export function innerScope(parent: Scope, sources: readonly Source[], fields: readonly Field[]): Scope {
  return createScope(parent.context, parent, sources, fields);
}

export function createSource(context: Context, relation: Relation, table: string, alias: string, end: number): Source {
  const id = context.nextId();
  const fields: Field[] = [];
  const source: Source = {
    table,
    alias,
    keys: alias ? [foldCase(alias)] : [],
    relation,
    fields,
    end,
    implies: [],
    inferredValues: new Map(),
  };
  relation.columns.forEach((column, index) => fields.push({ id: `${id}.${index}`, source, index, column }));
  return source;
}

export const describeSource = (source: Source): string => source.table || source.alias || "the subquery";
