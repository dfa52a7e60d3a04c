import { statementMessages } from "../diagnostics/sql-messages.js";
import type {
  AnalysisResult,
  AnalyzeOptions,
  ColumnFilter,
  Nullability,
  ParameterUse,
  ResultColumn,
  SqlProblem,
} from "./analysis.js";
import { findingsOf, inTextOrder, judge, parameterTokens, preparable } from "./check.js";
import { render } from "./executable.js";
import { Context, type World } from "./infer/context.js";
import { keepDigits } from "./infer/json-writes.js";
import { inferStatement, type StatementRows } from "./infer/statement.js";
import { checkIntegerDivision } from "./infer/traps.js";
import { valueType } from "./infer/value-types.js";
import { UNKNOWN, type Value } from "./infer/value.js";
import { LimitExceeded } from "./limits.js";
import { parseStatement, type ParsedSql } from "./syntax/parse.js";
import { parameterPath, spanOf } from "./syntax/tokens.js";

const KINDS = { SelectStmt: "select", InsertStmt: "insert", UpdateStmt: "update", DeleteStmt: "delete" } as const;

export function analyze(sql: string, world: World, options?: AnalyzeOptions): AnalysisResult {
  const parsed = parseStatement(sql);
  if (!parsed.statement) return { ok: false, problems: inTextOrder(parsed.violations) };
  try {
    return analyzeParsed(parsed, world, options);
  } catch (error) {
    if (error instanceof LimitExceeded) return { ok: false, problems: [error.problem] };
    throw error;
  }
}

function analyzeParsed(parsed: ParsedSql, world: World, options: AnalyzeOptions | undefined): AnalysisResult {
  const context = new Context(world, parsed, false, options);
  const rows = inferStatement(context);
  for (const span of options?.exactNumbers ?? []) keepDigits(span, context);
  for (const value of rows.values) checkIntegerDivision(value, context);
  const executable = render(parsed.tokens, context.edits);
  const problems = judgeExecutable(executable, rows, context);
  if (problems.length > 0) return { ok: false, problems };

  const needsSecondPass = context.hasOuterJoin && rows.values.some(({ nullability }) => nullability.kind !== "never");
  const matched = needsSecondPass ? inferStatement(new Context(world, parsed, true, options)) : rows;
  return {
    ok: true,
    kind: KINDS[parsed.statement.type],
    columns: resultColumns(rows, matched.values, context),
    parameters: parameterUses(context),
    executable,
    reads: [...context.reads],
    ...(rows.writes !== undefined && { writes: rows.writes }),
    filters: distinctFilters(context.filters),
    problems: findingsOf(context),
  };
}

/** The text as written is prepared too only if there is doubt, since preparing is most of the work. */
function judgeExecutable(
  executable: readonly (string | number)[],
  rows: StatementRows,
  context: Context,
): SqlProblem[] {
  const { parsed, world } = context;
  const refusal = world.engine.refusal(preparable(executable, context));
  const doubts = [parsed.violations, parsed.suspicions, context.violations, context.suspicions, context.matches];
  if (refusal === undefined && !context.hasSubtleNames && doubts.every((list) => list.length === 0)) return [];
  const problems = judge(context);
  if (problems.length > 0 || refusal === undefined) return problems;
  const star = rows.outputs.find((output) => !output.written)?.span ?? spanOf(parsed.tokens[0]!);
  return [{ ...statementMessages.cannotListColumns(refusal), span: star }];
}

function resultColumns(
  { outputs, values, sources }: StatementRows,
  matched: readonly Value[],
  context: Context,
): ResultColumn[] {
  const trusted = ({ nullability }: Value): Nullability =>
    context.hasOuterAggregate && nullability.kind === "never" ? UNKNOWN : nullability;
  return outputs.map(({ name, span, source }, index) => {
    const value = values[index]!;
    return {
      name,
      span,
      ...valueType(value, context),
      nullability: trusted(value),
      whenMatched: trusted(value.nullability.kind === "never" ? value : matched[index]!),
      ...(source && { source: { item: sources.indexOf(source), table: source.table } }),
    };
  });
}

function parameterUses({
  parsed,
  positions,
  expectations,
  nullRejections,
  parameterMeanings,
}: Context): ParameterUse[] {
  return parameterTokens(parsed.tokens).map((token) => {
    const { offset } = token.span;
    const rejectedBy = nullRejections.get(offset);
    const wanted =
      expectations.get(offset) ??
      (rejectedBy === undefined ? undefined : ({ use: "argument", target: rejectedBy, classes: undefined } as const));
    return {
      path: parameterPath(token.text),
      span: spanOf(token),
      position: positions.get(offset) ?? "value",
      ...(wanted && { expects: { rejectsNull: rejectedBy !== undefined, ...wanted } }),
      ...(!wanted?.column && parameterMeanings.has(offset) && { meets: parameterMeanings.get(offset)! }),
    };
  });
}

function distinctFilters(filters: readonly ColumnFilter[]): readonly ColumnFilter[] {
  if (filters.length < 2) return filters;
  const keyOf = ({ table, column, alias, kind }: ColumnFilter): string => [table, column, alias, kind].join("\0");
  return [...new Map(filters.map((filter) => [keyOf(filter), filter])).values()];
}
