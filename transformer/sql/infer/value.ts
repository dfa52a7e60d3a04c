import type { BinaryExpr, Expr } from "sqlite3-parser";
import { ANY_JSON } from "../../../runtime/schema/meaning.js";
import type { Affinity } from "../../../runtime/schema/schema.js";
import { computedAs, spellsNumber, type Inferred } from "../../meaning/inferred.js";
import type { StorageClass, ValueClasses } from "../../meaning/storage-classes.js";
import type { ColumnRef, MadeJson, Nullability } from "../analysis.js";
import type { ParsedSql } from "../syntax/parse.js";

/** An expression, and the statement or view that it is written in. */
export interface Site<Node extends Expr = Expr> {
  readonly expr: Node;
  readonly parsed: ParsedSql;
}

/** A value that a JSON function is given. */
export interface JsonArgument {
  readonly value: Value;
  readonly site?: Site;
}

/** A table's column, with what decides whether two columns can be read alike. */
export interface Origin extends ColumnRef {
  readonly storedAs: string | undefined;
}

/** What is known of an expression. */
export interface Value {
  readonly classes: ValueClasses;
  readonly nullability: Nullability;
  /** The columns whose values it passes on unchanged. */
  readonly origins: readonly Origin[];
  /** The offsets of the parameters whose values it passes on unchanged. */
  readonly parameters: readonly number[];
  /** It can also be something else than one of those, or NULL. */
  readonly computed: boolean;
  /** The offsets of the parameters in which a NULL makes it NULL. */
  readonly nullFrom: readonly number[];
  /** It is not zero, unless it is NULL. */
  readonly nonZero?: boolean;
  readonly constant?: number;
  /** Without one, it means no more than its classes say. Ask `meaningOf`. */
  readonly meaning?: Inferred;
  /** The offsets of the `Date` parameters that it is made of, which take the unit of what it meets. */
  readonly openTimes: readonly number[];
  /** For a choice: the values that it can give, but for NULL. None of them is a choice itself. */
  readonly arms?: readonly Value[];
  readonly json?: MadeJson<JsonArgument>;
  readonly site?: Site;
  /** That of the column or the CAST that it simply is. */
  readonly affinity?: Affinity;
  /** It is compared under another collation than BINARY. */
  readonly isCollated?: boolean;
  /** A `number` column that it is computed from, which holds integers and fractions alike. */
  readonly untypedNumber?: ColumnRef;
  /** A division on the way to it, which drops the fraction when that column holds an integer. */
  readonly integerDivision?: Site<BinaryExpr>;
}

export const INTEGER: readonly StorageClass[] = ["integer"];
export const REAL: readonly StorageClass[] = ["real"];
export const NUMBER: readonly StorageClass[] = ["integer", "real"];
export const TEXT: readonly StorageClass[] = ["text"];
export const BLOB: readonly StorageClass[] = ["blob"];
const ALL: readonly StorageClass[] = ["integer", "real", "text", "blob"];

export const NEVER: Nullability = { kind: "never" };
export const UNKNOWN: Nullability = { kind: "unknown" };
export const possible = (reason: string): Nullability => ({ kind: "possible", reason });

const NONE: readonly never[] = [];

/** A new value, as a literal or a function makes it. It has every member, since V8 copies one shape fastest. */
export function computed(classes: ValueClasses, nullability: Nullability): Value {
  return {
    classes,
    nullability,
    origins: NONE,
    parameters: NONE,
    computed: true,
    nullFrom: NONE,
    nonZero: undefined,
    constant: undefined,
    meaning: undefined,
    openTimes: NONE,
    arms: undefined,
    json: undefined,
    site: undefined,
    affinity: undefined,
    isCollated: undefined,
    untypedNumber: undefined,
    integerDivision: undefined,
  };
}

export const UNKNOWN_VALUE = computed(undefined, UNKNOWN);

export function nullValue(reason: string): Value {
  return { ...computed(NONE, possible(reason)), computed: false };
}

export function numberValue(classes: ValueClasses, constant: number): Value {
  return {
    ...computed(classes, NEVER),
    constant,
    nonZero: constant !== 0,
    meaning: { kind: "literal", value: constant },
  };
}

export function withNullability(value: Value, nullability: Nullability): Value {
  return { ...value, nullability, nullFrom: nullability.kind === "never" ? NONE : value.nullFrom };
}

/** Of something that is NULL when any of these is. */
export function anyNull(nullabilities: readonly Nullability[]): Nullability {
  const find = (test: (nullability: Nullability) => unknown): Nullability | undefined => nullabilities.find(test);
  return find(({ kind }) => kind === "possible") ?? find(doubtOf) ?? find(({ kind }) => kind !== "never") ?? NEVER;
}

export const doubtOf = (nullability: Nullability): string | undefined =>
  nullability.kind === "unknown" ? nullability.doubt : undefined;

export const nullabilityOf = (values: readonly Value[]): Nullability =>
  anyNull(values.map((value) => value.nullability));

/** The result of an operation that gives NULL for a NULL operand, and by itself as `own` says. */
export function strict(classes: ValueClasses, operands: readonly Value[], own: Nullability = NEVER): Value {
  const nullability = anyNull([nullabilityOf(operands), own]);
  let nullFrom: readonly number[] = NONE;
  for (const operand of operands) if (operand.nullFrom.length > 0) nullFrom = nullFrom.concat(operand.nullFrom);
  return { ...computed(classes, nullability), nullFrom };
}

