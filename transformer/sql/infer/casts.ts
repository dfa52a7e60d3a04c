import type { CastExpr } from "sqlite3-parser";
import type { Affinity } from "../../../runtime/schema/schema.js";
import { kindsOf, withAffinity } from "../../meaning/affinity.js";
import { computedAs } from "../../meaning/inferred.js";
import type { ValueClasses } from "../../meaning/storage-classes.js";
import { isTextUnit } from "../../meaning/time-units.js";
import { checkNumeric, keepingUnit } from "./arithmetic.js";
import type { Context } from "./context.js";
import { meaningOf, settleTimes } from "./meanings.js";
import { BLOB, INTEGER, isWhole, NUMBER, REAL, strict, TEXT, type Value } from "./value.js";

export function inferCast(expr: CastExpr, operand: Value, context: Context): Value {
  const affinity = affinityOfType(expr);
  const result = { ...strict(CAST_CLASSES[affinity], [operand]), affinity };
  if (affinity === "BLOB") return result;
  if (affinity === "TEXT") {
    settleTimes(context, operand, { kind: "time", unit: "milliseconds" });
    const meaning = meaningOf(operand, context);
    const asText = meaning && meaning.kind !== "converter" && !operand.arms ? withAffinity(meaning, "TEXT") : undefined;
    // Text stays what it was.
    if (meaning?.kind === "converter" && meaning.stored.kind === "string")
      return { ...result, meaning: meaning.stored };
    if (
      meaning &&
      !operand.arms &&
      /^(string|choice)$/.test(meaning.kind) &&
      kindsOf(meaning)?.every((kind) => kind === "text")
    )
      return { ...result, meaning };
    const isKept = asText && /^(time|json|computed)$/.test(asText.kind) && kindsOf(asText)?.includes("text");
    return isKept ? { ...result, meaning: { ...asText, wasNumber: false, derived: true } } : result;
  }
  // A time in text would become its year.
  const own = meaningOf(operand, context);
  if (own?.kind === "time" && isTextUnit(own.unit)) checkNumeric(context, { value: operand, place: expr.expr });
  const isExact = affinity !== "INTEGER" && isWhole(operand);
  const { untypedNumber, integerDivision } = affinity === "INTEGER" ? result : operand;
  const number = { ...result, untypedNumber, integerDivision, meaning: isExact ? computedAs("integer") : undefined };
  return keepingUnit(operand, number, context);
}

const CAST_CLASSES: Readonly<Record<Affinity, ValueClasses>> = { INTEGER, TEXT, BLOB, REAL, NUMERIC: NUMBER };

/** SQLite's rules for the affinity of a type's name. */
function affinityOfType({ typeName }: CastExpr): Affinity {
  const name = typeName?.name.toUpperCase() ?? "";
  if (name.includes("INT")) return "INTEGER";
  if (/CHAR|CLOB|TEXT/.test(name)) return "TEXT";
  if (name.includes("BLOB")) return "BLOB";
  return /REAL|FLOA|DOUB/.test(name) ? "REAL" : "NUMERIC";
}
