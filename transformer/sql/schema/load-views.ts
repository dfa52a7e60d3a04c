// Puts the declared views into SQLite. Each is loaded when it is first named, so their order does not matter.

import { createViewSql } from "../../../runtime/schema/ddl.js";
import { quote } from "../../../runtime/sql-text/identifier.js";
import type { ViewSchema } from "../../../runtime/schema/schema.js";
import { nameMessages, schemaMessages } from "../../diagnostics/sql-messages.js";
import type { SchemaProblem, SqlProblem } from "../analysis.js";
import { findingsOf, judge } from "../check.js";
import { Context } from "../infer/context.js";
import { FAULTY, relationColumn, type Relation } from "../infer/relation.js";
import { rootScope } from "../infer/scope.js";
import { inferSelect } from "../infer/select.js";
import { checkIntegerDivision } from "../infer/traps.js";
import { UNKNOWN, UNKNOWN_VALUE, withNullability } from "../infer/value.js";
import { LimitExceeded } from "../limits.js";
import { parseStatement, type ParsedSql } from "../syntax/parse.js";
import { endOf, spanOf } from "../syntax/tokens.js";
import { parameterProblems } from "./fragments.js";
import type { SchemaWorld } from "./world.js";

interface LoadedView {
  readonly problems: readonly SqlProblem[];
  /** Absent if not even its columns are known. */
  readonly relation?: (assumeMatched: boolean) => Relation;
}

export function loadViews(views: readonly ViewSchema[], world: SchemaWorld): SchemaProblem[] {
  const loaded = new Map<ViewSchema, LoadedView | "loading">();
  const load = (view: ViewSchema, depth: number): LoadedView | "loading" => {
    if (!loaded.has(view)) {
      loaded.set(view, "loading");
      try {
        loaded.set(view, loadView(view, depth, world));
      } catch (error) {
        // The depth may be that of its readers, so it gets another try on its own.
        loaded.delete(view);
        if (depth > 0 || !(error instanceof LimitExceeded)) throw error;
        loaded.set(view, { problems: [{ ...error.problem, span: { start: 0, end: view.sql.length } }] });
      }
    }
    return loaded.get(view)!;
  };
  for (const view of views) {
    world.provide(view.name, (usedBy, place) => {
      const state = load(view, usedBy.depth);
      if (state !== "loading") return state.relation?.(usedBy.assumeMatched);
      usedBy.suspect(nameMessages.circular(view.name), place);
      return FAULTY;
    });
  }
  return views.flatMap((view) =>
    (load(view, 0) as LoadedView).problems.map((problem): SchemaProblem => ({
      ...problem,
      part: { kind: "view", name: view.name },
    })),
  );
}

function loadView(view: ViewSchema, depth: number, world: SchemaWorld): LoadedView {
  const { name } = view;
  const parsed = parseStatement(view.sql);
  if (!parsed.statement) return { problems: parsed.violations };
  const first = spanOf(parsed.tokens[0]!);
  if (parsed.statement.type !== "SelectStmt") return { problems: [{ ...schemaMessages.notSelect(name), span: first }] };

  const { context, relation } = inferView(name, parsed, depth, false, world);
  const parameters = parameterProblems(parsed.tokens);
  const problems = parameters.length > 0 ? parameters : judge(context);
  if (problems.length === 0) {
    const reason = world.engine.define(
      createViewSql({ name, sql: view.sql.slice(first.start, endOf(parsed.tokens.at(-1)!)) }),
    );
    if (reason !== undefined)
      return { problems: [{ ...schemaMessages.refused(`the view "${name}"`, reason), span: first }] };
    for (const { value } of relation.columns) checkIntegerDivision(value, context);
    world.findings.push(
      ...findingsOf(context).map((finding) => ({ ...finding, part: { kind: "view", name } as const })),
    );
    const rename = context.hasSubtleNames ? renamer(name, world) : (same: Relation) => same;
    const actual = rename(relation);
    let matched = relation.hasOuterJoin ? undefined : actual;
    const whenMatched = (): Relation => (matched ??= rename(inferView(name, parsed, 0, true, world).relation));
    return { problems, relation: (assumeMatched) => (assumeMatched ? whenMatched() : actual) };
  }

  // A stand-in with the same columns keeps its readers from being blamed.
  if (relation.faulty) return { problems };
  const columns = relation.columns.map((column) => ({ ...column, value: UNKNOWN_VALUE }));
  const sql = `SELECT ${columns.map((column) => `NULL AS ${quote(column.name)}`).join(", ")}`;
  if (world.engine.define(createViewSql({ name, sql })) !== undefined) return { problems };
  return { problems, relation: () => ({ name, columns, isView: true }) };
}

/** SQLite numbers the names that repeat within a join in parentheses, even if the view shows only one of them. */
function renamer(view: string, { engine }: SchemaWorld): (relation: Relation) => Relation {
  const names = engine.rows("SELECT name FROM pragma_table_info(?)", [view]).map((row) => String(row["name"]));
  return (relation) => ({
    ...relation,
    columns: relation.columns.map(({ name, value, shows }, at) => relationColumn(names[at] ?? name, value, { shows })),
  });
}

function inferView(
  name: string,
  parsed: ParsedSql,
  depth: number,
  assumeMatched: boolean,
  world: SchemaWorld,
): { context: Context; relation: Relation } {
  const { statement } = parsed;
  const context = new Context(world, parsed, assumeMatched);
  context.depth = depth;
  context.canRewrite = false;
  const rows = context.measure(() =>
    statement.type === "SelectStmt" ? inferSelect(statement.body, rootScope(context), "view") : FAULTY,
  );
  const { reads, filters, hasOuterJoin, hasOuterAggregate } = context;
  const columns = hasOuterAggregate
    ? rows.columns.map((column) => ({ ...column, value: withNullability(column.value, UNKNOWN) }))
    : rows.columns;
  return {
    context,
    relation: { ...rows, columns, name, isView: true, reads: [...reads], filters: [...new Set(filters)], hasOuterJoin },
  };
}
