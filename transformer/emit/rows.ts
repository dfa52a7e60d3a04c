import type { CollectorPlan, RelationRead, ShapePlan, ValueRead } from "../plan/plan.js";
import { construct } from "./construct.js";
import type { Emitter } from "./module.js";
import { array, arrow, camelCase, data, dataIfAny, object, string } from "./syntax.js";
import { readValue } from "./values.js";

function relatedValue(
  { module }: Emitter,
  { index, parentColumn, whenMissing, property, count }: RelationRead,
): string {
  const rows = `related[${index}].of(row[${parentColumn}])`;
  if (count) return module.call("requireCount", rows, data(count), string(`the relation "${property}"`));
  if (whenMissing === "fail") return module.call("requireRelated", rows, string(property));
  return rows + { many: "", null: "[0] ?? null", undefined: "[0]" }[whenMissing];
}

function readExpression(emitter: Emitter, read: ValueRead): string {
  switch (read.kind) {
    case "asIs":
      return `row[${read.index}]`;
    case "column":
      return readValue(emitter, read, `row[${read.index}]`);
    case "relation":
      return relatedValue(emitter, read);
    case "tuple":
      return array(read.items.map((item) => readExpression(emitter, item)));
    case "object": {
      const entries = read.members.map(({ name, value }) => [name, readExpression(emitter, value)] as const);
      const value = construct(emitter, read.construction, entries);
      const { absent } = read;
      return absent
        ? `${absent.columns.map((index) => `row[${index}] === null`).join(" && ")} ? ${absent.as} : ${value}`
        : value;
    }
  }
}

function hasRelation(read: ValueRead): boolean {
  return read.kind === "relation" || (read.kind === "object" && read.members.some(({ value }) => hasRelation(value)));
}

/** The readers of named types are shared, which keeps the code short and lets the engine optimise each once. */
function reader(emitter: Emitter, read: ValueRead): string {
  const code = arrow(hasRelation(read) ? ["row", "related"] : ["row"], readExpression(emitter, read));
  const name = read.kind === "object" ? read.typeName : undefined;
  return name === undefined ? code : emitter.module.constant(camelCase("read", name), code);
}

/** The members that a `RowShape` adds to a descriptor. */
export function shapeMembers(
  emitter: Emitter,
  { value, encrypted, relations }: ShapePlan,
): Record<string, string | undefined> {
  const loaded = relations.map((relation) =>
    emitter.module.call(
      "relation",
      object({
        parentColumn: data(relation.parentColumn),
        sql: data(relation.sql),
        keyColumn: data(relation.keyColumn),
        collate: relation.collate && string(relation.collate),
        ...shapeMembers(emitter, relation),
      }),
    ),
  );
  return {
    read: reader(emitter, value),
    encrypted: dataIfAny(encrypted),
    relations: loaded.length > 0 ? array(loaded) : undefined,
  };
}

export function collector(emitter: Emitter, plan: CollectorPlan): string {
  if (plan.kind === "distinctRows") return emitter.module.call(plan.kind, data(plan.columns));
  if (plan.kind === "countedRows") {
    const options = object({
      least: data(plan.count.least),
      most: plan.count.most !== undefined && data(plan.count.most),
      whenEmpty: plan.whenEmpty !== "fail" && plan.whenEmpty,
      readers: plan.items && array(plan.items.map((item) => reader(emitter, item))),
    });
    return emitter.module.call(plan.kind, options);
  }
  if (plan.kind !== "grouped") return emitter.module.room(plan.kind);
  const { key, keyColumns, absentWhenNull, many, distinctColumns, count } = plan;
  const grouping = object({
    readKey: reader(emitter, key),
    keyColumns: data(keyColumns),
    absentWhenNull: dataIfAny(absentWhenNull),
    many: data(many),
    distinctColumns: dataIfAny(distinctColumns),
    count: count && data(count),
  });
  return emitter.module.call("grouped", grouping);
}
