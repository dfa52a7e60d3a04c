import type { DatabaseModel } from "../../model/model.js";
import { Scope } from "../../plan/scope.js";
import type { ColumnFilter, ColumnRef } from "../../sql/analysis.js";

/** An automatic index is made by a scan, each time that the query runs. */
const isScan = (step: string): boolean => /^\s*SCAN |USING AUTOMATIC/.test(step);

function scans(step: string, alias: string): boolean {
  return isScan(step) && `${step.replace(/^\s*\w+ /, "")} `.startsWith(`${alias} `);
}

function planWithIndex(model: DatabaseModel, { table, column }: ColumnRef, sql: string): string[] {
  const index = { name: "ts_room_trial", columns: [column], unique: false };
  const tables = model.schema.tables.map((each) =>
    each.name === table ? { ...each, indices: [...each.indices, index] } : each,
  );
  const { catalog } = new Scope({ ...model, schema: { ...model.schema, tables } }, undefined);
  try {
    return catalog.queryPlan(sql);
  } finally {
    catalog.close();
  }
}

/** For each step of a plan, the column whose index would spare a scan. SQLite itself is asked, with that index in place. */
export function avoidableScans(
  model: DatabaseModel,
  sql: string,
  plan: readonly string[],
  filters: readonly ColumnFilter[],
): (ColumnRef | undefined)[] {
  const candidates = [
    ...filters.filter(({ kind }) => kind === "equality"),
    ...filters.filter(({ kind }) => kind === "range"),
  ];
  const helps = (filter: ColumnFilter): boolean => {
    const trial = planWithIndex(model, filter, sql);
    return trial.length > 0 && trial.filter(isScan).length < plan.filter(isScan).length;
  };
  return plan.map((step) => candidates.find((filter) => scans(step, filter.alias) && helps(filter)));
}
