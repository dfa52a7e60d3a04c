import type { Collation } from "../../runtime/dao/identity.js";
import { quote, sameName } from "../../runtime/sql-text/identifier.js";
import { optionLocation, spanLocation, type Annotation } from "../annotations/annotation.js";
import { declarationMessages } from "../diagnostics/declaration-messages.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { Reporter } from "../diagnostics/reporter.js";
import { overlap } from "../meaning/storage-classes.js";
import { areComparable } from "../model/foreign-keys.js";
import { isNullable, leavesOf, MAX_NESTING } from "../model/leaves.js";
import type { EntityModel, ObjectModel, PropertyModel } from "../model/model.js";
import type { ResultColumn, StatementAnalysis } from "../sql/analysis.js";
import type { RelationPlan } from "./plan.js";
import { collationOf, foreignKeyContradiction, matchingCollation } from "./relation-keys.js";
import { relationTarget, type RelationTarget } from "./relation-target.js";
import { RowPlanner, type Group } from "./row-planner.js";
import type { Scope } from "./scope.js";

/** The column by which a related row finds its parent, where the row does not hold that value anyway. */
const KEY = "ts_room_key";

/** The columns of a table or view that a type reads, its relations' keys included. */
export function columnsFor(scope: Scope, entity: EntityModel, object: ObjectModel): ResultColumn[] {
  const keys: string[] = [];
  const leaves = leavesOf(object, new Reporter(), (path) =>
    keys.push(path.at(-1)!.annotations.Relation!.options.parentColumn),
  );
  const wanted = [...leaves.map(({ name }) => name), ...keys];
  return scope.resultsOf(entity).filter((column) => wanted.some((name) => sameName(name, column.name)));
}

function checkJoin(
  scope: Scope,
  left: ResultColumn,
  right: ResultColumn,
  annotation: Annotation,
  reporter: Reporter,
): void {
  const [first, second] = [scope.column(left.origin), scope.column(right.origin)];
  const fits = first && second ? areComparable(first, second) : overlap(left.classes, right.classes);
  if (!fits) reporter.report(messages.relationColumnsDiffer(left.name, right.name), annotation.location);
  else if (left.source && left.origin && right.origin) {
    const contradiction = foreignKeyContradiction(scope, left.origin, right.origin);
    if (contradiction) reporter.report(contradiction, annotation.location);
  }
}

