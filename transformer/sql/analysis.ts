// What the SQL stage tells the rest of the compiler.

import type { Schema } from "../../runtime/schema/schema.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Inferred } from "../meaning/inferred.js";
import type { ValueClasses } from "../meaning/storage-classes.js";
import type { ParameterPosition } from "./parameter-position.js";

/** UTF-16 offsets into the SQL text that was analysed. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface SqlProblem extends Problem {
  readonly span: Span;
  /** The column that it is about, whose property can suppress it. */
  readonly column?: ColumnRef;
}

export type Nullability =
  | { readonly kind: "never" }
  /** `reason` continues "may be NULL: ", as in "it comes from the LEFT JOIN on category". */
  | { readonly kind: "possible"; readonly reason: string }
  /** `doubt` is a reason that holds only if the caller passes null, which its author may know never happens. */
  | { readonly kind: "unknown"; readonly doubt?: string };

/** A column of a declared table, spelt as in the schema. */
export interface ColumnRef {
  readonly table: string;
  readonly column: string;
}

/** What is known of a result column, or of a member of JSON that SQL makes. */
export interface ValueType {
  readonly classes: ValueClasses;
  readonly nullability: Nullability;
  /** The column whose stored form it has: through views, CTEs, subqueries, compounds, `min`, `coalesce`, CASE… */
  readonly origin?: ColumnRef;
  /** In place of `origin`, when it takes its values from columns whose stored forms differ. */
  readonly mixedOrigins?: readonly ColumnRef[];
  readonly meaning?: Inferred;
  /** For a choice, such as CASE, `coalesce` or UNION: each value that it can give, but for NULL. */
  readonly arms?: readonly ValueType[];
  readonly json?: MadeJson<MemberType>;
}

/** The structure of what `json_object`, `json_array`, `json_group_array` or `json_group_object` gives. */
export type MadeJson<Member> =
  | {
      readonly kind: "object";
      readonly entries: readonly { readonly key: string; readonly keySpan?: Span; readonly value: Member }[];
    }
  | { readonly kind: "tuple"; readonly items: readonly Member[] }
  | { readonly kind: "array"; readonly item: Member }
  /** An object whose keys depend on the rows. */
  | { readonly kind: "record"; readonly value: Member };

export interface MemberType extends ValueType {
  /** Its expression. Absent if that stands in a view. */
  readonly span?: Span;
  /** How JSON text in it arrives. SQLite nests it as JSON only where a JSON function has just made it. */
  readonly nesting: "json" | "string" | "either";
  /** It can be a float, which SQLite may round in JSON. See `AnalyzeOptions.exactNumbers`. */
  readonly mayLoseDigits: boolean;
}

export interface ResultColumn extends ValueType {
  /** The name that SQLite would give it. */
  readonly name: string;
  /** Its expression, or the `*` that it came from. */
  readonly span: Span;
  /** Its nullability in the rows for which every outer join found a match. */
  readonly whenMatched: Nullability;
  /**
   * Set when it is simply a column of an item in FROM, perhaps renamed. `item` tells the items of one statement apart,
   * in their order; `table` is the table, view or CTE (empty for a subquery).
   */
  readonly source?: { readonly item: number; readonly table: string };
}

/** What a parameter meets in the SQL. */
export interface Expectation {
  readonly use: "compared" | "assigned" | "argument";
  /** Such as `note.title` or `LIMIT`, for messages. */
  readonly target: string;
  readonly classes: ValueClasses;
  /** The column whose stored form it must take. Absent for a LIKE, GLOB or MATCH pattern, which is plain text. */
  readonly column?: ColumnRef;
  /** It is compared by order, not tested for equality. */
  readonly isOrdered?: boolean;
  /** NULL here would make the statement fail. */
  readonly rejectsNull: boolean;
}

/** One place where `:name` or `:object.property` stands. */
export interface ParameterUse {
  /** The name, then any properties. */
  readonly path: readonly string[];
  readonly span: Span;
  readonly position: ParameterPosition;
  readonly expects?: Expectation;
  /** The meaning of the expression that it meets, or that a function takes it in. */
  readonly meets?: Inferred;
}

/** A column by which a WHERE or a join picks rows, so that an index on it could serve. */
export interface ColumnFilter extends ColumnRef {
  /** What the query plan calls the table: its alias, or else its name. */
  readonly alias: string;
  readonly kind: "equality" | "range";
}

