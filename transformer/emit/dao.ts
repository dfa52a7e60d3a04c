import type { DaoPlan, MethodBody, MethodPlan, ResultPlan, WritePlan } from "../plan/plan.js";
import { binder } from "./binder.js";
import type { GeneratedMethod } from "./code.js";
import type { Emitter } from "./module.js";
import { collector, shapeMembers } from "./rows.js";
import { statementMembers, type ParameterNames } from "./statement.js";
import { arrow, camelCase, data, key, object, string } from "./syntax.js";
import { readValue } from "./values.js";

const SESSION = "this.roomSession";
const RUNNERS = { promise: "fetch", live: "live", stream: "stream", paging: "paging" } as const;
const WRITERS = { one: "writeOne", array: "writeAll", rest: "writeAll", either: "writeEither" } as const;

/** `locateConstraint` names the database's `ConstraintLocator`, if it needs one. */
export type DaoEmitter = Emitter & { readonly locateConstraint: string | undefined };

interface MethodContext extends DaoEmitter {
  readonly names: ParameterNames;
  /** Declares the method's descriptor, and gives its name. */
  describe(members: Parameters<typeof object>[0]): string;
}

function resultMembers(emitter: Emitter, result: ResultPlan): Record<string, string | undefined> {
  return {
    ...shapeMembers(emitter, result.shape),
    collector: result.collector && collector(emitter, result.collector),
    tables: result.tables && data(result.tables),
  };
}

function writeCall(context: MethodContext, plan: WritePlan, items: string): string {
  const { returning, confirmedBy } = plan;
  const descriptor = context.describe({
    locateConstraint: context.locateConstraint,
    kind: string(plan.kind),
    binder: binder(context, plan.binder),
    onConflict: plan.onConflict && string(plan.onConflict),
    returning: confirmedBy
      ? object({ columns: data(confirmedBy), read: arrow([], "true"), ignored: "false" })
      : returning &&
        object({
          columns: data(returning.columns),
          ...shapeMembers(context, returning),
          ignored: returning.ignored === "-1n" ? `${context.module.global("BigInt")}(-1)` : returning.ignored,
        }),
    counts: plan.counts && "true",
    anyChanged: plan.anyChanged && "true",
  });
  return context.module.call(WRITERS[plan.takes], SESSION, descriptor, items);
}

/** One array is the array overload, one item the single one, and anything else the rest parameter's. */
function overloadedWrite(context: MethodContext, overloads: readonly WritePlan[]): string[] {
  const conditions = {
    array: `args.length === 1 && ${context.module.global("Array")}.isArray(args[0])`,
    one: "args.length === 1",
    either: "args.length === 1",
    rest: "",
  };
  const ordered = Object.keys(conditions).flatMap((takes) => overloads.filter((each) => each.takes === takes));
  return ordered.map((plan, index) => {
    const statement = `return ${writeCall(context, plan, plan.takes === "rest" ? "args" : "args[0]")};`;
    return index === ordered.length - 1 ? statement : `if (${conditions[plan.takes]}) ${statement}`;
  });
}

function soleCall(context: MethodContext, body: Exclude<MethodBody, { kind: "transaction" }>): string {
  const { module, names, describe } = context;
  const [first = "undefined"] = names.values();
  const args = `[${[...names.values()].join(", ")}]`;
  switch (body.kind) {
    case "write":
      return writeCall(context, body.overloads[0]!, first);
    case "raw": {
      const descriptor = describe({
        locateConstraint: context.locateConstraint,
        columns: body.columns && data(body.columns),
        untyped: body.untyped && "true",
        ...resultMembers(context, body.result),
      });
      return module.call(`${RUNNERS[body.result.wrapper]}Raw`, SESSION, descriptor, first);
    }
    case "query": {
      const descriptor = describe({
        ...statementMembers(context, body.statement, names),
        ...resultMembers(context, body.result),
        writes: body.writes && "true",
        locateConstraint: body.writes && context.locateConstraint,
      });
      return module.call(RUNNERS[body.result.wrapper], SESSION, descriptor, args);
    }
    default: {
      const read = body.kind === "insertRow" ? [arrow(["value"], readValue(context, body.rowId, "value"))] : [];
      const descriptor = describe({
        locateConstraint: context.locateConstraint,
        ...statementMembers(context, body.statement, names),
      });
      return module.call(body.kind, SESSION, descriptor, args, ...read);
    }
  }
}

function method(
  emitter: DaoEmitter,
  dao: DaoPlan,
  className: string,
  { name, parameters, body }: MethodPlan,
): GeneratedMethod {
  const { module } = emitter;
  const label = string(`${dao.name}.${name}`);
  const names = new Map(parameters.map((each) => [each.name, module.parameterName(each.name)]));
  const describe: MethodContext["describe"] = (members) =>
    module.constant(`${camelCase(dao.name)}_${camelCase(name)}`, object({ method: label, ...members }));
  const context = { ...emitter, names, describe };
  const variadic = (statements: string[]): GeneratedMethod => ({
    name: key(name),
    parameters: ["...args"],
    statements,
  });
  if (body.kind === "transaction") {
    const original = `${module.classNamed(dao.base!.ref)}.prototype[${string(name)}]`;
    const twin = `(session) => new ${className}(session${dao.base!.takesDatabase ? ", this.roomDatabase" : ""})`;
    return variadic([`return ${module.call("inTransaction", SESSION, label, "this", original, "args", twin)};`]);
  }
  if (body.kind === "write" && body.overloads.length > 1) return variadic(overloadedWrite(context, body.overloads));
  return {
    name: key(name),
    parameters: parameters.map((each) => `${each.rest ? "..." : ""}${names.get(each.name)}`),
    statements: [`return ${soleCall(context, body)};`],
  };
}

export function emitDao(emitter: DaoEmitter, dao: DaoPlan, className: string): void {
  const { module } = emitter;
  const { base } = dao;
  const fields = { roomSession: "session", ...(base?.takesDatabase && { roomDatabase: "database" }) };
  const constructor = {
    name: "constructor",
    parameters: Object.values(fields),
    statements: [
      ...(base ? [`super(${base.takesDatabase ? "database" : ""});`] : []),
      ...Object.entries(fields).map(([field, parameter]) => `this.${field} = ${parameter};`),
    ],
  };
  module.add({
    name: className,
    base: base && module.topLevelName(base.ref),
    isAbstract: false,
    fields: Object.keys(fields),
    methods: [constructor, ...dao.methods.map((each) => method(emitter, dao, className, each))],
  });
}