export const distinct = <T>(items: readonly T[]): readonly T[] => (items.length < 2 ? items : [...new Set(items)]);

/** A UNION of many views can have any number of arms. Past this many, they are not told apart. */
const MAX_ARMS = 200;

/** What a choice means as a whole. A literal or a parameter among its arms is a fallback, and has no say. */
function commonMeaning(arms: readonly Value[]): Inferred | undefined {
  const times = arms.filter(({ meaning }) => meaning?.kind === "time");
  const time = times.find(({ origins }) => origins.length > 0) ?? times.find(({ openTimes }) => openTimes.length === 0);
  if (times.length > 0) return (time ?? times[0]!).meaning;
  const telling = arms.filter((arm) => arm.meaning?.kind !== "literal" && !isBareParameter(arm));
  const [first, ...others] = telling.map(({ meaning }) => meaning);
  const isSame = (other: Inferred | undefined): boolean =>
    other === first || JSON.stringify(other) === JSON.stringify(first);
  if (first && first.kind !== "computed" && others.every(isSame)) return first;
  if (telling.length > 0 && telling.every(({ meaning }) => meaning?.kind === "json"))
    return { ...ANY_JSON, derived: true };
  const isDigits = ({ meaning }: Value): boolean =>
    meaning?.kind === "computed"
      ? meaning.holds === "digits"
      : meaning?.kind === "literal" && spellsNumber(`${meaning.value}`);
  return arms.every((arm) => isDigits(arm) && isWithin(arm, TEXT)) ? computedAs("digits") : undefined;
}

/** A value that is one of several, unchanged. */
export function oneOf(values: readonly Value[]): Value {
  if (values.length === 1) return values[0]!;
  const known = values.every((value) => value.classes);
  const classes = known ? ALL.filter((name) => values.some((value) => value.classes!.includes(name))) : undefined;
  const arms = distinct(values.flatMap(armsOf));
  const first = <Key extends keyof Value>(key: Key): Value[Key] | undefined =>
    values.find((value) => value[key])?.[key];
  return {
    ...computed(classes, nullabilityOf(values)),
    origins: distinct(values.flatMap((value) => value.origins)),
    parameters: distinct(values.flatMap((value) => value.parameters)),
    computed: values.some((value) => value.computed),
    nullFrom: distinct(values.flatMap((value) => value.nullFrom)),
    nonZero: values.every((value) => value.nonZero || value.classes?.length === 0),
    meaning: arms.length > 0 ? commonMeaning(arms) : undefined,
    openTimes: distinct(values.flatMap((value) => value.openTimes)),
    arms: arms.length <= MAX_ARMS ? arms : undefined,
    // SQLite may give a compound the affinity of any of its arms.
    affinity: first("affinity"),
    isCollated: first("isCollated"),
    untypedNumber: first("untypedNumber"),
    integerDivision: first("integerDivision"),
  };
}

/** The first of several values that is not NULL. */
export function firstNotNull(arms: readonly Value[]): Value {
  const all = arms.map((arm) => arm.nullability);
  const unknown = all.filter(({ kind }) => kind === "unknown");
  const nullability = all.some(({ kind }) => kind === "never")
    ? NEVER
    : (unknown.find((each) => !doubtOf(each)) ?? unknown[0] ?? nullabilityOf(arms));
  return { ...oneOf(arms), nullability, nullFrom: NONE };
}

export function isWithin(value: Value, classes: readonly StorageClass[]): boolean {
  return value.classes?.every((name) => classes.includes(name)) ?? false;
}

/** Whether it is known to be a whole number, be it an integer or a float. */
export function isWhole(value: Value): boolean {
  const { meaning, arms } = value;
  if (isWithin(value, INTEGER)) return true;
  if (arms) return arms.every(isWhole);
  if (meaning?.kind === "computed") return meaning.holds === "integer";
  if (meaning?.kind === "literal") return Number.isInteger(meaning.value);
  if (meaning?.kind === "choice") return meaning.values.every(Number.isInteger);
  if (meaning?.kind === "time" && meaning.unit === "open") return value.parameters.length > 0;
  return !!meaning && (meaning.kind === "bigint" || meaning.kind === "boolean" || !!meaning.whole);
}

/** A parameter that is passed on as it is. Its type is checked against its place when the method is planned. */
export const isBareParameter = (value: Value): boolean =>
  value.parameters.length > 0 && !value.computed && value.origins.length === 0;

/** The values that a choice can give, but for NULL; any other value alone. */
export const armsOf = (value: Value): readonly Value[] => value.arms ?? (value.classes?.length === 0 ? [] : [value]);

/** The column whose stored form a value has, unless its columns disagree. */
export function originOf({ origins }: Value): ColumnRef | undefined {
  const [first] = origins;
  return first && origins.every((origin) => origin.storedAs === first.storedAs) ? toRef(first) : undefined;
}

export const toRef = ({ table, column }: ColumnRef): ColumnRef => ({ table, column });
export const describeColumn = ({ table, column }: ColumnRef): string => `${table}.${column}`;
