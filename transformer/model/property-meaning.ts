import type { Meaning } from "../../runtime/schema/meaning.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { withoutNull } from "../meaning/json-shapes.js";
import { unitOfStoreAs } from "../meaning/time-forms.js";
import type { ConverterModel, PropertyModel, TypeModel } from "./model.js";

export function isSameType(left: TypeModel, right: TypeModel): boolean {
  return !left.special && !right.special && left.isAssignableTo(right) && right.isAssignableTo(left);
}

function convertersFor(type: TypeModel, converters: readonly ConverterModel[]): ConverterModel[] {
  const identical = converters.filter(({ value }) => value.identity === type.identity);
  if (identical.length > 0) return identical;
  // TypeScript takes a number and a numeric enum for each other, and a converter should not.
  return converters.filter(({ value }) => value.builtIn?.kind === type.builtIn?.kind && isSameType(value, type));
}

const converterMeaning = ({ member, stored }: ConverterModel): Meaning => ({ kind: "converter", member, stored });

/** How a value of this type is stored when nothing else says so. With several converters there is no telling. */
export function naturalMeaning(type: TypeModel, converters: readonly ConverterModel[]): Meaning | undefined {
  const [only, another] = convertersFor(type, converters);
  return only && !another ? converterMeaning(only) : type.builtIn;
}

export function hasOwnForm({ annotations: { Json, ColumnInfo } }: PropertyModel): boolean {
  return Json !== undefined || ColumnInfo?.options.storeAs !== undefined || ColumnInfo?.options.converter !== undefined;
}

function storedAs(builtIn: Meaning | undefined, form: string): Meaning | undefined {
  const unit = unitOfStoreAs(form);
  if (builtIn?.kind === "time" && unit) return { kind: "time", unit };
  if (builtIn?.kind !== "choice" || !builtIn.names) return undefined;
  if (form === "flags") return builtIn.values.every(Number.isSafeInteger) ? { ...builtIn, flags: true } : undefined;
  return form === "name" ? { ...builtIn, byName: true } : form === "value" ? builtIn : undefined;
}

/** How a property is stored, by its annotations or else its type. Reports why it cannot be. */
export function propertyMeaning(
  property: PropertyModel,
  converters: readonly ConverterModel[],
  reporter: Reporter,
): Meaning | undefined {
  const { name, type, location } = property;
  const { Json, ColumnInfo } = property.annotations;
  const { storeAs, converter } = ColumnInfo?.options ?? {};
  const fail = (...report: Parameters<Reporter["report"]>): undefined => void reporter.report(...report);
  if (type.special === "unresolved") return undefined;
  if ([Json, storeAs, converter].filter(Boolean).length > 1) return fail(messages.severalForms(name), location);
  if (Json) {
    const obstacle = type.jsonObstacle;
    return obstacle
      ? fail(messages.unsafeJson(name, obstacle), location)
      : { kind: "json", shape: withoutNull(type.jsonShape) };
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
      ? converterMeaning(named)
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
  const meaning = naturalMeaning(type, converters);
  return meaning || property.annotations.damaged ? meaning : fail(messages.unstorable(name, type.text), location);
}
