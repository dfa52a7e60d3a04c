// How a row becomes an instance of a class with `@RestoreFields`: its fields are set, and none of its code runs.

import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { backingField, classChain } from "./class-members.js";
import { classRef } from "./class-ref.js";
import { hasModifier, locationOf, type ModelContext } from "./context.js";
import type { Construction } from "./model.js";
import type { Member } from "./object-model.js";
import { describeType } from "./type-model.js";

function needsPrivateStorage(member: TS.ClassElement): boolean {
  const isPrivate =
    (member.name && ts.isPrivateIdentifier(member.name)) || ts.isAutoAccessorPropertyDeclaration(member);
  return isPrivate && !hasModifier(member, ts.ModifierFlags.Static);
}

export function restoredConstruction(
  context: ModelContext,
  declaration: TS.ClassDeclaration,
  members: readonly Member[],
  reporter: Reporter,
): Construction | undefined {
  const { checker } = context;
  const className = declaration.name?.text ?? "The class";
  const hidden = classChain(checker, declaration).flatMap((each) => each.members.filter(needsPrivateStorage));
  for (const member of hidden)
    reporter.report(messages.restoredPrivateMember(className, member.name!.getText()), locationOf(member));
  if (hidden.length > 0) return undefined;

  const fields = checker
    .getTypeAtLocation(declaration)
    .getProperties()
    .filter(({ flags }) => flags & ts.SymbolFlags.Property);
  const backingFields = new Map<string, string>();
  for (const member of members.filter(({ symbol }) => symbol.declarations?.some(ts.isAccessor))) {
    const field = backingField(member);
    if (field !== undefined && fields.some(({ name }) => name === field)) backingFields.set(member.name, field);
    else reporter.report(messages.restoredAccessor(className, member.name), member.location);
  }
  if (reporter.failed) return undefined;

  const filled = new Set(members.map(({ name }) => backingFields.get(name) ?? name));
  for (const field of fields) {
    if (!filled.has(field.name) && !describeType(context, checker.getTypeOfSymbol(field)).allowsUndefined)
      reporter.report(
        messages.restoredWithoutField(className, field.name),
        locationOf(field.valueDeclaration ?? declaration),
      );
  }
  const ref = classRef(context, declaration);
  return ref && !reporter.failed ? { kind: "restored", ref, backingFields } : undefined;
}
