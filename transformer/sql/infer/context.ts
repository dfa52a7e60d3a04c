import type { BinaryExpr } from "sqlite3-parser";
import type { Problem } from "../../diagnostics/problem.js";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import type { Inferred } from "../../meaning/inferred.js";
import type {
  AnalyzeOptions,
  CatalogOptions,
  ColumnFilter,
  Expectation,
  ColumnRef,
  Span,
  SqlProblem,
} from "../analysis.js";
import type { Engine } from "../engine.js";
import { Edits } from "../executable.js";
import { LimitExceeded, MAX_DEPTH, MAX_TERMS } from "../limits.js";
import type { ParameterPosition } from "../parameter-position.js";
import type { ParsedSql } from "../syntax/parse.js";
import { endOf, spanOf, tokensIn, type Token } from "../syntax/tokens.js";
import { isOlder, type Feature } from "../versions.js";
import type { Reference, Resolution } from "./names.js";
import type { Cost, Relation } from "./relation.js";

/** The schema, as a statement sees it. */
export interface World {
  readonly options: CatalogOptions;
  readonly engine: Engine;
  /** The declared tables and views. */
  readonly names: readonly string[];
  find(name: string, usedBy: Context, place: Place): Relation | undefined;
  /** Whether the name is declared, but left out because of an error. */
  isLeftOut(name: string): boolean;
}

export type Place = Span | Pick<Token, "span">;
export const toSpan = (place: Place): Span => ("span" in place ? spanOf(place) : place);

/** What one pass over a statement gathers. */
export class Context {
  /** Breaches of our own rules: errors even if SQLite accepts the statement. */
  readonly violations: SqlProblem[] = [];
  /** What SQLite should refuse. They explain a refusal and never cause one. */
  readonly suspicions: SqlProblem[] = [];
  /** What is wrong or doubtful, but leaves the statement able to run. */
  findings: SqlProblem[] = [];
  readonly edits = new Edits();
  /** False for the SQL of a view or a column, which is stored as it was written. */
  canRewrite = true;
  readonly reads = new Set<string>();
  readonly filters: ColumnFilter[] = [];

  // Parameters, by their offsets.
  readonly positions = new Map<number, ParameterPosition>();
  readonly expectations = new Map<number, Omit<Expectation, "rejectsNull">>();
  /** The meaning of what each has met, which says how a `Date` or an object is bound. */
  readonly parameterMeanings = new Map<number, Inferred>();
  /** The names of those whose type admits null. */
  readonly nullableParameters = new Map<number, string>();
  /** What would refuse a NULL. */
  readonly nullRejections = new Map<number, string>();

  /** The MATCH operators. */
  readonly matches: Span[] = [];
  hasOuterJoin = false;
  /** It has USING, NATURAL or a join in parentheses, where SQLite can refuse a `*` but take its columns written out. */
  hasSubtleNames = false;
  /** An aggregate in a subquery sums up the rows of an outer query, which changes that query's rows. */
  hasOuterAggregate = false;

  /** The terms of ORDER BY. */
  readonly sortTerms: Span[] = [];
  /** For `a + b` in `a + b + c`, the whole sum. */
  readonly outermostSums = new Map<BinaryExpr, BinaryExpr>();

  readonly resolutions = new Map<Reference, { readonly scopeId: number; readonly resolution: Resolution }>();

  terms = 0;
  depth = 0;
  deepest = 0;
  #ids = 0;

  constructor(
    readonly world: World,
    readonly parsed: ParsedSql,
    /** Whether to suppose that every outer join finds a match. */
    readonly assumeMatched: boolean,
    readonly options: AnalyzeOptions = {},
  ) {
    // The syntax tree has no place for these.
    for (const offset of parsed.directions ?? []) this.positions.set(offset, "direction");
  }

  /** `column` is the one that the problem is about. */
  report(problem: Problem, place: Place, column?: ColumnRef): void {
    const about = column && { column: { table: column.table, column: column.column } };
    this.findings.push({ ...problem, span: toSpan(place), ...about });
  }

  violation(problem: Problem, place: Place): void {
    this.violations.push({ ...problem, span: toSpan(place) });
  }

  suspect(problem: Problem, place: Place): void {
    this.suspicions.push({ ...problem, span: toSpan(place) });
  }

  /** Notes the use of something that older versions of SQLite lack. */
  uses(feature: Feature | undefined, place: Place): void {
    const oldest = this.world.options.oldestSqlite;
    if (!feature || oldest === undefined || !isOlder(oldest, feature.since)) return;
    this.violation(statementMessages.tooNew(feature.name, feature.since, oldest), place);
  }

  textOf(place: Place): string {
    const { start, end } = toSpan(place);
    return this.parsed.sql.slice(start, end);
  }

  /** The SQL at a place, on one line and without comments. */
  labelOf(place: Place): string {
    const tokens = tokensIn(this.parsed.tokens, toSpan(place));
    const isApart = (index: number): boolean => index > 0 && endOf(tokens[index - 1]!) < tokens[index]!.span.offset;
    return tokens.map(({ text }, index) => (isApart(index) ? ` ${text}` : text)).join("");
  }

  nextId(): number {
    return this.#ids++;
  }

  /** Goes deeper, until the caller restores `depth`. */
  descend(depth: number, terms: number, place: Place): void {
    this.depth += depth;
    this.terms += terms;
    this.deepest = Math.max(this.deepest, this.depth);
    if (this.depth <= MAX_DEPTH && this.terms <= MAX_TERMS) return;
    const problem =
      this.depth > MAX_DEPTH ? statementMessages.tooDeep(MAX_DEPTH) : statementMessages.tooLarge(MAX_TERMS);
    throw new LimitExceeded({ ...problem, span: toSpan(place) });
  }

  /** Works out a relation, and hands it the cost for each of its uses to pay. */
  measure(work: () => Relation): Relation {
    const { terms, depth, deepest } = this;
    this.deepest = depth;
    const relation = work();
    const cost: Cost = { terms: this.terms - terms, depth: this.deepest - depth };
    Object.assign(this, { terms, depth, deepest });
    return { ...relation, cost };
  }
}
