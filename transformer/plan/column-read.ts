import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { Reporter } from "../diagnostics/reporter.js";
import { classesOf, hasOwnForm, naturalCodec, propertyCodec } from "../model/codec.js";
import { isNullable } from "../model/leaves.js";
import type { Codec, ColumnModel, PropertyModel, TypeModel } from "../model/model.js";
import type { ResultColumn } from "../sql/analysis.js";
import { formInExpression } from "./expression-form.js";
import type { Absence } from "./plan.js";
import type { Scope } from "./scope.js";
import { canRead, describeClasses, isEncoded, meanDifferentThings, readsDecoded, typeFor } from "./stored-form.js";

/** Something that takes the value of one column: a property, or a whole row. */
export interface Receiver {
  readonly type: TypeModel;
  readonly property?: PropertyModel;
  /** For messages. */
  readonly label: () => string;
  /** Of its written type, where the editor can add `| null`. */
  readonly typeLocation?: Location | undefined;
  /** It is read only in the rows for which its outer join found a match. */
  readonly onlyWhenMatched: boolean;
}

export function absenceOf(type: TypeModel): Absence {
  return type.allowsNull ? "null" : type.allowsUndefined ? "undefined" : "fail";
}

function ownCodec(scope: Scope, { type, property }: Receiver, reporter: Reporter): Codec | undefined {
  const { converters } = scope.database;
  if (type.special && !(property && hasOwnForm(property))) return { kind: "untyped" };
  return property ? propertyCodec(property, converters, reporter) : naturalCodec(type, converters);
}

function isDeclaredBy({ property, type }: Receiver, origin: ColumnModel): boolean {
  return origin.property.identity === property?.identity && origin.property.type.identity === type.identity;
}

function chooseCodec(scope: Scope, receiver: Receiver, column: ResultColumn, at: Location, reporter: Reporter): Codec {
  const { type, property, label } = receiver;
  const origin = scope.column(column.origin);
  if (origin && (isDeclaredBy(receiver, origin) || readsDecoded(origin, type))) return origin.codec;
  const classes = origin?.encrypted ? classesOf(origin.codec) : column.classes;
  const mismatch = (): void => {
    const holds = origin ? origin.property.type.text : describeClasses(classes);
    reporter.report(messages.resultType(column.name, holds, label(), type.text, typeFor(classes, origin)), at);
  };
  if (origin && isEncoded(origin.codec) && !type.builtIn && !type.special && !(property && hasOwnForm(property))) {
    mismatch();
    return origin.codec;
  }
  const mixed = (column.mixedOrigins ?? []).flatMap((each) => scope.column(each) ?? []);
  if (mixed.some((each) => readsDecoded(each, type))) {
    const names = column.mixedOrigins!.map((each) => `${each.table}.${each.column}`);
    reporter.report(messages.mixedForms(column.name, names), at);
    return ownCodec(scope, receiver, new Reporter()) ?? { kind: "untyped" };
  }
  let codec = ownCodec(scope, receiver, reporter);
  if (!codec) return { kind: "untyped" };
  if (!origin && !(property && hasOwnForm(property))) codec = formInExpression(scope, type, codec, column);
  if (codec.kind === "choice" && codec.names && origin?.codec.kind === "choice")
    codec = { ...codec, byName: origin.codec.byName ?? false };
  if (!canRead(codec, classes) || (origin && meanDifferentThings(codec, origin.codec))) mismatch();
  return codec;
}

function checkNull(scope: Scope, receiver: Receiver, column: ResultColumn, at: Location, reporter: Reporter): void {
  const { type, label, onlyWhenMatched, typeLocation } = receiver;
  const nullability = onlyWhenMatched ? column.whenMatched : column.nullability;
  if (nullability.kind !== "possible" || isNullable(type) || type.special) return;
  const origin = scope.column(column.origin);
  // The columns of an optional embedded object are NULL only all together.
  if (onlyWhenMatched && origin && !origin.notNull && !isNullable(origin.property.type)) return;
  reporter.report(
    {
      ...messages.nullableResult(column.name, nullability.reason, label(), type.text),
      ...(typeLocation && { addNullTo: typeLocation }),
    },
    at,
  );
}

/** Decides how a column reaches its receiver, and reports what does not fit. */
export function planColumn(
  scope: Scope,
  receiver: Receiver,
  column: ResultColumn,
  at: Location,
  outer: Reporter,
): { codec: Codec; whenNull: Absence; encrypted: boolean } {
  const suppressed = receiver.property?.annotations.suppressed ?? [];
  const reporter = suppressed.length > 0 ? outer.within(suppressed) : outer;
  checkNull(scope, receiver, column, at, reporter);
  return {
    codec: chooseCodec(scope, receiver, column, at, reporter),
    whenNull: absenceOf(receiver.type),
    encrypted:
      scope.column(column.origin)?.encrypted ??
      (!column.classes && receiver.property?.annotations.Encrypted !== undefined),
  };
}
