// An expression, unlike a column, declares no stored form. What is known of it must say which one a type takes there.

import type { Meaning } from "../../runtime/schema/meaning.js";
import type { Inferred } from "../meaning/inferred.js";
import { classesOf, isNumeric, overlap, type ValueClasses } from "../meaning/storage-classes.js";
import type { Unit } from "../meaning/time-units.js";
import type { TypeModel } from "../model/model.js";
import type { Scope } from "./scope.js";

export interface Expression {
  readonly classes: ValueClasses;
  readonly meaning?: Inferred | undefined;
}

function unitOf({ classes, meaning }: Expression): Unit | undefined {
  const unit =
    meaning?.kind === "time" ? meaning.unit : meaning?.kind === "computed" ? meaning.timeSum?.unit : undefined;
  return unit ?? (classes?.length && classes.every((each) => each === "text") ? "text" : undefined);
}

/** `natural` is the meaning that the type has by itself. */
export function meaningInExpression({ builtIn }: TypeModel, natural: Meaning, expression: Expression): Meaning {
  if (natural.kind === "time") {
    const unit = unitOf(expression);
    return typeof unit === "string" && unit !== "open" ? { kind: "time", unit } : natural;
  }
  // SQL's own truth values are 0 and 1, whatever a converter stores.
  return builtIn?.kind === "boolean" && !overlap(classesOf(natural), expression.classes) ? builtIn : natural;
}

function isAlwaysStoredByName({ database }: Scope, type: TypeModel): boolean {
  const meanings = database.entities
    .filter(({ kind }) => kind !== "view")
    .flatMap(({ columns }) => columns)
    .filter(({ property }) => property.type.builtIn?.kind === "choice" && type.isAssignableTo(property.type))
    .map(({ meaning }) => meaning);
  return meanings.length > 0 && meanings.every((meaning) => meaning.kind === "choice" && meaning.byName);
}

/** Like `meaningInExpression`, for a value that goes in. */
export function meaningOfArgument(scope: Scope, type: TypeModel, natural: Meaning, expression: Expression): Meaning {
  const { classes, meaning } = expression;
  // A boolean that meets nothing is a condition by itself.
  if (type.builtIn?.kind === "boolean" && !classes) return type.builtIn;
  if (natural.kind !== "choice" || !natural.names) return meaningInExpression(type, natural, expression);
  if (meaning?.kind === "choice") return { ...natural, byName: meaning.byName ?? false };
  // As in `lower(state) = lower(:state)`.
  return !classes?.some(isNumeric) && isAlwaysStoredByName(scope, type) ? { ...natural, byName: true } : natural;
}
