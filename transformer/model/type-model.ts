import type TS from "typescript";
import type { JsonShape, Meaning } from "../../runtime/schema/meaning.js";
import { ts } from "../compiler-api.js";
import { builtInMeaning } from "./built-in-meaning.js";
import { isLibrarySymbol, once, type ModelContext } from "./context.js";
import { jsonObstacle } from "./json-obstacle.js";
import { jsonShapeOf } from "./json-shape.js";
import type { ObjectModel, TypeModel } from "./model.js";
import { readObject } from "./object-model.js";

class CheckedType implements TypeModel {
  readonly allowsNull: boolean;
  readonly allowsUndefined: boolean;
  readonly identity: TS.Type;
  readonly #parts: readonly TS.Type[];
  readonly #full: TS.Type;
  readonly #context: ModelContext;

  constructor(context: ModelContext, type: TS.Type) {
    const all = type.isUnion() ? type.types : [type];
    const absent = ts.TypeFlags.Undefined | ts.TypeFlags.Void;
    const open = (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
    this.#context = context;
    this.#full = type;
    this.#parts = all.filter((part) => !(part.flags & (ts.TypeFlags.Null | absent)));
    this.allowsNull = open || all.some((part) => part.flags & ts.TypeFlags.Null);
    this.allowsUndefined = all.some((part) => part.flags & absent);
    this.identity = this.#parts.length === all.length ? type : context.checker.getNonNullableType(type);
  }

  get fullText(): string {
    return this.#context.checker.typeToString(this.#full);
  }

  get text(): string {
    return this.#context.checker.typeToString(this.identity);
  }

  get special(): TypeModel["special"] {
    if (this.#parts.length === 0 && !this.allowsNull) return "void";
    if (!(this.#full.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown))) return undefined;
    return this.#full.flags & ts.TypeFlags.Any && this.#full !== this.#context.checker.getAnyType()
      ? "unresolved"
      : "any";
  }

  readonly #builtIn = once(() => builtInMeaning(this.#context, this.#parts, () => this.#choiceName()));
  get builtIn(): Meaning | undefined {
    return this.#builtIn();
  }

  /** A name that does not depend on the order in which the checker met the literals. */
  #choiceName(): string {
    const named = this.identity.aliasSymbol ?? this.identity.getSymbol();
    return (
      named?.name ??
      this.#parts
        .map((part) => this.#context.checker.typeToString(part))
        .sort()
        .join(" | ")
    );
  }

  get element(): TypeModel | undefined {
    const { checker } = this.#context;
    const isList = checker.isArrayType(this.identity) || checker.isTupleType(this.identity);
    const element = isList ? this.identity.getNumberIndexType() : undefined;
    return element && describeType(this.#context, element);
  }

  get tuple(): TypeModel["tuple"] {
    const { checker } = this.#context;
    if (!checker.isTupleType(this.identity)) return undefined;
    const reference = this.identity as TS.TupleTypeReference;
    const { minLength, combinedFlags, elementFlags } = reference.target;
    const items = checker.getTypeArguments(reference).slice(0, elementFlags.length);
    return {
      items: items.map((item) => describeType(this.#context, item)),
      required: minLength,
      hasRest: (combinedFlags & ts.ElementFlags.Variable) !== 0,
    };
  }

  readonly #library = once(() => {
    const symbol = this.identity.getSymbol();
    const isNamed = symbol && symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class);
    if (!isNamed || !isLibrarySymbol(this.#context, symbol)) return undefined;
    const typeArguments = (this.identity as TS.TypeReference).target
      ? this.#context.checker.getTypeArguments(this.identity as TS.TypeReference)
      : [];
    return { name: symbol.name, typeArguments: typeArguments.map((each) => describeType(this.#context, each)) };
  });
  get library(): TypeModel["library"] {
    return this.#library();
  }

  get isRow(): boolean {
    const values = this.identity.flags & ts.TypeFlags.Object ? this.identity.getStringIndexType() : undefined;
    if (!values || this.identity.getProperties().length > 0) return false;
    const { builtIn, allowsNull, special } = describeType(this.#context, values);
    return special === "any" || (builtIn?.kind === "untyped" && !builtIn.only && allowsNull);
  }

  get alternatives(): TypeModel[] {
    return this.#parts.map((part) => describeType(this.#context, part));
  }

  readonly #object = once((): ObjectModel | undefined => {
    const type = this.identity;
    if (type !== this.#full) return describeType(this.#context, type).object;
    const isData =
      type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) && type.getCallSignatures().length === 0;
    const isUsers = isData && !this.builtIn && !this.element && !this.library && type.getProperties().length > 0;
    return isUsers ? readObject(this.#context, type) : undefined;
  });
  get object(): ObjectModel | undefined {
    return this.#object();
  }

  get upperBound(): TypeModel {
    const isGeneric = this.#parts.some((part) => part.isTypeParameter());
    const bound = isGeneric ? this.#context.checker.getBaseConstraintOfType(this.#full) : undefined;
    return bound ? describeType(this.#context, bound) : this;
  }

  get jsonObstacle(): string | undefined {
    return jsonObstacle(this.#context, this.identity);
  }

  readonly #jsonShape = once(() => jsonShapeOf(this.#context, this.#full));
  get jsonShape(): JsonShape {
    return this.#jsonShape();
  }

  get indexed(): TypeModel | undefined {
    const [index] = this.element || this.builtIn ? [] : this.#context.checker.getIndexInfosOfType(this.identity);
    return index && describeType(this.#context, index.type);
  }

  member(name: string): TypeModel | undefined {
    const { checker } = this.#context;
    const symbol = checker.getApparentType(this.identity).getProperty(name);
    return symbol && describeType(this.#context, checker.getTypeOfSymbol(symbol));
  }

  get memberNames(): string[] {
    return this.identity.getProperties().map(({ name }) => name);
  }

  isAssignableTo(other: TypeModel): boolean {
    const { checker } = this.#context;
    const types = [this.identity, other.identity as TS.Type] as const;
    if (types[0] === types[1] || checker.isTypeAssignableTo(...types)) return true;
    if (!types.every((each) => checker.isArrayType(each))) return false;
    return checker.isTypeAssignableTo(types[0].getNumberIndexType()!, types[1].getNumberIndexType()!);
  }
}

export function describeType(context: ModelContext, type: TS.Type): TypeModel {
  let model = context.types.get(type);
  if (!model) context.types.set(type, (model = new CheckedType(context, type)));
  return model;
}
