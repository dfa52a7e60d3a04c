import type { ColumnRef, Nullability, Scale, StorageClass, ValueClasses } from "../analysis.js";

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
  /** The units that it has kept through a computation. */
  readonly scales?: readonly Scale[];
  /** The offsets of the parameters that were added or subtracted to make it, and so share its unit. */
  readonly summands?: readonly number[];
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

/** A new value, as a literal or a function makes it. */
export function computed(classes: ValueClasses, nullability: Nullability): Value {
  return { classes, nullability, origins: NONE, parameters: NONE, computed: true, nullFrom: NONE };
}

export const UNKNOWN_VALUE = computed(undefined, UNKNOWN);

export function nullValue(reason: string): Value {
  return { ...computed(NONE, possible(reason)), computed: false };
}

export function numberValue(classes: ValueClasses, constant: number): Value {
  return { ...computed(classes, NEVER), constant, nonZero: constant !== 0 };
}

export function withNullability(value: Value, nullability: Nullability): Value {
  return { ...value, nullability, nullFrom: nullability.kind === "never" ? NONE : value.nullFrom };
}

/** Of something that is NULL when any of these is. */
export function anyNull(nullabilities: readonly Nullability[]): Nullability {
  return (
    nullabilities.find(({ kind }) => kind === "possible") ?? nullabilities.find(({ kind }) => kind !== "never") ?? NEVER
  );
}

export const nullabilityOf = (values: readonly Value[]): Nullability =>
  anyNull(values.map((value) => value.nullability));

/** The result of an operation that gives NULL for a NULL operand, and by itself as `own` says. */
export function strict(classes: ValueClasses, operands: readonly Value[], own: Nullability = NEVER): Value {
  const nullability = anyNull([nullabilityOf(operands), own]);
  let nullFrom: readonly number[] = NONE;
  for (const operand of operands) if (operand.nullFrom.length > 0) nullFrom = nullFrom.concat(operand.nullFrom);
  return { classes, nullability, origins: NONE, parameters: NONE, computed: true, nullFrom };
}

export const distinct = <T>(items: readonly T[]): readonly T[] => (items.length < 2 ? items : [...new Set(items)]);

/** A value that is one of several, unchanged. */
export function oneOf(arms: readonly Value[]): Value {
  if (arms.length === 1) return arms[0]!;
  const known = arms.every((arm) => arm.classes);
  return {
    classes: known ? ALL.filter((name) => arms.some((arm) => arm.classes!.includes(name))) : undefined,
    nullability: nullabilityOf(arms),
    origins: distinct(arms.flatMap((arm) => arm.origins)),
    parameters: distinct(arms.flatMap((arm) => arm.parameters)),
    computed: arms.some((arm) => arm.computed),
    nullFrom: distinct(arms.flatMap((arm) => arm.nullFrom)),
    nonZero: arms.every((arm) => arm.nonZero || arm.classes?.length === 0),
    scales: distinct(arms.flatMap((arm) => arm.scales ?? NONE)),
    summands: distinct(arms.flatMap((arm) => arm.summands ?? NONE)),
  };
}

/** The first of several values that is not NULL. */
export function firstNotNull(arms: readonly Value[]): Value {
  const kinds = arms.map((arm) => arm.nullability.kind);
  const nullability = kinds.includes("never") ? NEVER : kinds.includes("unknown") ? UNKNOWN : nullabilityOf(arms);
  return { ...oneOf(arms), nullability, nullFrom: NONE };
}

export function isWithin(value: Value, classes: readonly StorageClass[]): boolean {
  return value.classes?.every((name) => classes.includes(name)) ?? false;
}

/** The column whose stored form a value has, unless its columns disagree. */
export function originOf({ origins }: Value): ColumnRef | undefined {
  const [first] = origins;
  return first && origins.every((origin) => origin.storedAs === first.storedAs) ? toRef(first) : undefined;
}

export const toRef = ({ table, column }: ColumnRef): ColumnRef => ({ table, column });
export const describeColumn = ({ table, column }: ColumnRef): string => `${table}.${column}`;
