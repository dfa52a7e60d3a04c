// How a row becomes an instance: through the constructor, and then by assignment.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { changeOnRead } from "./changed-on-read.js";
import { bareName, classChain, isAssignable } from "./class-members.js";
import { classRef } from "./class-ref.js";
import {
  annotationsOf,
  hasModifier,
  locationOf,
  wholeLocationOf,
  withoutReports,
  type ModelContext,
} from "./context.js";
import type { Construction, TypeModel } from "./model.js";
import type { Member } from "./object-model.js";
import { restoredConstruction } from "./restored-construction.js";
import { describeType } from "./type-model.js";

export interface ConstructorParameter {
  /** `{ … }` for a pattern. */
  readonly name: string;
  readonly location: Location;
  readonly type: TypeModel;
  readonly optional: boolean;
}

/** Of the overload that has the most. */
export function constructorParameters(context: ModelContext, declaration: TS.ClassDeclaration): ConstructorParameter[] {
  const { checker } = context;
  const statics = checker.getTypeOfSymbol(checker.getTypeAtLocation(declaration).symbol);
  const [longest] = statics.getConstructSignatures().toSorted((a, b) => b.parameters.length - a.parameters.length);
  return (longest?.parameters ?? []).flatMap((symbol) => {
    const node = symbol.valueDeclaration;
    if (!node || !ts.isParameter(node)) return [];
    return {
      name: ts.isIdentifier(node.name) ? node.name.text : "{ … }",
      location: locationOf(node),
      type: describeType(context, checker.getTypeOfSymbol(symbol)),
      optional: Boolean(node.questionToken ?? node.initializer ?? node.dotDotDotToken),
    };
  });
}

/** A type parameter of the class takes whatever the property has. */
function accepts(context: ModelContext, parameter: TypeModel, { type }: Member): boolean {
  const isGeneric = (each: TS.Type): boolean =>
    (each.flags & ts.TypeFlags.Instantiable) !== 0 ||
    (each.isUnionOrIntersection() && each.types.some(isGeneric)) ||
    [
      ...(each.aliasTypeArguments ?? []),
      ...((each as TS.TypeReference).target ? context.checker.getTypeArguments(each as TS.TypeReference) : []),
    ].some((argument) => argument.isTypeParameter());
  return type.isAssignableTo(parameter) || isGeneric(parameter.identity as TS.Type);
}

/** The members that go into a parameter such as `init: { id: number; name: string }`, if they can make one. */
function membersOfObject(context: ModelContext, { type }: ConstructorParameter, members: readonly Member[]): Member[] {
  if (!type.object) return [];
  const given = members.filter((member) => {
    const wanted = type.member(member.name);
    return wanted && accepts(context, wanted, member);
  });
  const isMet = (name: string): boolean =>
    given.some((each) => each.name === name) || type.member(name)!.allowsUndefined;
  return type.memberNames.every(isMet) ? given : [];
}

interface Argument {
  readonly passed: string | readonly string[] | undefined;
  /** The properties that need no assignment afterwards. */
  readonly settles: readonly string[];
}

function argumentFor(
  context: ModelContext,
  className: string,
  parameter: ConstructorParameter,
  members: readonly Member[],
  reporter: Reporter,
): Argument {
  const { name, type, optional, location } = parameter;
  const member =
    members.find((each) => each.name === name) ?? members.find((each) => bareName(each.name) === bareName(name));
  if (member && accepts(context, type, member)) return { passed: member.name, settles: [member.name] };
  if (optional) return { passed: undefined, settles: [] };
  const parts = membersOfObject(context, parameter, members);
  if (parts.length > 0) {
    // A constructor need not use what it takes as optional.
    const settled = parts.filter((each) => !type.member(each.name)!.allowsUndefined || !isAssignable(each));
    return { passed: parts.map((each) => each.name), settles: settled.map((each) => each.name) };
  }
  const known = members.map((each) => each.name);
  reporter.report(
    member
      ? messages.constructorParameterType(className, name, type.text, member.type.text)
      : messages.unmatchedConstructorParameter(className, name, known),
    location,
  );
  return { passed: undefined, settles: member ? [member.name] : [] };
}

export function classConstruction(
  context: ModelContext,
  declaration: TS.ClassDeclaration,
  members: readonly Member[],
): Construction | undefined {
  const reporter = context.reporter.within();
  const className = declaration.name?.text ?? "The class";
  if (hasModifier(declaration, ts.ModifierFlags.Abstract))
    reporter.report(messages.abstractRow(className), locationOf(declaration));
  const annotations = classChain(context.checker, declaration).map((each) =>
    annotationsOf(withoutReports(context), [each], "type"),
  );
  if (annotations.some(({ RestoreFields }) => RestoreFields))
    return restoredConstruction(context, declaration, members, reporter);
  const args = constructorParameters(context, declaration).map((parameter) =>
    argumentFor(context, className, parameter, members, reporter),
  );
  const constructed = args.flatMap(({ settles }) => settles);
  for (const member of members) {
    if (!isAssignable(member) && !constructed.includes(member.name))
      reporter.report(messages.unsettable(className, member.name), member.location);
  }
  const ref = classRef(context, declaration);
  if (!ref || reporter.failed) return undefined;
  const parameters = args.map(({ passed }) => passed);
  const construction = {
    kind: "class",
    ref,
    parameters: parameters.slice(0, parameters.findLastIndex(Boolean) + 1),
    constructed,
  } as const;
  const suppressed = annotations.flatMap((each) => each.suppressed);
  for (const member of members) {
    const change = changeOnRead(context.checker, declaration, construction, member);
    if (change)
      reporter
        .within([...suppressed, ...member.annotations.suppressed])
        .report(messages.changedOnRead(className, member.name), wholeLocationOf(change));
  }
  return construction;
}
