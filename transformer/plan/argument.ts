// From `:name.property` in the SQL to the method's parameters.

import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { isNullable } from "../model/leaves.js";
import type { SignatureModel, TypeModel } from "../model/model.js";
import type { ParameterUse } from "../sql/analysis.js";
import type { Argument } from "./parameter.js";
import type { ArgumentPath } from "./plan.js";
import type { AnalyzedQuery } from "./statement.js";

/** The names that a signature declares: its parameters, and in place of a destructured one, its parts. */
export function declaredNames({ parameters }: SignatureModel): { name: string; location: Location }[] {
  return parameters.flatMap((each): { name: string; location: Location }[] =>
    each.bindings.length > 0 ? [...each.bindings] : [each],
  );
}

/** The way to each part of a destructured parameter. */
export function bindingsOf({ parameters }: SignatureModel): Map<string, ArgumentPath> {
  return new Map(parameters.flatMap(({ name, bindings }) => bindings.map((each) => [each.name, [name, ...each.path]])));
}

function memberOf({ type, nullable }: Argument, name: string): Argument | undefined {
  if (type.special) return { type, nullable };
  const member = (type.member(name) ?? (/^\d+$/.test(name) ? type.element : undefined))?.upperBound;
  return member && { type: member, nullable: nullable || isNullable(member) };
}

/** What a name and its properties lead to, if they all exist. */
export function argumentAt(signature: SignatureModel, [first, ...properties]: ArgumentPath): Argument | undefined {
  const [name, ...members] = [...(bindingsOf(signature).get(first!) ?? [first]), ...properties];
  const type = signature.parameters.find((parameter) => parameter.name === name)?.type.upperBound;
  return members.reduce<Argument | undefined>(
    (argument, member) => argument && memberOf(argument, member!),
    type && { type, nullable: isNullable(type) },
  );
}

/** Like `argumentAt`, but reports the name that does not exist. */
export function resolveArgument(query: AnalyzedQuery, { path, span }: ParameterUse): Argument | undefined {
  const { signature, reporter, locate } = query;
  let argument: Argument | undefined;
  let start = span.start + 1;
  for (const [index, name] of path.entries()) {
    const owner = argument?.type;
    argument = argumentAt(signature, path.slice(0, index + 1));
    if (!argument) {
      const problem = owner
        ? messages.unknownProperty(name, owner.text, owner.memberNames)
        : messages.unknownParameter(
            name,
            declaredNames(signature).map((each) => each.name),
          );
      return void reporter.report(problem, locate({ start, end: start + name.length }));
    }
    start += name.length + 1;
  }
  return argument;
}

/** The type of the items of a `Set` or a `ReadonlySet`. */
export function setItemOf({ library }: TypeModel): TypeModel | undefined {
  return library?.name === "Set" || library?.name === "ReadonlySet" ? library.typeArguments[0] : undefined;
}

/** An item of an array or a `Set`. */
export function itemOf(type: TypeModel): Argument | undefined {
  const item = (setItemOf(type) ?? type.element)?.upperBound;
  return item && { type: item, nullable: isNullable(item) };
}
