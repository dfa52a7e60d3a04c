import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { isLibrarySymbol, type ModelContext } from "./context.js";

/** Generic types can unfold for ever. */
const MAX_DEPTH = 24;

/** Finds a part of a type that does not come back from `JSON.parse(JSON.stringify(value))`. */
export function jsonObstacle(context: ModelContext, root: TS.Type): string | undefined {
  const { checker } = context;
  const seen = new Set<TS.Type>();

  function search(type: TS.Type, path: string, depth: number): string | undefined {
    if (seen.has(type) || depth > MAX_DEPTH) return undefined;
    seen.add(type);
    const found = (): string => `${checker.typeToString(type)}${path && ` at ${path.replace(/^\./, "")}`}`;
    const first = <T>(items: readonly T[], look: (item: T) => string | undefined): string | undefined =>
      items.reduce<string | undefined>((result, item) => result ?? look(item), undefined);

    if (type.flags & (ts.TypeFlags.BigIntLike | ts.TypeFlags.ESSymbolLike)) return found();
    if (type.isIntersection() && type.types.some((part) => part.flags & (ts.TypeFlags.String | ts.TypeFlags.Number))) {
      return undefined;
    }
    if (type.isUnionOrIntersection()) return first(type.types, (part) => search(part, path, depth));
    if (!(type.flags & ts.TypeFlags.Object)) return undefined;
    if (checker.isArrayType(type) || checker.isTupleType(type)) {
      const items = checker.getTypeArguments(type as TS.TypeReference);
      const holdsUndefined = items[0]?.isUnion() && items[0].types.some((part) => part.flags & ts.TypeFlags.Undefined);
      if (holdsUndefined && checker.isArrayType(type)) return found();
      return first(items, (item) => search(item, `${path}[]`, depth + 1));
    }
    const symbol = type.getSymbol();
    const isBuiltIn = symbol && symbol.flags & ts.SymbolFlags.Interface && isLibrarySymbol(context, symbol);
    if (isBuiltIn || type.getCallSignatures().length > 0 || (symbol && symbol.flags & ts.SymbolFlags.Class))
      return found();
    return (
      first(type.getProperties(), (each) => search(checker.getTypeOfSymbol(each), `${path}.${each.name}`, depth + 1)) ??
      first(checker.getIndexInfosOfType(type), (index) => search(index.type, `${path}[]`, depth + 1))
    );
  }

  return search(root, "", 0);
}
