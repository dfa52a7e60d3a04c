import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { hasModifier } from "./context.js";
import type { Member } from "./object-model.js";

export function classOf(type: TS.Type): TS.ClassDeclaration | undefined {
  return type.getSymbol()?.declarations?.find(ts.isClassDeclaration);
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