/** Builds the relation's query around the user's `where` and `orderBy`, and checks it like any other. */
function analyzeRelation(
  scope: Scope,
  target: RelationTarget,
  collate: Collation | undefined,
  annotation: Annotation<"Relation">,
  reporter: Reporter,
): StatementAnalysis | undefined {
  const { entity, junction } = target;
  const qualified = (owner: EntityModel, { name }: ResultColumn): string => `${quote(owner.name)}.${quote(name)}`;
  const key = junction ? qualified(junction.entity, junction.parentColumn) : qualified(entity, target.entityColumn);
  const columns = columnsFor(scope, entity, target.type.object!);
  const selected = columns.map((column) => `${qualified(entity, column)} AS ${quote(column.name)}`);
  if (junction || !columns.some(({ name }) => name === target.entityColumn.name)) selected.push(`${key} AS ${KEY}`);
  let sql = `SELECT ${selected.join(", ")} FROM ${quote(entity.name)}`;
  if (junction)
    sql += ` JOIN ${quote(junction.entity.name)} ON ${qualified(entity, target.entityColumn)} = ${qualified(junction.entity, junction.entityColumn)}`;
  const isOwnCollation = collate === collationOf(scope, (junction?.parentColumn ?? target.entityColumn).origin);
  sql += ` WHERE ${key}${isOwnCollation ? "" : ` COLLATE ${collate ?? "BINARY"}`} IN (:keys)`;
  const parts: { option: "where" | "orderBy"; start: number }[] = [];
  for (const [option, before, after] of [
    ["where", " AND (", "\n)"],
    ["orderBy", " ORDER BY ", ""],
  ] as const) {
    if (annotation.options[option] === undefined) continue;
    parts.unshift({ option, start: sql.length + before.length });
    sql += before + annotation.options[option] + after;
  }
  const place = ({ start, end }: { start: number; end: number }): ReturnType<typeof spanLocation> => {
    const part = parts.find((each) => each.start <= start);
    return part
      ? spanLocation(annotation, [part.option], { start: start - part.start, end: end - part.start })
      : annotation.location;
  };
  const analysis = scope.catalog.analyze(sql);
  for (const problem of analysis.problems)
    if (!analysis.ok || parts.some(({ start }) => start <= problem.span.start))
      scope.report(problem, place(problem.span), reporter);
  if (!analysis.ok) return undefined;
  const stray = analysis.parameters[1];
  if (stray) reporter.report(messages.parameterInRelation(), place(stray.span));
  else if (/\blimit\b/i.test(annotation.options.orderBy?.replace(/'[^']*'|"[^"]*"|\([^]*\)/g, "") ?? "")) {
    reporter.report(messages.limitInRelation(), optionLocation(annotation, "orderBy"));
  } else return analysis;
  return undefined;
}

/** `candidates` are the columns of the parent's result that bear the name of its `parentColumn`. */
export function planRelation(
  parent: RowPlanner,
  property: PropertyModel,
  candidates: readonly number[],
  group: Group,
): RelationPlan | undefined {
  const { scope, source } = parent;
  const annotation = property.annotations.Relation!;
  const reporter = group.reporter.within(property.annotations.suppressed);
  const target = relationTarget(scope, property, reporter);
  const [parentColumn, rival] = candidates;
  const wanted = annotation.options.parentColumn;
  if (parentColumn === undefined) {
    const offered = source.columns.map(({ name }) => name);
    return void reporter.report(
      messages.missingParentColumn(wanted, offered),
      optionLocation(annotation, "parentColumn"),
    );
  }
  if (rival !== undefined)
    reporter.report(messages.ambiguousResult(wanted, property.name), source.locate(source.columns[rival], property));
  if (!target) return undefined;
  const ancestors = [...(source.ancestors ?? []), ...group.enclosing];
  if (ancestors.includes(target.type.object!))
    return void reporter.report(messages.relationCycle(property.name), property.location);
  if (ancestors.length > MAX_NESTING)
    return void reporter.report(
      declarationMessages.nestedTooDeeply("Relation", property.name, MAX_NESTING),
      property.location,
    );

  const column = source.columns[parentColumn]!;
  const key = target.junction?.parentColumn ?? target.entityColumn;
  checkJoin(scope, column, key, annotation, reporter);
  if (target.junction) checkJoin(scope, target.junction.entityColumn, target.entityColumn, annotation, reporter);
  const nullability = group.onlyWhenMatched ? column.whenMatched : column.nullability;
  if (!property.type.element && !isNullable(property.type) && nullability.kind === "possible") {
    reporter.report(
      messages.nullableResult(column.name, nullability.reason, property.name, property.type.text),
      source.locate(column, property),
    );
  }
  const collate = matchingCollation(scope, column.origin, key.origin);
  const analysis = analyzeRelation(scope, target, collate, annotation, reporter);
  if (!analysis) return undefined;
  const planner = new RowPlanner(
    scope,
    { columns: analysis.columns, ancestors, locate: (_, inner) => (inner ?? property).location },
    reporter,
  );
  const value = planner.fill(planner.open(target.type, false));
  for (const table of [...analysis.reads, ...planner.tables]) parent.tables.add(table);
  const hole = analysis.executable.indexOf(0);
  return (
    value && {
      ...planner.shape(value),
      parentColumn,
      sql: [analysis.executable.slice(0, hole).join(""), analysis.executable.slice(hole + 1).join("")],
      keyColumn: analysis.columns.findLastIndex(({ name }) => name === KEY || name === key.name),
      ...(collate && { collate }),
    }
  );
}
