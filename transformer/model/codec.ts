import type { Affinity } from "../../runtime/schema/schema.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { StorageClass, ValueClasses } from "../sql/analysis.js";
import type { Codec, ConverterModel, Primitive, PropertyModel, TypeModel } from "./model.js";

export function isSameType(left: TypeModel, right: TypeModel): boolean {
  return !left.special && !right.special && left.isAssignableTo(right) && right.isAssignableTo(left);
}

function convertersFor(type: TypeModel, converters: readonly ConverterModel[]): ConverterModel[] {
  const identical = converters.filter(({ value }) => value.identity === type.identity);
  if (identical.length > 0) return identical;
  // TypeScript takes a number and a numeric enum for each other, and a converter should not.
  return converters.filter(({ value }) => value.builtIn?.kind === type.builtIn?.kind && isSameType(value, type));
}

const converterCodec = ({ member, stored }: ConverterModel): Codec => ({ kind: "converter", member, stored });

/** How a value of this type is stored when nothing else says so. With several converters there is no telling. */
export function naturalCodec(type: TypeModel, converters: readonly ConverterModel[]): Codec | undefined {
  const [only, another] = convertersFor(type, converters);
  return only && !another ? converterCodec(only) : type.builtIn;
}

export function hasOwnForm({ annotations: { Json, ColumnInfo } }: PropertyModel): boolean {
  return Json !== undefined || ColumnInfo?.options.storeAs !== undefined || ColumnInfo?.options.converter !== undefined;
}

function storedAs(builtIn: Codec | undefined, form: string): Codec | undefined {
  if (builtIn?.kind === "date" && (form === "milliseconds" || form === "seconds" || form === "text")) {
    return { kind: "date", unit: form };
  }
  if (builtIn?.kind !== "choice" || !builtIn.names) return undefined;
  return form === "name" ? { ...builtIn, byName: true } : form === "value" ? builtIn : undefined;
}

/** How a property is stored, by its annotations or else its type. Reports why it cannot be. */
export function propertyCodec(
  property: PropertyModel,
  converters: readonly ConverterModel[],
  reporter: Reporter,
): Codec | undefined {
  const { name, type, location } = property;
  const { Json, ColumnInfo } = property.annotations;
  const { storeAs, converter } = ColumnInfo?.options ?? {};
  const fail = (...report: Parameters<Reporter["report"]>): undefined => void reporter.report(...report);
  if (type.special === "unresolved") return undefined;
  if ([Json, storeAs, converter].filter(Boolean).length > 1) return fail(messages.severalForms(name), location);
  if (Json) {
    const obstacle = type.jsonObstacle;
    return obstacle ? fail(messages.unsafeJson(name, obstacle), location) : { kind: "json" };
  }
  if (converter !== undefined) {
    const named = converters.find(({ member }) => member === converter);
    const at = optionLocation(ColumnInfo!, "converter");
    if (!named)
      return fail(
        messages.unknownConverter(
          converter,
          converters.map(({ member }) => member),
        ),
        at,
      );
    return isSameType(named.value, type)
      ? converterCodec(named)
      : fail(messages.wrongConverter(converter, named.value.text, type.text), at);
  }
  if (storeAs !== undefined) {
    return (
      storedAs(type.builtIn, storeAs) ??
      fail(messages.wrongStoreAs(storeAs, type.text), optionLocation(ColumnInfo!, "storeAs"))
    );
  }
  const matching = convertersFor(type, converters).map(({ member }) => member);
  if (matching.length > 1) return fail(messages.ambiguousConverter(type.text, matching), location);
  const codec = naturalCodec(type, converters);
  return codec || property.annotations.damaged ? codec : fail(messages.unstorable(name, type.text), location);
}

const PRIMITIVE_CLASSES: Readonly<Record<Primitive, readonly StorageClass[]>> = {
  string: ["text"],
  number: ["integer", "real"],
  bigint: ["integer"],
  boolean: ["integer"],
  blob: ["blob"],
};

export function storedValues(codec: Codec & { kind: "choice" }): readonly (string | number)[] {
  return codec.byName ? codec.names! : codec.values;
}

/** What a codec hands to SQLite. */
export function classesOf(codec: Codec): ValueClasses {
  switch (codec.kind) {
    case "date":
      return codec.unit === "text" ? ["text"] : ["integer"];
    case "choice":
      return [
        ...new Set(
          storedValues(codec).map((value) =>
            typeof value === "string" ? "text" : Number.isInteger(value) ? "integer" : "real",
          ),
        ),
      ];
    case "json":
      return ["text"];
    case "converter":
      return classesOf(codec.stored);
    case "untyped":
      return codec.only && [...new Set(codec.only.flatMap((kind) => PRIMITIVE_CLASSES[kind]))];
    default:
      return PRIMITIVE_CLASSES[codec.kind];
  }
}

export const isNumeric = (each: StorageClass): boolean => each === "integer" || each === "real";

/** Whether a value of one side could be a value of the other. SQLite compares integers and reals as numbers. */
export function overlap(left: ValueClasses, right: ValueClasses): boolean {
  if (!left?.length || !right?.length) return true;
  return left.some((each) => right.includes(each) || (isNumeric(each) && right.some(isNumeric)));
}

export function defaultAffinity(codec: Codec): Affinity {
  const classes = classesOf(codec);
  if (classes?.every(isNumeric)) return "INTEGER";
  return classes?.every((each) => each === "text") ? "TEXT" : "BLOB";
}

/** The part of a column's identity that says how its values are encoded. */
export function storedForm(codec: Codec, encrypted: boolean): string | undefined {
  const forms: string[] = [];
  if (codec.kind === "date" && codec.unit !== "milliseconds") forms.push(codec.unit);
  if (codec.kind === "choice" && codec.byName) forms.push("name");
  if (codec.kind === "json") forms.push("json");
  if (codec.kind === "converter") forms.push(`converter:${codec.member}`);
  if (encrypted) forms.push("encrypted");
  return forms.join("+") || undefined;
}
