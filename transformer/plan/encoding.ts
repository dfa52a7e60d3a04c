// How a value of a declared type is bound where it meets a column or an expression, and whether the two fit.

import { storedValues, type Meaning } from "../../runtime/schema/meaning.js";
import { meaningMessages } from "../diagnostics/meaning-messages.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Problem } from "../diagnostics/problem.js";
import { describeMeaning, spellValue } from "../meaning/describe.js";
import { misfitOf } from "../meaning/fit.js";
import { inAnySpelling } from "../meaning/fit-time.js";
import type { Inferred } from "../meaning/inferred.js";
import type { Misfit, Use } from "../meaning/misfit.js";
import { classesOf, isNumeric, overlap } from "../meaning/storage-classes.js";
import { convertTime } from "../meaning/time-sql.js";
import { scaleOf } from "../meaning/time-units.js";
import type { ColumnModel, TypeModel } from "../model/model.js";
import type { Expectation, ParameterUse } from "../sql/analysis.js";
import { meaningOfArgument } from "./expression-meaning.js";
import type { Encoding } from "./plan.js";
import type { Scope } from "./scope.js";
import { describeClasses, isEncoded, isWrongType } from "./stored-form.js";

/** Where a value is bound. */
export type Destination = Pick<ParameterUse, "expects" | "meets">;

export interface PlannedEncoding {
  /** Absent if the type cannot be bound at all. */
  readonly encoding?: Encoding;
  readonly problem?: Problem | undefined;
  /** The type that would mend the problem. */
  readonly betterType?: string | undefined;
}

const useOf = (expects: Expectation | undefined): Use =>
  expects?.use === "assigned" ? "stored" : expects?.isOrdered ? "ordered" : "equated";

/** No check at run time could make up for these. */
function wouldSpoil({ reason }: Misfit, given: Meaning): boolean {
  return reason === "range" || (given.kind === "choice" && (reason === "moreMembers" || reason === "otherType"));
}

/** A plain value may stand for a stored one. Whether the column can read it back is then checked as it is bound. */
function guarded(meaning: Meaning, { meaning: declared }: ColumnModel): Encoding {
  if (meaning.kind !== "string" && meaning.kind !== "number") return { meaning };
  if (declared.kind === "choice") {
    const { typeName, flags } = declared;
    return { meaning: { kind: "choice", typeName, values: storedValues(declared), ...(flags && { flags }) } };
  }
  return /^(time|json|bigint|boolean)$/.test(declared.kind) ? { meaning, readsAs: declared } : { meaning };
}

/** The SQL that makes of a `Date` parameter what no `Date` is bound as, such as a Julian day or a month. */
function conversionOf(label: string, met: Inferred): string | undefined {
  if (met.kind === "computed") return met.timePart && `strftime(${spellValue(met.timePart.format)}, ${label})`;
  const scale = met.kind === "time" ? scaleOf(met.unit) : undefined;
  if (met.kind !== "time" || !scale) return undefined;
  if (met.asText && (scale.julian || met.unit === "seconds"))
    return `strftime('${scale.julian ? "%J" : "%s"}', ${label})`;
  return met.asText ? undefined : convertTime(label, scale.julian ? "text" : "milliseconds", met.unit);
}

export function planEncoding(
  scope: Scope,
  type: TypeModel,
  label: string,
  { expects, meets }: Destination,
): PlannedEncoding {
  const column = scope.column(expects?.column);
  const isStored = column !== undefined && expects!.use === "assigned";
  const stored = (encoding: Encoding): Encoding =>
    isStored && !column.encrypted ? { ...encoding, affinity: column.affinity } : encoding;
  if (type.special) return { encoding: stored({ meaning: column?.meaning ?? { kind: "untyped" } }) };
  const declared = column?.property.type;
  const isOptedOut = type.builtIn?.kind === "untyped" && !type.builtIn.only;
  if (column && column.meaning.kind !== "untyped" && !isOptedOut && type.isAssignableTo(declared!)) {
    if (isStored || isEncoded(column.meaning)) return { encoding: stored({ meaning: column.meaning }) };
  }

  const wanted = column?.meaning ?? meets;
  const holds = (): string =>
    declared?.text ??
    (meets?.kind === "computed" || !meets ? describeClasses(expects?.classes) : describeMeaning(meets));
  const wrongType = (encoding: Encoding): PlannedEncoding => {
    const [use, target] = [expects?.use ?? "argument", expects?.target ?? "a date function"];
    const sql = encoding.meaning.kind === "time" && meets && !column ? conversionOf(label, meets) : undefined;
    const problem = sql
      ? meaningMessages.dateNeedsConversion(label, use, target, describeMeaning(meets!), sql)
      : messages.parameterType(label, type.text, use, target, holds());
    return { encoding, problem, betterType: declared?.text };
  };
  let meaning = scope.naturalMeaningOf(type);
  if (!meaning && column && isEncoded(column.meaning)) return wrongType(stored({ meaning: column.meaning }));
  if (!meaning) return meets?.kind === "json" && !type.jsonObstacle ? { encoding: { meaning: meets } } : {};
  if (!column) meaning = meaningOfArgument(scope, type, meaning, { classes: expects?.classes, meaning: meets });
  if (meaning.kind === "choice" && meaning.names && column?.meaning.kind === "choice")
    meaning = { ...meaning, byName: column.meaning.byName ?? false };
  const encoding = stored(isStored ? guarded(meaning, column) : { meaning });
  if (isOptedOut) return { encoding };

  // Functions and `||` convert what they get, so only text in place of a number is surely a slip.
  const isConverted = !expects || (expects.use === "argument" && !expects.classes?.every(isNumeric));
  const classes = column ? classesOf(column.meaning) : expects?.classes;
  if (!isConverted && !overlap(classesOf(meaning), classes)) return wrongType(encoding);
  const misfit =
    isConverted && meaning.kind !== "time"
      ? undefined
      : misfitOf(wanted, inAnySpelling(meaning, wanted), useOf(expects));
  if (!misfit || (column && expects!.use === "argument")) return { encoding };
  if (isWrongType(misfit) || (isStored && wouldSpoil(misfit, meaning))) return wrongType(encoding);
  // Unlike a number or a string, a bigint cannot be tried against the column as it is bound.
  if (isStored && meaning.kind === "bigint" && misfit.reason === "unchecked")
    return {
      encoding,
      problem: meaningMessages.uncheckedParameter(label, type.text, expects!.target, holds()),
      betterType: declared?.text,
    };
  if (misfit.reason !== "otherType") return { encoding };
  const problem = meaningMessages.otherParameterType(label, type.text, expects!.target, holds());
  return { encoding, problem, betterType: declared?.text };
}
