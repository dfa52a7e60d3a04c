import { change, messageOf, probe, type Steps } from "../../runtime/catalogue/steps.js";
import { pairTables, rowHolders } from "../../runtime/migration/pair-tables.js";
import type { Plan, Transition } from "../../runtime/migration/plan.js";
import { migrateSchema } from "../../runtime/migration/planner.js";
import { SUCCESSOR } from "../../runtime/migration/rebuild.js";
import { assertFits } from "../../runtime/migration/validate.js";
import { createSchemaSql } from "../../runtime/schema/create-schema.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { findNamed, namesOf, quote } from "../../runtime/sql-text/identifier.js";
import { closingOf, isPlaceholder, tokenize } from "../../runtime/sql-text/tokens.js";
import { historyMessages as messages } from "../diagnostics/history-messages.js";
import { suggest } from "../diagnostics/nearest-name.js";
import { checkFillValues } from "./check-fill-values.js";
import { at, checkHints } from "./check-hints.js";
import { harmfulChanges } from "./check-meanings.js";
import { explainObstacle } from "./explain-obstacle.js";
import type { AutoMigrationSpec, HistoryProblem, PlannedStep } from "./history.js";
import { withScratchDatabase } from "./scratch-database.js";
import { trimPlan } from "./trim-plan.js";

export interface StepResult {
  /** Their paths start inside the step. */
  readonly problems: readonly HistoryProblem[];
  /** Present if the step can run, which it can despite problems that may be suppressed. */
  readonly step?: PlannedStep;
}

/** Plans one automatic step, and tries it on a real database of the old version. */
export function planStep(spec: AutoMigrationSpec, before: Schema, after: Schema): StepResult {
  const badHints = [...checkHints(spec, before, after)];
  if (badHints.length > 0) return { problems: badHints };
  const transition = pairTables(before, after, spec);
  if (transition.obstacles.length > 0) {
    return { problems: transition.obstacles.map((obstacle) => at([], explainObstacle(obstacle, spec, transition))) };
  }
  const plan = trimPlan(transition);
  const tried = tryPlan(spec, plan, transition);
  if (!tried.step) return tried;
  const changes = harmfulChanges(transition).map((found) => at([], messages.meaningChangedInStep(found, spec)));
  return { step: tried.step, problems: [...checkFillValues(transition), ...changes] };
}

function tryPlan(spec: AutoMigrationSpec, plan: Plan, { before, after }: Transition): StepResult {
  return withScratchDatabase((db) => {
    try {
      db.run(change(...createSchemaSql(before)));
      const problems = db.run(checkFills(plan));
      if (problems.length > 0) return { problems };
      const statements: string[] = [];
      db.run(migrateSchema(plan), statements);
      db.run(assertFits(after, undefined, () => true));
      return { problems, step: { from: spec.from, to: spec.to, plan, statements } };
    } catch (error) {
      return { problems: [at([], messages.stepFails(spec, messageOf(error).replaceAll(SUCCESSOR, "").trimEnd()))] };
    }
  });
}

function* checkFills({ before, changes }: Plan): Steps<HistoryProblem[]> {
  const problems: HistoryProblem[] = [];
  for (const { from, to: table, fill } of changes) {
    for (const [column, sql] of fill) {
      const fault = yield* faultOfFill(sql, from, namesOf(findNamed(rowHolders(before), from)!.columns));
      if (fault) problems.push(at(["fill", table, column], messages.badFill({ table, column }, fault)));
    }
  }
  return problems;
}

function* faultOfFill(sql: string, table: string, columns: readonly string[]): Steps<string | undefined> {
  const tokens = tokenize(`(${sql}\n)`);
  if (closingOf(tokens, 0) !== tokens.length - 1) return "its parentheses do not match.";
  if (tokens.some(isPlaceholder)) return "it cannot have parameters.";
  const fault = yield* probe(`SELECT (${sql}\n) FROM ${quote(table)}`);
  const unknown = /^no such column: "?([^"]*)/.exec(fault ?? "")?.[1];
  return fault && `${fault}.${unknown === undefined ? "" : suggest(unknown, columns)}`.replace("?.", "?");
}
