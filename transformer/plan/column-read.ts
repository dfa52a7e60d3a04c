import { ANY_JSON, type Meaning } from "../../runtime/schema/meaning.js";
import { declarationMessages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import { meaningMessages } from "../diagnostics/meaning-messages.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import type { Problem } from "../diagnostics/problem.js";
import { Reporter } from "../diagnostics/reporter.js";
import { describeMeaning, spellValue } from "../meaning/describe.js";
import { misfitOf } from "../meaning/fit.js";
import { inAnySpelling } from "../meaning/fit-time.js";
import { alternativesOf } from "../meaning/json-shapes.js";
import { certain, doubtful, worstOf, type Misfit } from "../meaning/misfit.js";
import { classesOf, isNumeric } from "../meaning/storage-classes.js";
import { convertTime } from "../meaning/time-sql.js";
import { isTextUnit } from "../meaning/time-units.js";
import { isNullable } from "../model/leaves.js";
import type { ColumnModel, PropertyModel, TypeModel } from "../model/model.js";
import { hasOwnForm, propertyMeaning } from "../model/property-meaning.js";
import type { ResultColumn, ValueType } from "../sql/analysis.js";
import { meaningInExpression } from "./expression-meaning.js";
import { isKnownJson, madeArmsOf } from "./json-outline.js";
import { checkShape, type JsonContext } from "./json-read.js";
import { planStructure } from "./json-unions.js";
import type { Absence, ColumnRead } from "./plan.js";
import type { Scope } from "./scope.js";
import { canRead, describeClasses, isEncoded, isWrongType, readsDecoded, typeFor } from "./stored-form.js";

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

function ownMeaning(scope: Scope, { type, property }: Receiver, reporter: Reporter): Meaning | undefined {
  if (type.special && !(property && hasOwnForm(property))) return { kind: "untyped" };
  const meaning = property
    ? propertyMeaning(property, scope.database.converters, reporter)
    : scope.naturalMeaningOf(type);
  return meaning && scope.withFlags(meaning);
}

function isDeclaredBy({ property, type }: Receiver, origin: ColumnModel): boolean {
  return origin.property.identity === property?.identity && origin.property.type.identity === type.identity;
}

/** A result column, or a member of JSON that SQL makes. */
type Named = ValueType & { readonly name: string };

/** Why a meaning cannot read the column, or may not. Each arm of a choice is judged by itself. */
function readingMisfit(meaning: Meaning, column: Named): Misfit | undefined {
  const needsInteger = meaning.kind === "bigint" || meaning.kind === "boolean";
  if (needsInteger && isFloat(column)) return certain("fraction");
  const misfits = (column.arms ?? [column]).map((arm) => {
    const misfit = misfitOf(inAnySpelling(meaning, arm.meaning), arm.meaning, "stored");
    if (!misfit) return needsInteger && isFloat(arm) ? doubtful("fraction") : undefined;
    return isWrongType(misfit) || isWorthDoubting(misfit, meaning, arm) ? misfit : undefined;
  });
  return worstOf(misfits);
}

const isFloat = ({ classes, meaning }: ValueType): boolean =>
  classes?.join() === "real" && !meaning?.whole && !(meaning?.kind === "computed" && meaning.holds === "integer");

/** Where SQL computed a plain value, its author knows more than we do. Any whole number reads as a boolean. */
function isWorthDoubting({ reason }: Misfit, wanted: Meaning, { origin, meaning }: ValueType): boolean {
  if (reason === "jsonShape" || (reason === "unchecked" && wanted.kind === "choice")) return true;
  const isDeclared =
    origin !== undefined || (meaning?.kind === "choice" && !(meaning.derived && wanted.kind === "boolean"));
  return isDeclared && /^(moreMembers|unchecked|otherType|range|fraction)$/.test(reason);
}

function describeMisfit(
  misfit: Misfit,
  { type, label }: Receiver,
  column: Named,
  origin: ColumnModel | undefined,
): Problem {
  const { name, meaning, classes, arms } = column;
  const better = typeFor(column, origin);
  const fallbacks = (arms ?? []).flatMap((arm) =>
    arm.meaning?.kind === "literal" ? spellValue(arm.meaning.value) : [],
  );
  const own =
    origin?.property.type.text ??
    (meaning && !/^(computed|literal|untyped)$/.test(meaning.kind) ? describeMeaning(meaning) : undefined);
  const holds = own
    ? [own, ...fallbacks].join(" or ")
    : fallbacks.length === (arms?.length ?? -1)
      ? fallbacks.join(" or ")
      : describeClasses(classes);
  if (misfit.reason === "timeUnit" && meaning?.kind === "time" && !origin)
    return meaningMessages.timeNeedsConversion(
      name,
      holds,
      label(),
      convertTime("…", meaning.unit, "milliseconds").replace("(…)", "…"),
    );
  if (isWrongType(misfit))
    return messages.resultType(name, holds, label(), type.text, fallbacks.length > 0 ? typeFor({ classes }) : better);
  if (misfit.reason === "otherType") return meaningMessages.otherResultType(name, holds, label(), type.text);
  return meaningMessages.narrowResult(name, holds, label(), type.text, better);
}

/** The meaning under which a receiver reads a value. Reports it if that does not fit. */
export function chooseMeaning(
  scope: Scope,
  receiver: Receiver,
  column: Named,
  at: Location,
  reporter: Reporter,
): Meaning {
  const { type, property, typeLocation } = receiver;
  const origin = scope.column(column.origin);
  const hasForm = property !== undefined && hasOwnForm(property);
  const report = (misfit: Misfit | undefined): void => {
    if (!misfit) return;
    const hasFallback = column.arms?.some((arm) => arm.meaning?.kind === "literal");
    const better = typeFor(hasFallback ? { classes: column.classes } : column, hasFallback ? undefined : origin);
    const retype = typeLocation &&
      better !== type.text && { location: typeLocation, type: better + (type.allowsNull ? " | null" : "") };
    reporter.report({ ...describeMisfit(misfit, receiver, column, origin), ...(retype && { retype }) }, at);
  };
  if (origin && (isDeclaredBy(receiver, origin) || readsDecoded(origin, type))) {
    if (column.arms) report(readingMisfit(origin.meaning, column));
    return origin.meaning;
  }
  if (origin && isEncoded(origin.meaning) && !type.builtIn && !type.special && !hasForm) {
    report(certain("unrelated"));
    return origin.meaning;
  }
  const mixed = (column.mixedOrigins ?? []).flatMap((each) => scope.column(each) ?? []);
  if (mixed.some((each) => readsDecoded(each, type))) {
    const names = column.mixedOrigins!.map((each) => `${each.table}.${each.column}`);
    reporter.report(messages.mixedForms(column.name, names), at);
    return ownMeaning(scope, receiver, new Reporter()) ?? { kind: "untyped" };
  }
  let meaning = ownMeaning(scope, receiver, reporter);
  if (!meaning) return { kind: "untyped" };
  // A path gives a number or a boolean of JSON as an SQL number, not as JSON text.
  const isPathNumber =
    !origin && /^(number|boolean|choice)$/.test(column.meaning?.kind ?? "") && column.classes?.every(isNumeric);
  if (meaning.kind === "json" && isPathNumber) {
    if (!type.builtIn && alternativesOf(meaning.shape).some(({ kind }) => kind === "any" || kind === "scalar"))
      return meaning;
    meaning = type.builtIn ?? meaning;
  }
  if (!hasForm && (!origin || column.meaning?.kind === "time")) meaning = meaningInExpression(type, meaning, column);
  if (meaning.kind === "choice" && meaning.names && origin?.meaning.kind === "choice")
    meaning = { ...meaning, byName: origin.meaning.byName ?? false };
  const classes = origin?.encrypted ? classesOf(origin.meaning) : column.classes;
  report(canRead(meaning, classes) ? readingMisfit(meaning, column) : certain("kind"));
  // What SQL has spelt is no stored text, to be written back as it is.
  const isSpeltBySql = meaning.kind === "time" && isTextUnit(meaning.unit) && column.meaning?.derived;
  return isSpeltBySql ? { kind: "time", unit: "text" } : meaning;
}

/** Whether a receiver decodes the JSON of a column. A `string` keeps its text, and a converter is given that. */
function decodesJson(scope: Scope, { type, property }: Receiver, column: ValueType): boolean {
  if (!isKnownJson(column) || type.special) return false;
  if (property && hasOwnForm(property)) return property.annotations.Json !== undefined;
  const natural = scope.naturalMeaningOf(type);
  return natural ? /^(number|boolean|choice)$/.test(natural.kind) && madeArmsOf(column).length === 0 : true;
}

function planJson(
  context: JsonContext,
  receiver: Receiver,
  column: ResultColumn,
): Pick<ColumnRead, "meaning" | "json"> {
  const pairing = { name: column.name, value: column, receiver };
  if (madeArmsOf(column).length > 0) return { meaning: ANY_JSON, json: planStructure(context, pairing) };
  const { jsonObstacle } = receiver.type;
  if (jsonObstacle)
    context.reporter.report(declarationMessages.unsafeJson(column.name, jsonObstacle), context.locate());
  else checkShape(context, pairing);
  return { meaning: ANY_JSON };
}

function checkNull(scope: Scope, receiver: Receiver, column: ResultColumn, at: Location, reporter: Reporter): void {
  const { type, label, onlyWhenMatched, typeLocation } = receiver;
  const nullability = onlyWhenMatched ? column.whenMatched : column.nullability;
  if (nullability.kind === "never" || isNullable(type) || type.special) return;
  if (nullability.kind === "unknown") {
    if (nullability.doubt === undefined) return;
    const problem = messages.nullableResult(column.name, nullability.doubt, label(), type.text);
    return reporter.report({ ...problem, name: "NARROW_RESULT", ...(typeLocation && { addNullTo: typeLocation }) }, at);
  }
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
  outer: JsonContext,
  receiver: Receiver,
  column: ResultColumn,
): Pick<ColumnRead, "meaning" | "json" | "whenNull"> & { encrypted: boolean } {
  const { scope } = outer;
  const suppressed = receiver.property?.annotations.suppressed ?? [];
  const reporter = suppressed.length > 0 ? outer.reporter.within(suppressed) : outer.reporter;
  const at = outer.locate();
  checkNull(scope, receiver, column, at, reporter);
  return {
    ...(decodesJson(scope, receiver, column)
      ? planJson({ ...outer, reporter }, receiver, column)
      : { meaning: chooseMeaning(scope, receiver, column, at, reporter) }),
    whenNull: absenceOf(receiver.type),
    encrypted:
      scope.column(column.origin)?.encrypted ??
      (!column.classes && receiver.property?.annotations.Encrypted !== undefined),
  };
}
