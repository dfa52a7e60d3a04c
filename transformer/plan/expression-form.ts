// An expression, unlike a column, declares no stored form. What is known of it must say which one a type takes there.

import { classesOf, isNumeric, overlap } from "../model/codec.js";
import type { Codec, TypeModel } from "../model/model.js";
import type { Scale, ValueClasses } from "../sql/analysis.js";
import type { Scope } from "./scope.js";

export interface Expression {
  readonly classes: ValueClasses;
  readonly scales?: readonly Scale[] | undefined;
}

function dateForm(scope: Scope, { classes, scales = [] }: Expression): Codec | undefined {
  for (const scale of scales) {
    // No stored form is a Julian day. Text is refused there, since it is not a number.
    if (typeof scale === "string") return { kind: "date", unit: scale === "seconds" ? "seconds" : "text" };
    const codec = scope.column(scale)?.codec;
    if (codec?.kind === "date") return codec;
  }
  const isText = classes !== undefined && classes.length > 0 && classes.every((each) => each === "text");
  return isText ? { kind: "date", unit: "text" } : undefined;
}

/** `natural` is the form that the type has by itself. */
export function formInExpression(scope: Scope, { builtIn }: TypeModel, natural: Codec, expression: Expression): Codec {
  if (natural.kind === "date") return dateForm(scope, expression) ?? natural;
  // SQL's own truth values are 0 and 1, whatever a converter stores.
  return builtIn?.kind === "boolean" && !overlap(classesOf(natural), expression.classes) ? builtIn : natural;
}

function isAlwaysStoredByName({ database }: Scope, type: TypeModel): boolean {
  const codecs = database.entities
    .filter(({ kind }) => kind !== "view")
    .flatMap(({ columns }) => columns)
    .filter(({ property }) => property.type.builtIn?.kind === "choice" && type.isAssignableTo(property.type))
    .map(({ codec }) => codec);
  return codecs.length > 0 && codecs.every((codec) => codec.kind === "choice" && codec.byName);
}

/** Like `formInExpression`, for a value that goes in. */
export function formOfArgument(scope: Scope, type: TypeModel, natural: Codec, expression: Expression): Codec {
  const { classes } = expression;
  // A boolean that meets nothing is a condition by itself.
  if (type.builtIn?.kind === "boolean" && !classes) return type.builtIn;
  // As in `lower(state) = lower(:state)`.
  if (natural.kind === "choice" && natural.names && !classes?.some(isNumeric) && isAlwaysStoredByName(scope, type))
    return { ...natural, byName: true };
  return formInExpression(scope, type, natural, expression);
}
