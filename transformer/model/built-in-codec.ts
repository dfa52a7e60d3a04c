import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { isLibrarySymbol, type ModelContext } from "./context.js";
import type { Codec, Primitive } from "./model.js";

type Kind = Primitive | "date" | "buffer";

/** A brand is passed over. */
function kindOf(context: ModelContext, type: TS.Type): Kind | undefined {
  if (type.isIntersection()) return type.types.map((part) => kindOf(context, part)).find(Boolean);
  if (type.flags & ts.TypeFlags.StringLike) return "string";
  if (type.flags & ts.TypeFlags.NumberLike) return "number";
  if (type.flags & ts.TypeFlags.BigIntLike) return "bigint";
  if (type.flags & ts.TypeFlags.BooleanLike) return "boolean";
  const symbol = type.getSymbol();
  if (symbol?.name === "Buffer" && type.getProperty("readInt32LE")) return "buffer";
  if (symbol?.name === "Date" && isLibrarySymbol(context, symbol)) return "date";
  if (symbol?.name === "Uint8Array" && isLibrarySymbol(context, symbol)) return "blob";
  return undefined;
}

function isChoice(type: TS.Type): type is TS.StringLiteralType | TS.NumberLiteralType {
  return type.isStringLiteral() || type.isNumberLiteral();
}

function enumOf(type: TS.Type): TS.EnumDeclaration | undefined {
  const declaration = type.flags & ts.TypeFlags.EnumLiteral ? type.getSymbol()?.declarations?.[0] : undefined;
  if (declaration && ts.isEnumMember(declaration)) return declaration.parent;
  return declaration && ts.isEnumDeclaration(declaration) ? declaration : undefined;
}

function choiceCodec(
  context: ModelContext,
  parts: readonly (TS.StringLiteralType | TS.NumberLiteralType)[],
  typeName: string,
): Codec {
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
    names: members.map(({ name }) => name),
  };
}

/** `parts` are the members of a union, without `null` and `undefined`. */
export function builtInCodec(
  context: ModelContext,
  parts: readonly TS.Type[],
  typeName: () => string,
): Codec | undefined {
  if (parts.length === 0) return undefined;
  if (parts.every(isChoice)) return choiceCodec(context, parts, typeName());
  const kinds = [...new Set(parts.map((part) => kindOf(context, part)))];
  if (kinds.length === 1) {
    const [kind] = kinds;
    if (kind === "date") return { kind, unit: "milliseconds" };
    return kind === "buffer" ? { kind: "blob", asBuffer: true } : kind && { kind };
  }
  const only = (["string", "number", "bigint", "blob"] as const).filter((kind) => kinds.includes(kind));
  if (only.length < kinds.length || parts.some(isChoice)) return undefined;
  return only.length === 4 ? { kind: "untyped" } : { kind: "untyped", only };
}
