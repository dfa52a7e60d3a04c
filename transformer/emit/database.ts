import type { DaoPlan, DatabasePlan, MemberPlan, TablePlan } from "../plan/plan.js";
import { binder } from "./binder.js";
import { emitDao, type DaoEmitter } from "./dao.js";
import type { Emitter, GeneratedModule } from "./module.js";
import { shapeMembers } from "./rows.js";
import { schemaData } from "./schema.js";
import { access, array, arrow, block, camelCase, data, object, objectOf, string } from "./syntax.js";
import { readValue, writeValue } from "./values.js";

function tableDefinition(emitter: DaoEmitter, name: string, table: TablePlan): string {
  const properties = table.properties.map(({ path, read, write, flags }) =>
    object({
      path: data(path),
      column: string(read.name),
      write: arrow(["value"], writeValue(emitter, write, "value", path.join("."))),
      read: arrow(["value"], readValue(emitter, read, "value")),
      ...Object.fromEntries(Object.keys(flags).map((flag) => [flag, "true"])),
    }),
  );
  const members = {
    name: string(name),
    locateConstraint: emitter.locateConstraint,
    binder: binder(emitter, table.binder),
    properties: array(properties),
    ...shapeMembers(emitter, table.shape),
  };
  return emitter.module.constant(camelCase(name), object(members));
}

/** The second argument of `bindMethods`. */
function methodAssigner({ module }: Emitter, { name, methods }: DaoPlan): string {
  const assignments = methods.map((method) => `${access("dao", method.name)} = bind(${string(method.name)});`);
  return module.constant(camelCase("bind", name), block("(dao, bind) =>", assignments));
}

function emitMembers(emitter: DaoEmitter, plan: DatabasePlan): string {
  const { module } = emitter;
  const classes = new Map<DaoPlan, string>();
  function factory(member: MemberPlan): string {
    if (member.kind === "table")
      return module.call("table", "session", tableDefinition(emitter, `${plan.name}.${member.name}`, member.table));
    const { dao } = member;
    if (!classes.has(dao)) {
      classes.set(dao, module.exportName(`${dao.name}_Impl`, plan.name));
      emitDao(emitter, dao, classes.get(dao)!);
    }
    return `new ${classes.get(dao)}(session${dao.base?.takesDatabase ? ", database" : ""})`;
  }
  return objectOf(
    plan.members.map((member) => {
      const parameters =
        member.kind === "dao" && member.dao.base?.takesDatabase ? ["session", "database"] : ["session"];
      const assigners = member.kind === "dao" ? [methodAssigner(emitter, member.dao)] : [];
      const made = module.call("bindMethods", factory(member), ...assigners);
      return [member.name, arrow(parameters, member.isMethod ? module.call("asMethod", made) : made)];
    }),
  );
}

/** A database with errors gets its classes too, so that code which names them adds no errors, but it cannot be opened. */
export function emitDatabase(
  module: GeneratedModule,
  plan: DatabasePlan,
  exportName: string | undefined,
  failed: boolean,
): void {
  const ref = { name: plan.name, exportName };
  const database = module.topLevelName(ref);
  const implementation = module.exportName(`${plan.name}_Impl`, "Room");
  const isConstrained =
    !failed && plan.schema.tables.some((table) => table.foreignKeys.length + table.checks.length > 0);
  const schema = isConstrained
    ? module.constant(camelCase(plan.name, "schema"), schemaData(module, plan.schema))
    : schemaData(module, plan.schema);
  const locateConstraint = isConstrained
    ? module.constant("locateConstraint", module.call("constraintLocator", schema))
    : undefined;
  const members = emitMembers(
    { module, database: module.classNamed(ref), locateConstraint },
    failed ? withoutMethods(plan) : plan,
  );
  module.add({ name: implementation, base: database, isAbstract: true, fields: [], methods: [] });
  if (failed) return;
  const steps = plan.autoMigrations.map((step) =>
    module.call("autoMigration", data(step.from), data(step.to), schemaData(module, step.plan)),
  );
  const definition = object({
    format: "1",
    name: string(plan.name),
    version: data(plan.version),
    schema,
    autoMigrations: steps.length > 0 && array(steps),
    members,
    privateMembers: plan.privateMembers && data(plan.privateMembers),
  });
  module.add(`${module.room("defineDatabase")}(${database}, ${implementation}, ${definition});`);
}

function withoutMethods(plan: DatabasePlan): DatabasePlan {
  const daos = new Map(
    plan.members.flatMap((member) => (member.kind === "dao" ? [[member.dao, member] as const] : [])),
  );
  return { ...plan, members: [...daos].map(([{ name }, member]) => ({ ...member, dao: { name, methods: [] } })) };
}
