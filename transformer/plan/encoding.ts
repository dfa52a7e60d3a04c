import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Problem } from "../diagnostics/problem.js";
import { classesOf, isNumeric, naturalCodec, overlap } from "../model/codec.js";
import type { Codec, ColumnModel, TypeModel } from "../model/model.js";
import type { Expectation, Scale } from "../sql/analysis.js";
import { formOfArgument } from "./expression-form.js";
import type { Encoding } from "./plan.js";
import type { Scope } from "./scope.js";
import { describeClasses, isEncoded, meanDifferentThings } from "./stored-form.js";

/** Whether storing such values could leave a row that its entity cannot read. */
function couldSpoil(codec: Codec, column: ColumnModel): boolean {
  const { kind } = column.codec;
  if (codec.kind === "choice" && kind === "choice") return true;
  return (
    (codec.kind === "bigint" && kind === "number") || (codec.kind === "date" && kind !== "number" && kind !== "untyped")
  );
}

function fits(codec: Codec, expects: Expectation, column: ColumnModel | undefined): boolean {
  const classes = classesOf(codec);
  // Functions and `||` convert what they get, so only text in place of a number is surely a slip.
  if (expects.use === "argument") return !expects.classes?.every(isNumeric) || overlap(classes, expects.classes);
  if (!column) return overlap(classes, expects.classes);
  if (meanDifferentThings(codec, column.codec) || (expects.use === "assigned" && couldSpoil(codec, column)))
    return false;
  return overlap(classes, classesOf(column.codec));
}

/** A plain value that goes into a column of choices is checked against them at run time. */
function guarded(codec: Codec, column: ColumnModel): Codec {
  const declared = column.codec;
  if (declared.kind !== "choice" || (codec.kind !== "string" && codec.kind !== "number")) return codec;
  return { kind: "choice", typeName: declared.typeName, values: declared.byName ? declared.names! : declared.values };
}

/** How a value of a type is bound where it meets `expects`. Without an encoding, the type cannot be bound at all. */
export function planEncoding(
  scope: Scope,
  type: TypeModel,
  label: string,
  expects: Expectation | undefined,
  scales?: readonly Scale[],
): { encoding?: Encoding; mismatch?: Problem } {
  const column = scope.column(expects?.column);
  const isStored = column !== undefined && expects!.use === "assigned";
  const stored = (codec: Codec): Encoding =>
    isStored && !column.encrypted ? { codec, affinity: column.affinity } : { codec };
  if (type.special) return { encoding: stored(column?.codec ?? { kind: "untyped" }) };
  const declared = column?.property.type;
  const isOptedOut = type.builtIn?.kind === "untyped" && !type.builtIn.only;
  if (column && column.codec.kind !== "untyped" && !isOptedOut && type.isAssignableTo(declared!)) {
    if (isStored || isEncoded(column.codec)) return { encoding: stored(column.codec) };
  }
  let codec = naturalCodec(type, scope.database.converters);
  const mismatch = (): Problem =>
    messages.parameterType(
      label,
      type.text,
      expects!.use,
      expects!.target,
      declared?.text ?? describeClasses(expects!.classes),
    );
  if (!codec) return column && isEncoded(column.codec) ? { encoding: stored(column.codec), mismatch: mismatch() } : {};
  if (!column) codec = formOfArgument(scope, type, codec, { classes: expects?.classes, scales });
  if (codec.kind === "choice" && codec.names && column?.codec.kind === "choice")
    codec = { ...codec, byName: column.codec.byName ?? false };
  if (expects && !isOptedOut && !fits(codec, expects, column)) return { encoding: stored(codec), mismatch: mismatch() };
  return { encoding: stored(isStored ? guarded(codec, column) : codec) };
}
