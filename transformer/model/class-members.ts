import type TS from "typescript";
import type { Annotations } from "../annotations/annotation.js";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import { classRef } from "./class-ref.js";
import { hasModifier, locationOf, type ModelContext } from "./context.js";
import type { Construction } from "./model.js";
import type { Member } from "./object-model.js";

export function classOf(type: TS.Type): TS.ClassDeclaration | undefined {
  return type.getSymbol()?.declarations?.find(ts.isClassDeclaration);
}

export function constructorParameters(
  context: ModelContext,
  declaration: TS.ClassDeclaration,
): TS.ParameterDeclaration[] {
  const { checker } = context;
  const statics = checker.getTypeOfSymbol(checker.getTypeAtLocation(declaration).symbol);
  const signatures = [...statics.getConstructSignatures()].sort((a, b) => b.parameters.length - a.parameters.length);
  return (signatures[0]?.parameters ?? []).flatMap(({ valueDeclaration: node }) =>
    node && ts.isParameter(node) ? [node] : [],
  );
}

const bare = (name: string): string => name.replace(/^[_#]/, "");
const nameOf = ({ name }: TS.ParameterDeclaration): string => (ts.isIdentifier(name) ? name.text : "");
const isAccessor = ({ symbol }: Member): boolean => (symbol.flags & ts.SymbolFlags.Accessor) !== 0;
const hasFlag = ({ symbol }: Member, flag: TS.SymbolFlags): boolean => (symbol.flags & flag) !== 0;

function describesColumn({ annotations }: Member): boolean {
  return Object.keys(annotations).some((key) => /^[A-Z]/.test(key) && key !== "Ignore" && key !== "SuppressWarnings");
}

/**
 * The members of a class that hold its data. A field `_x` and an accessor `x` are one value: the one with annotations
 * is stored, else the accessor if it can be set, else the field.
 */
export function storedMembers(
  context: ModelContext,
  type: TS.Type,
  members: readonly Member[],
  owner: Annotations,
): Member[] {
  const parameters = constructorParameters(context, classOf(type)!).map(nameOf);
  const reporter = context.reporter.within(owner.suppressed);
  const candidates = members.filter(
    (each) => !each.annotations.Ignore && (each.type.identity as TS.Type).getCallSignatures().length === 0,
  );

  function isStoredAccessor(accessor: Member): boolean {
    if (!hasFlag(accessor, ts.SymbolFlags.GetAccessor)) return false;
    const field = candidates.find(({ name }) => name === `_${accessor.name}`);
    const settable = hasFlag(accessor, ts.SymbolFlags.SetAccessor);
    if (describesColumn(accessor)) return true;
    if (field) return settable && !describesColumn(field);
    return settable || parameters.some((name) => bare(name) === accessor.name);
  }

  const accessors = candidates.filter((each) => isAccessor(each) && isStoredAccessor(each));
  return candidates
    .filter((member) => {
      if (isAccessor(member)) return accessors.includes(member);
      const covered =
        bare(member.name) !== member.name &&
        members.some(
          (each) =>
            isAccessor(each) &&
            each.name === bare(member.name) &&
            (accessors.includes(each) || each.annotations.Ignore),
        );
      if (!member.name.startsWith("#")) return !covered || describesColumn(member);
      if (describesColumn(member)) reporter.report(messages.annotatedHiddenField(member.name), member.location);
      else if (owner.Entity && !covered && !accessors.some((each) => hasFlag(each, ts.SymbolFlags.SetAccessor))) {
        reporter.within(member.annotations.suppressed).report(messages.unstoredField(member.name), member.location);
      }
      return false;
    })
    .filter((member) => {
      const declaration = member.symbol.valueDeclaration;
      const lost = declaration?.getSourceFile().isDeclarationFile && hasModifier(declaration, ts.ModifierFlags.Private);
      if (lost && !member.typeLocation) reporter.report(messages.lostPrivateType(member.name), member.location);
      return !lost || member.typeLocation;
    });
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
  const parameters = constructorParameters(context, declaration).map((parameter) => {
    const name = nameOf(parameter);
    const member = members.find((each) => each.name === name) ?? members.find((each) => bare(each.name) === bare(name));
    const optional = parameter.questionToken ?? parameter.initializer ?? parameter.dotDotDotToken;
    if (!member && !optional) {
      const names = members.map((each) => each.name);
      reporter.report(messages.unmatchedConstructorParameter(className, name || "{ … }", names), locationOf(parameter));
    }
    return member?.name;
  });
  for (const member of members) {
    if (!isAccessor(member) || hasFlag(member, ts.SymbolFlags.SetAccessor) || parameters.includes(member.name))
      continue;
    reporter.report(messages.unsettable(className, member.name), member.location);
  }
  const ref = classRef(context, declaration);
  if (!ref || reporter.failed) return undefined;
  return {
    kind: "class",
    ref,
    parameters: parameters.slice(0, parameters.findLastIndex((name) => name !== undefined) + 1),
  };
}