export interface StatementAnalysis {
  readonly kind: "select" | "insert" | "update" | "delete";
  /** Empty for a write without RETURNING. */
  readonly columns: readonly ResultColumn[];
  /** In the order of the text. */
  readonly parameters: readonly ParameterUse[];
  /**
   * The SQL to run, as text and as positions in `parameters`. It has no comments, no trailing semicolon, and no `*`
   * whose meaning depends on the order of the columns in the file. Its result columns have distinct names, none of
   * them `__proto__` or an array index. An INSERT names its columns.
   */
  readonly executable: readonly (string | number)[];
  /** The tables that it reads, those behind views and full-text indices too. */
  readonly reads: readonly string[];
  /** The table that it writes. */
  readonly writes?: string;
  readonly filters: readonly ColumnFilter[];
  /** Errors and strict checks that leave it able to run, should they be suppressed. */
  readonly problems: readonly SqlProblem[];
}

export type AnalysisResult =
  ({ readonly ok: true } & StatementAnalysis) | { readonly ok: false; readonly problems: readonly SqlProblem[] };

/** The piece of a schema that a problem lies in. `index` is a position in the table's `checks` or `indices`. */
export type SchemaPart =
  | { readonly kind: "table" | "view"; readonly name: string }
  | { readonly kind: "default" | "generated" | "collate"; readonly name: string; readonly column: string }
  | { readonly kind: "check" | "index"; readonly name: string; readonly index: number };

export interface SchemaProblem extends Problem {
  readonly part: SchemaPart;
  /** Within the SQL text of that part, if it has one. */
  readonly span?: Span;
  readonly column?: ColumnRef;
}

export interface CatalogOptions {
  /** For messages. */
  readonly databaseName: string;
  readonly schema: Schema;
  /** What the application stores in a column, which says more than its affinity. */
  readonly classesOf: (column: ColumnRef) => ValueClasses;
  /** Whether a column of a full-text table, which cannot say so itself, is declared as never NULL. */
  readonly isRequired?: (column: ColumnRef) => boolean;
  readonly meaningOf?: (column: ColumnRef) => Inferred | undefined;
  /** The oldest SQLite that the application must run on, such as `3.38.0`. */
  readonly oldestSqlite?: string;
}

/** What a method declares of a parameter. */
export interface ParameterType {
  /** The one that its type has by itself. An object or an array that has none is JSON. */
  readonly meaning?: Inferred;
  readonly mayBeNull: boolean;
  /** Set for an array or a `Set`. */
  readonly hasNullItems?: boolean;
}

export interface AnalyzeOptions {
  /** Whether a parameter's type admits null. Without an answer, a result that depends on it is `unknown`. */
  readonly isNullable?: (path: readonly string[]) => boolean | undefined;
  readonly parameterType?: (path: readonly string[]) => ParameterType | undefined;
  /** The members of JSON that are to be written with all their digits. */
  readonly exactNumbers?: readonly Span[];
}

/** The names worth offering at one place in half-typed SQL. */
export interface CompletionScope {
  /** The part of a name that is already typed, which a completion replaces. */
  readonly span: Span;
  /** Where a table belongs: all tables, views and CTEs. Elsewhere: the tables and aliases in scope. */
  readonly tables: readonly string[];
  /** `table` is the alias, or else the name, of the table in scope. After `alias.`, only its columns. */
  readonly columns: readonly { readonly name: string; readonly table: string }[];
}

/** A real SQLite that holds one database's schema. Faulty parts are left out, so that queries can still be checked. */
export interface Catalog {
  /** What it has left out. */
  readonly problems: readonly SchemaProblem[];
  /** What is wrong or doubtful in the parts that SQLite accepts. */
  readonly findings: readonly SchemaProblem[];
  /** Never throws, whatever the text. */
  analyze(sql: string, options?: AnalyzeOptions): AnalysisResult;
  /** EXPLAIN QUERY PLAN, a line to a step, indented by two spaces a level. Empty if `analyze` rejects the SQL. */
  queryPlan(sql: string): string[];
  /** Never throws, whatever the text. */
  scope(sql: string, offset: number): CompletionScope;
  close(): void;
}
