import type { Annotation, Annotations } from "../annotations/annotation.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { DaoModel, MethodModel, SignatureModel } from "../model/model.js";
import type { StatementAnalysis } from "../sql/analysis.js";
import type { DaoPlan, MethodBody, MethodPlan } from "./plan.js";
import { planQuery } from "./query.js";
import { planRawQuery } from "./raw-query.js";
import { unwrap, type Unwrapped } from "./result.js";
import type { Scope } from "./scope.js";
import { planWrite, writeAnnotationOf } from "./write.js";

/** Told of each `@Query`, for the editor and for `explain`. */
export type QueryListener = (
  method: string,
  annotation: Annotation<"Query">,
  analysis: StatementAnalysis | undefined,
) => void;

function roleOf(annotations: Annotations): Annotation | undefined {
  return annotations.Query ?? annotations.RawQuery ?? writeAnnotationOf(annotations);
}

function returnedBy({ returnType, returnLocation }: SignatureModel, reporter: Reporter): Unwrapped | undefined {
  const returned = unwrap(returnType);
  if (!returned && returnType.special !== "unresolved")
    reporter.report(messages.notAsync(returnType.fullText), returnLocation);
  return returned;
}

function planWithBody({ name, signatures }: MethodModel, reporter: Reporter): MethodBody | undefined {
  const role = signatures.map(({ annotations }) => roleOf(annotations)).find(Boolean);
  if (role) reporter.report(messages.annotatedBody(role.name, name), role.location);
  const marked = signatures.find(({ annotations }) => annotations.Transaction);
  if (!marked) return undefined;
  if (unwrap(marked.returnType)?.wrapper !== "promise")
    reporter.report(messages.transactionNeedsPromise(), marked.returnLocation);
  return { kind: "transaction" };
}

/** An overload without an annotation takes that of the one before it. */
function planOverloadedWrite(
  scope: Scope,
  { name, signatures }: MethodModel,
  annotated: SignatureModel,
  reporter: Reporter,
): MethodBody | undefined {
  let { annotations } = annotated;
  const overloads = signatures.map((signature) => {
    if (roleOf(signature.annotations)) ({ annotations } = signature);
    if (!writeAnnotationOf(annotations))
      return void reporter.report(messages.overloadedQuery(name), signature.location);
    const scoped = reporter.within(signature.suppressed);
    return planWrite(scope, { ...signature, annotations }, returnedBy(signature, scoped), scoped);
  });
  if (!overloads.every((each) => each !== undefined)) return undefined;
  const forms = overloads.flatMap(({ takes }) => (takes === "either" ? ["one", "array"] : [takes]));
  if (new Set(forms).size < forms.length)
    reporter.report(messages.indistinctOverloads(name), signatures.at(-1)!.location);
  return { kind: "write", overloads };
}

function planBody(scope: Scope, method: MethodModel, outer: Reporter, onQuery: QueryListener): MethodBody | undefined {
  const { name, signatures } = method;
  if (method.hasBody) return planWithBody(method, outer);
  const signature = signatures.find(({ annotations }) => roleOf(annotations));
  if (!signature) {
    const [{ annotations, location }] = signatures as [SignatureModel];
    if (!annotations.damaged)
      outer.report(messages.missingAnnotation(name, annotations.Transaction !== undefined), location);
    return undefined;
  }
  if (writeAnnotationOf(signature.annotations)) return planOverloadedWrite(scope, method, signature, outer);
  if (signatures[1]) outer.report(messages.overloadedQuery(name), signatures[1].location);
  const reporter = outer.within(signature.suppressed);
  const returned = returnedBy(signature, reporter);
  if (signature.annotations.RawQuery) return returned && planRawQuery(scope, signature, returned, reporter);
  const { body, analysis } = planQuery(scope, signature, returned, reporter);
  onQuery(name, signature.annotations.Query!, analysis);
  return body;
}

export function planDao(scope: Scope, dao: DaoModel, outer: Reporter, onQuery: QueryListener): DaoPlan {
  const reporter = outer.within(dao.suppressed);
  const methods = dao.methods.flatMap((method): MethodPlan[] => {
    const body = planBody(scope, method, reporter, (name, ...rest) => onQuery(`${dao.name}.${name}`, ...rest));
    const parameters = method.signatures[0]!.parameters.map(({ name, rest }) => ({ name, rest }));
    return body ? [{ name: method.name, parameters, body }] : [];
  });
  return { name: dao.name, ...(dao.base && { base: dao.base }), methods };
}
