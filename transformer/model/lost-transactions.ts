import type TS from "typescript";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import { classOf } from "./class-members.js";
import { annotationsOf, withoutReports, type ModelContext } from "./context.js";
import type { DaoModel } from "./model.js";
import { originsOf } from "./property-origins.js";

/** Reports each method with a body whose `@Transaction` stands only on an interface that the DAO's class implements. */
export function checkLostTransactions(context: ModelContext, type: TS.Type, dao: DaoModel): void {
  const declaration = classOf(type);
  const implemented = declaration ? originsOf(context, [declaration]).filter((each) => each.isImplemented) : [];
  const hasTransaction = (node: TS.Node): boolean =>
    annotationsOf(withoutReports(context), [node], "method").Transaction !== undefined;
  for (const { name, hasBody, signatures } of dao.methods) {
    if (!hasBody || signatures.some(({ annotations }) => annotations.Transaction)) continue;
    if (!implemented.some((origin) => origin.type.getProperty(name)?.declarations?.some(hasTransaction))) continue;
    const { location, suppressed } = signatures[0]!;
    const cause = "a class takes no annotations from a type that it implements";
    context.reporter
      .within([...dao.suppressed, ...suppressed])
      .report(messages.lostAnnotation("Transaction", name, cause, "Repeat it on the method."), location);
  }
}
