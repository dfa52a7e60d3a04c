import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { hasModifier } from "./context.js";
import type { Member } from "./object-model.js";

export function classOf(type: TS.Type): TS.ClassDeclaration | undefined {
  return type.getSymbol()?.declarations?.find(ts.isClassDeclaration);
}

/** A class and those that it extends, nearest first. */
export function classChain(checker: TS.TypeChecker, declaration: TS.ClassDeclaration): TS.ClassDeclaration[] {
  const chain = new Set([declaration]);
  for (const each of chain) {
    const bases = checker.getTypeAtLocation(each).getBaseTypes() ?? [];
    for (const base of bases.flatMap((type) => (type.isIntersection() ? type.types : type)))
      chain.add(classOf(base) ?? each);
  }
  return [...chain];
}

/** The `x` of `this.x`. */
export function ownMemberName(node: TS.Node): string | undefined {
  return ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword
    ? node.name.text
    : undefined;
}

/** An expression without the parentheses and type assertions around it. */
export function unwrapped(node: TS.Expression): TS.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node);
  return isWrapper ? unwrapped(node.expression) : node;
}

/** The field that holds a member's value as it is: the member itself, or the one that its getter returns. */
export function backingField(member: Member): string | undefined {
  const getter = member.symbol.declarations?.find(ts.isGetAccessor);
  if (!getter) return member.name;
  // A .d.ts file shows no body.
  if (!getter.body) return `_${member.name}`;
  const [only, another] = getter.body.statements;
  return only && !another && ts.isReturnStatement(only) && only.expression
    ? ownMemberName(unwrapped(only.expression))
    : undefined;
}

/** `_x` and `#x` are the usual names for the field behind `x`. */
export const bareName = (name: string): string => name.replace(/^[_#]/, "");

const hasFlag = ({ symbol }: Member, flag: TS.SymbolFlags): boolean => (symbol.flags & flag) !== 0;
const isAccessor = (member: Member): boolean => hasFlag(member, ts.SymbolFlags.Accessor);
const hasSetter = (member: Member): boolean => hasFlag(member, ts.SymbolFlags.SetAccessor);
const isFunction = ({ type }: Member): boolean => (type.identity as TS.Type).getCallSignatures().length > 0;

export const isAssignable = (member: Member): boolean => !isAccessor(member) || hasSetter(member);

function describesColumn({ annotations }: Member): boolean {
  return Object.keys(annotations).some((key) => /^[A-Z]/.test(key) && key !== "Ignore" && key !== "SuppressWarnings");
}

function hasLostItsType({ symbol: { valueDeclaration: declaration }, typeLocation }: Member): boolean {
  if (!declaration?.getSourceFile().isDeclarationFile) return false;
  return !typeLocation && hasModifier(declaration, ts.ModifierFlags.Private);
}

/**
 * The members of a class that hold its data. A field `_x` and an accessor `x` are one value: the one with annotations
 * is stored, else the accessor if it can be set, else the field. `constructed` are the names that its constructor takes.
 */
export function storedMembers(
  members: readonly Member[],
  constructed: readonly string[],
  isEntity: boolean,
  reporter: Reporter,
): Member[] {
  const candidates = members.filter((each) => !each.annotations.Ignore && !isFunction(each));

  function isStoredAccessor(member: Member): boolean {
    if (!hasFlag(member, ts.SymbolFlags.GetAccessor)) return false;
    if (describesColumn(member)) return true;
    const field = candidates.find(({ name }) => name === `_${member.name}`);
    if (field) return hasSetter(member) && !describesColumn(field);
    return hasSetter(member) || constructed.some((name) => bareName(name) === member.name);
  }
  const accessors = candidates.filter(isStoredAccessor);
  const ignoredAccessors = members.filter((each) => isAccessor(each) && each.annotations.Ignore);
  const isBehindAccessor = (field: Member): boolean =>
    [...accessors, ...ignoredAccessors].some(({ name }) => name === bareName(field.name));

  function isStoredField(field: Member): boolean {
    const { name, location, annotations } = field;
    if (name.startsWith("#")) {
      if (describesColumn(field)) reporter.report(messages.annotatedHiddenField(name), location);
      else if (isEntity && !isBehindAccessor(field) && !accessors.some(hasSetter))
        reporter.within(annotations.suppressed).report(messages.unstoredField(name), location);
      return false;
    }
    return describesColumn(field) || !isBehindAccessor(field);
  }

  const stored = candidates.filter((each) => (isAccessor(each) ? accessors.includes(each) : isStoredField(each)));
  for (const { name, location } of stored.filter(hasLostItsType))
    reporter.report(messages.lostPrivateType(name), location);
  return stored.filter((each) => !hasLostItsType(each));
}
