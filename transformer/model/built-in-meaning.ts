import type TS from "typescript";
import type { Brand, Meaning, Primitive } from "../../runtime/schema/meaning.js";
import { ts } from "../compiler-api.js";
import { isLibrarySymbol, type ModelContext } from "./context.js";

type Kind = Primitive | "time" | "buffer";

/** For `Readonly<Date>` and the like, the interface whose members were mapped. */
function classBehind(context: ModelContext, type: TS.Type): TS.Symbol | undefined {
  if (!((type as TS.ObjectType).objectFlags & ts.ObjectFlags.Mapped)) return type.getSymbol();
  const [telling] = ["getTime", "readInt32LE", "subarray"].flatMap(
    (name) => type.getProperty(name)?.declarations ?? [],
  );
  const owner = telling?.parent;
  return owner && ts.isInterfaceDeclaration(owner) ? context.checker.getSymbolAtLocation(owner.name) : undefined;
}

/** A brand is passed over. */
function kindOf(context: ModelContext, type: TS.Type): Kind | undefined {
  if (type.isIntersection()) return type.types.map((part) => kindOf(context, part)).find(Boolean);
  if (type.flags & ts.TypeFlags.StringLike) return "string";
  if (type.flags & ts.TypeFlags.NumberLike) return "number";
  if (type.flags & ts.TypeFlags.BigIntLike) return "bigint";
  if (type.flags & ts.TypeFlags.BooleanLike) return "boolean";
  const symbol = classBehind(context, type);
  if (symbol?.name === "Buffer" && type.getProperty("readInt32LE")) return "buffer";
  if (symbol?.name === "Date" && isLibrarySymbol(context, symbol)) return "time";
  if (symbol?.name === "Uint8Array" && isLibrarySymbol(context, symbol)) return "blob";
  return undefined;
}

/** The marker properties of `number & { __brand: "user" }`. Those of ts-room's own types make no brand. */
function brandOf(context: ModelContext, type: TS.Type, name: () => string): Brand | undefined {
  const { checker } = context;
  const markers = type.isIntersection() ? type.types.filter((part) => part.flags & ts.TypeFlags.Object) : [];
  const tags = markers
    .flatMap((marker) => marker.getProperties())
    .filter((property) => !isLibrarySymbol(context, property))
    .map(
      (property) => `${checker.symbolToString(property)}: ${checker.typeToString(checker.getTypeOfSymbol(property))}`,
    );
  return tags.length > 0 ? { name: name(), tags: tags.sort() } : undefined;
}

function isChoice(type: TS.Type): type is TS.StringLiteralType | TS.NumberLiteralType {
  return type.isStringLiteral() || type.isNumberLiteral();
}

function enumOf(type: TS.Type): TS.EnumDeclaration | undefined {
  const declaration = type.flags & ts.TypeFlags.EnumLiteral ? type.getSymbol()?.declarations?.[0] : undefined;
  if (declaration && ts.isEnumMember(declaration)) return declaration.parent;
  return declaration && ts.isEnumDeclaration(declaration) ? declaration : undefined;
}

function choiceMeaning(
  context: ModelContext,
  parts: readonly (TS.StringLiteralType | TS.NumberLiteralType)[],
  typeName: string,
): Meaning {
  const values = parts.map((part) => part.value);
  const declaration = enumOf(parts[0]!);
  if (!declaration || parts.some((part) => enumOf(part) !== declaration)) {
    // TypeScript orders a union by when it first met each literal, which generated code must not depend on.
    return { kind: "choice", typeName, values: values.sort((left, right) => (String(left) < String(right) ? -1 : 1)) };
  }
  const members = declaration.members
    .map((member) => ({ name: (member.name as TS.Identifier).text, value: context.checker.getConstantValue(member)! }))
    .filter(({ value }) => values.includes(value));
  return {
    kind: "choice",
    typeName,
    values: members.map(({ value }) => value),
    enumName: declaration.name.text,
    names: members.map(({ name }) => name),
  };
}

/** `parts` are the members of a union, without `null` and `undefined`. */
export function builtInMeaning(
  context: ModelContext,
  parts: readonly TS.Type[],
  typeName: () => string,
): Meaning | undefined {
  if (parts.length === 0) return undefined;
  if (parts.every(isChoice)) return choiceMeaning(context, parts, typeName());
  const kinds = [...new Set(parts.map((part) => kindOf(context, part)))];
  if (kinds.length === 1) {
    const [kind] = kinds;
    if (kind === "time") return { kind, unit: "milliseconds" };
    if (kind === "buffer") return { kind: "blob", asBuffer: true };
    if (kind === "boolean" || kind === "blob" || kind === undefined) return kind && { kind };
    const brand = parts.length === 1 ? brandOf(context, parts[0]!, typeName) : undefined;
    return { kind, ...(brand && { brand }) };
  }
  const only = (["string", "number", "bigint", "blob"] as const).filter((kind) => kinds.includes(kind));
  if (only.length < kinds.length || parts.some(isChoice)) return undefined;
  return only.length === 4 ? { kind: "untyped" } : { kind: "untyped", only };
}
