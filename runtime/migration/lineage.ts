// Follows each column through the steps of an upgrade: where its values come from, and what they mean on the way.

import type { MovedMember } from "../schema/moved-members.js";
import type { AnyColumn, Schema } from "../schema/schema.js";
import { findNamed, sameName } from "../sql-text/identifier.js";
import { mentions } from "../sql-text/tokens.js";
import { objectThatAppears } from "./default-part.js";
import type { PlacedColumn } from "./harmed-rows.js";
import { lostMembers, replacedMembers } from "./lost-members.js";
import { changeOfMeaning, changeOfLostMembers, type HarmfulChange } from "./meaning-change.js";
import { asNullFill, insideNullFill } from "./null-fill.js";
import { rowHolders, sourceOf, valueFor } from "./pair-tables.js";
import type { Plan, TableChange } from "./plan.js";
import type { UpgradeStep } from "./upgrade-steps.js";

export interface ColumnLineage {
  readonly name: string;
  /** What its values were written as. Absent where only hand-written code knows. */
  readonly held?: AnyColumn | undefined;
  /** The members of an enum that earlier steps removed, and that rows may still hold. */
  readonly lost?: readonly MovedMember[] | undefined;
  /** The column of the file that it continues. */
  readonly origin?: PlacedColumn | undefined;
  /** The columns of the file that its values are made of. */
  readonly inputs: readonly PlacedColumn[];
  readonly filled: boolean;
  /** A fill has done more than to replace NULL. */
  readonly rewritten?: boolean;
}

export interface TableLineage {
  readonly name: string;
  /** The table of the file that it continues. */
  readonly origin?: string | undefined;
  readonly columns: readonly ColumnLineage[];
}

/** A column whose values an automatic step leaves as they are, while it changes what they mean. */
export interface Reinterpretation {
  /** Under the names that it has before the step. */
  readonly before: PlacedColumn;
  readonly after: PlacedColumn;
  readonly change: HarmfulChange;
}

export interface Lineage {
  /** The file's columns before the first step. */
  readonly sources: readonly PlacedColumn[];
  /** The tables after the last step. */
  readonly tables: readonly TableLineage[];
  readonly reinterpretations: ReadonlyMap<UpgradeStep, readonly Reinterpretation[]>;
}

type Table = PlacedColumn["table"];

export function traceLineage(recorded: Schema | undefined, declared: Schema, steps: readonly UpgradeStep[]): Lineage {
  let tables: readonly TableLineage[] = (recorded ? rowHolders(recorded) : []).map((table) => ({
    name: table.name,
    origin: table.name,
    columns: table.columns.map((column) => {
      const origin = { table, column };
      return { name: column.name, held: column, origin, inputs: [origin], filled: false };
    }),
  }));
  const sources = tables.flatMap(({ columns }) => columns.flatMap(({ inputs }) => inputs));
  const reinterpretations = new Map<UpgradeStep, Reinterpretation[]>();
  for (const [at, step] of steps.entries()) {
    if (step.kind !== "automatic") {
      // It is trusted to have converted what needed that.
      tables = tables.map((table) => ({
        ...table,
        columns: table.columns.map((each) => ({ ...each, held: undefined, lost: undefined })),
      }));
      continue;
    }
    const found: Reinterpretation[] = [];
    // A plan leaves out the tables that it does not touch, so the last step is held against the whole declaration.
    const targets = rowHolders(step.plan && at < steps.length - 1 ? step.plan.after : declared);
    tables = afterStep(tables, targets, step.plan, found);
    if (steps[at + 1]?.kind !== "after") reinterpretations.set(step, found);
  }
  return { sources, tables, reinterpretations };
}

function afterStep(
  tables: readonly TableLineage[],
  targets: readonly Table[],
  plan: Plan | undefined,
  found: Reinterpretation[],
): TableLineage[] {
  const { changes = [], deleted = [] } = plan ?? {};
  const gone = [...deleted, ...changes.map(({ from }) => from)];
  const remaining = tables.filter(({ name }) => !gone.some((other) => sameName(other, name)));
  const changed = targets.map((target): TableLineage => {
    const change = changes.find(({ to }) => sameName(to, target.name));
    const old = change ? findNamed(tables, change.from) : findNamed(remaining, target.name);
    const exported = change && findNamed<Table>(rowHolders(plan!.before), change.from);
    const same = { from: target.name, to: target.name, renames: [], deleted: [], fill: [] };
    const columns = target.columns.map((column) =>
      afterChange({ table: target, column }, change ?? same, old?.columns ?? [], exported, found),
    );
    if (old) found.push(...appearingObjects(target, change ?? same, old.columns));
    return { name: target.name, origin: old?.origin, columns };
  });
  return [...remaining.filter(({ name }) => !findNamed(targets, name)), ...changed];
}

function appearingObjects(
  target: Table,
  change: TableChange,
  oldColumns: readonly ColumnLineage[],
): Reinterpretation[] {
  const pairs = target.columns.map((after) => ({
    after,
    source: findNamed(oldColumns, sourceOf(change, after.name) ?? ""),
  }));
  const kept = pairs.flatMap(({ after, source }) => (source?.held ? [{ before: source.held, after }] : []));
  return pairs.flatMap(({ after: column, source }) => {
    const appearing = !source && valueFor(change.fill, column.name) === undefined && objectThatAppears(column, kept);
    if (!appearing) return [];
    const before = { table: { name: change.from, columns: [] }, column: { name: appearing.parts[0]!.name } };
    return [{ before, after: { table: target, column }, change: appearing.change }];
  });
}

/** `exported` is the table as the compiler knew it before the step. */
function afterChange(
  after: PlacedColumn,
  change: TableChange,
  oldColumns: readonly ColumnLineage[],
  exported: Table | undefined,
  found: Reinterpretation[],
): ColumnLineage {
  const { column } = after;
  const { name } = column;
  const fill = valueFor(change.fill, name);
  const sourceName = sourceOf(change, name);
  const source = sourceName === undefined ? undefined : findNamed(oldColumns, sourceName);
  // The file may have been last opened by a release that recorded no meanings.
  const asExported = sourceName === undefined ? undefined : findNamed(exported?.columns ?? [], sourceName);
  const held = source?.held?.meaning ? source.held : (asExported ?? source?.held);
  const nullFill = fill === undefined || !held ? undefined : asNullFill(fill, sourceName!);
  const keepsValues = held && !column.generated && (fill === undefined || nullFill);
  if (keepsValues) {
    const old = { ...held, name: sourceName! };
    const placed = (each: AnyColumn): PlacedColumn => ({ table: { name: change.from, columns: [each] }, column: each });
    const meant = changeOfMeaning(old, column);
    if (meant.kind !== "harmless" && meant.misread) {
      found.push({ before: placed(old), after, change: nullFill ? insideNullFill(meant, nullFill) : meant });
    }
    const replaced = changeOfLostMembers(replacedMembers(source?.lost ?? [], column), column);
    // These rows cannot be read as `old`, and count all the same.
    if (replaced) found.push({ before: placed({ name: old.name }), after, change: replaced });
  }
  const lost = keepsValues ? lostMembers(held, column, source?.lost ?? []) : undefined;
  if (fill !== undefined) {
    const inputs = oldColumns.filter((old) => mentions(fill, old.name)).flatMap((old) => old.inputs);
    const rewritten = !nullFill || !!source?.rewritten;
    return { name, held: column, lost, rewritten, origin: source?.origin, inputs: [...new Set(inputs)], filled: true };
  }
  return { inputs: [], filled: false, ...source, name, lost, held: column.meaning ? column : (held ?? column) };
}
