// A property that is declared again, to narrow its type or give it a value, is still the same column.

import type TS from "typescript";
import { noAnnotations, type Annotations } from "../annotations/annotation.js";
import { ts } from "../compiler-api.js";
import { annotationsOf, type ModelContext } from "./context.js";

/** The properties of the same name in the bases of the type that holds a declaration. */
function overriddenBy({ checker }: ModelContext, declaration: TS.Declaration, name: string): TS.Symbol[] {
  const owner = ts.isParameter(declaration) ? declaration.parent.parent : declaration.parent;
  const hasBases = (ts.isClassDeclaration(owner) || ts.isInterfaceDeclaration(owner)) && owner.heritageClauses;
  const bases = hasBases ? (checker.getTypeAtLocation(owner).getBaseTypes() ?? []) : [];
  return bases.flatMap((base) => base.getProperty(name) ?? []);
}

/** The nearer one of each annotation wins. One that says what kind of property this is replaces them all. */
function merge(nearer: Annotations, farther: Annotations): Annotations {
  if (farther === noAnnotations || nearer.Ignore || nearer.Embedded || nearer.Relation) return nearer;
  if (farther.Ignore && Object.keys(nearer).length > Object.keys(noAnnotations).length) return nearer;
  return {
    ...farther,
    ...nearer,
    suppressed: [...nearer.suppressed, ...farther.suppressed],
    otherTags: [...nearer.otherTags, ...farther.otherTags],
    damaged: nearer.damaged || farther.damaged,
  };
}

export function propertyAnnotations(
  context: ModelContext,
  symbol: TS.Symbol,
  seen = new Set<TS.Symbol>(),
): Annotations {
  const declarations = symbol.declarations ?? [];
  if (seen.has(symbol)) return noAnnotations;
  seen.add(symbol);
  const [only] = declarations;
  if (only && declarations.length === 1 && overriddenBy(context, only, symbol.name).length === 0)
    return annotationsOf(context, declarations, "property");
  // A getter and its setter are one declaration; those of an intersection or a merged interface are several.
  const groups = declarations.every(ts.isAccessor) ? [declarations] : declarations.map((each) => [each]);
  const overridden = declarations.flatMap((each) => overriddenBy(context, each, symbol.name));
  return [
    ...groups.map((group) => annotationsOf(context, group, "property")),
    ...overridden.map((each) => propertyAnnotations(context, each, seen)),
  ].reduce(merge);
}
