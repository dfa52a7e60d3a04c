import { findNamed } from "../../runtime/sql-text/identifier.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { Reporter } from "../diagnostics/reporter.js";
import { naturalMeaning } from "../model/property-meaning.js";
import { namedTable } from "../model/foreign-keys.js";
import { leavesOf } from "../model/leaves.js";
import type { SignatureModel, TypeModel } from "../model/model.js";
import type { ResultColumn } from "../sql/analysis.js";
import { setItemOf } from "./argument.js";
import type { MethodBody } from "./plan.js";
import { isMap, planResult, type Unwrapped } from "./result.js";
import { RowPlanner } from "./row-planner.js";
import { unknownResult, type Scope } from "./scope.js";

type Wanted = ResultColumn & { readonly optional: boolean };

/** The columns that an object asks for by name. Those of an entity are taken to be in its stored forms. */
function wantedColumns(scope: Scope, type: TypeModel): Wanted[] {
  const entity = scope.rootOf(type);
  const known = entity ? scope.resultsOf(entity) : [];
  const keys: { name: string; optional: boolean }[] = [];
  const leaves = leavesOf(type.object!, new Reporter(), (path) =>
    keys.push({ name: path.at(-1)!.annotations.Relation!.options.parentColumn, optional: false }),
  );
  const all = [
    ...leaves.map(({ name, path }) => ({ name, optional: path.some((each) => each.type.allowsUndefined) })),
    ...keys,
  ];
  return all
    .filter((each) => findNamed(all, each.name) === each)
    .map(({ name, optional }) => {
      const { origin, classes, meaning } = findNamed(known, name) ?? {};
      return { ...unknownResult(name), optional, classes, meaning, ...(origin && { origin }) };
    });
}

function observedTables(scope: Scope, signature: SignatureModel, { wrapper }: Unwrapped, reporter: Reporter): string[] {
  const annotation = signature.annotations.RawQuery!;
  const names = annotation.options.observes ?? [];
  if (wrapper === "live" && names.length === 0)
    reporter.report(messages.rawQueryObservesNothing(), annotation.location);
  return names.flatMap(
    (name, index) => namedTable(scope.database.entities, name, annotation, ["observes", index], reporter)?.name ?? [],
  );
}

export function planRawQuery(
  scope: Scope,
  signature: SignatureModel,
  returned: Unwrapped,
  reporter: Reporter,
): MethodBody | undefined {
  const [parameter, surplus] = signature.parameters;
  const takesSql =
    parameter &&
    !parameter.rest &&
    (parameter.type.special || (parameter.type.member("sql") && parameter.type.member("parameters")));
  if (!takesSql || surplus) reporter.report(messages.rawQueryParameter(), (surplus ?? parameter ?? signature).location);
  const tables = observedTables(scope, signature, returned, reporter);
  const { wrapper, inner } = returned;
  if (isMap(inner)) return void reporter.report(messages.rawQueryMap(), signature.returnLocation);
  const isStorable = (type: TypeModel): boolean => naturalMeaning(type, scope.database.converters) !== undefined;
  const element = inner.element ?? (isStorable(inner) ? undefined : setItemOf(inner));
  const row = (wrapper === "promise" || wrapper === "live" ? element : undefined) ?? inner;
  const isObject = row.object !== undefined && !isStorable(row);
  const tuple = isStorable(row) ? undefined : row.tuple;
  if (tuple && tuple.required !== tuple.items.length)
    return void reporter.report(messages.rawQueryTuple(row.text), signature.returnLocation);
  const wanted = isObject ? wantedColumns(scope, row) : undefined;
  const planner = new RowPlanner(
    scope,
    {
      columns: wanted ?? Array.from({ length: tuple?.required || 1 }, (_, index) => unknownResult(String(index + 1))),
      locate: (_, property) => property?.location ?? signature.returnLocation,
    },
    reporter.within(["CURSOR_MISMATCH"]),
  );
  const result = planResult(planner, returned, signature, tables);
  if (!result) return undefined;
  if (row.isRow && setItemOf(inner)) return void reporter.report(messages.rawQuerySet(), signature.returnLocation);
  if (row.isRow)
    return { kind: "raw", untyped: true, result: { ...result, shape: planner.shape({ kind: "asIs", index: 0 }) } };
  const columns = wanted?.map(({ name, optional }) => ({ name, ...(optional && { optional }) }));
  return { kind: "raw", untyped: false, result, ...(columns && { columns }) };
}
