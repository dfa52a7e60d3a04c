import type { LiveObject } from "../../runtime/catalogue/objects.js";
import type { Steps } from "../../runtime/catalogue/steps.js";
import { hasName } from "../../runtime/schema/compare.js";
import { readTable } from "../../runtime/schema/introspect.js";
import type { TimeUnit } from "../../runtime/schema/meaning.js";
import type { Schema, TableSchema } from "../../runtime/schema/schema.js";
import { findNamed } from "../../runtime/sql-text/identifier.js";
import { checkedMembers } from "./checked-members.js";
import { isDeclaredAsTime } from "./choose-time.js";
import { chooseType, type Evidence } from "./choose-type.js";
import { isOfCoreData, ownerOf } from "./other-tools.js";
import { keepsJson } from "./profile-json.js";
import { spellingsOf } from "./profile-times.js";
import { profileReadable, type Kind } from "./profile.js";

/** All that the file says about each column of each table, in their order. */
export function* gatherEvidence(schema: Schema, objects: readonly LiveObject[]): Steps<Evidence[][]> {
  const tables: Evidence[][] = [];
  for (const table of schema.tables) tables.push(yield* evidenceOf(table, schema, objects));
  const toolsUnit = yield* unitOfTool(objects);
  const usualUnit =
    commonestUnit(tables.flat().map((evidence) => ({ ...evidence, usualUnit: toolsUnit }))) ?? toolsUnit;
  return tables.map((columns) => columns.map((evidence) => ({ ...evidence, usualUnit })));
}

function* evidenceOf(table: TableSchema, schema: Schema, objects: readonly LiveObject[]): Steps<Evidence[]> {
  const definition = (yield* readTable(objects, table.name))?.definition;
  const profiles = yield* profileReadable(table.name, table.columns);
  const linked = [...table.primaryKey, ...linkedColumns(table, schema)];
  const found: Evidence[] = [];
  for (const [at, column] of table.columns.entries()) {
    const { name, type: affinity } = column;
    const profile = profiles[at]!;
    const plainOnly = hasName(linked, name);
    const holdsOnly = (kind: Kind): boolean =>
      !plainOnly && profile.has(kind) && [...profile].every((each) => each === kind || each === "null");
    found.push({
      name,
      affinity,
      declaredType: findNamed(definition?.columns ?? [], name)?.type ?? "",
      defaultValue: column.defaultValue,
      profile,
      plainOnly,
      isOfCoreData: isOfCoreData(table),
      spellings: holdsOnly("date") ? yield* spellingsOf(table.name, name) : undefined,
      keepsJson: holdsOnly("json") ? yield* keepsJson(table.name, name) : undefined,
      members: plainOnly ? undefined : yield* checkedMembers(table, column),
    });
  }
  return found;
}

function linkedColumns(table: TableSchema, { tables }: Schema): string[] {
  const incoming = tables.flatMap(({ foreignKeys }) =>
    foreignKeys.filter((key) => hasName([table.name], key.references)),
  );
  return [
    ...table.foreignKeys.flatMap(({ columns }) => columns),
    ...incoming.flatMap(({ parentColumns }) => parentColumns),
  ];
}

function* unitOfTool(objects: readonly LiveObject[]): Steps<TimeUnit | undefined> {
  for (const { name } of objects) {
    const table = yield* readTable(objects, name);
    const unit = table && ownerOf(table)?.unit;
    if (unit) return unit;
  }
  return undefined;
}

/** Of the columns that hold times of day. Those that are declared as times have the first say. */
function commonestUnit(columns: readonly Evidence[]): TimeUnit | undefined {
  const filled = columns.filter(({ profile }) => [...profile].some((kind) => kind !== "null"));
  for (const voters of [filled.filter(isDeclaredAsTime), filled]) {
    const votes = new Map<TimeUnit, number>();
    for (const { unit } of voters.map(chooseType))
      if (unit && unit !== "day") votes.set(unit, (votes.get(unit) ?? 0) + 1);
    const [winner] = [...votes].sort(([, left], [, right]) => right - left);
    if (winner) return winner[0];
  }
  return undefined;
}
