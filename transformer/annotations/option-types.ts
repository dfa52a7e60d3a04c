import { annotationMessages as messages } from "../diagnostics/annotation-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { Literal } from "./literal.js";

/** Gives the plain value of a literal, or reports why it has none. `label` names the option in messages. */
export interface OptionType<T> {
  (literal: Literal, label: string, reporter: Reporter): T | undefined;
  /** These three tell an editor what to offer. */
  readonly keywords?: readonly string[];
  readonly item?: OptionType<unknown>;
  readonly members?: Members;
}

function refuse(literal: Literal, label: string, expected: string, reporter: Reporter): undefined {
  reporter.report(messages.wrongValue(label, expected), literal.location);
  return undefined;
}

export const text: OptionType<string> = (literal, label, reporter) =>
  literal.kind === "string" ? literal.source.text : refuse(literal, label, "a string", reporter);

export const name: OptionType<string> = (literal, label, reporter) =>
  literal.kind === "string" && /^[^\0]+$/.test(literal.source.text)
    ? literal.source.text
    : refuse(literal, label, "a name in quotes", reporter);

/** SQL text. A number or boolean stands for itself. */
export const sqlText: OptionType<string> = (literal, label, reporter) => {
  if (literal.kind === "number" || literal.kind === "boolean") return String(Number(literal.value));
  if (literal.kind === "string" && literal.source.text.trim() !== "") return literal.source.text;
  return refuse(literal, label, `SQL in a string; the empty text is "''"`, reporter);
};

export const flag: OptionType<boolean> = (literal, label, reporter) =>
  literal.kind === "boolean" ? literal.value : refuse(literal, label, "true or false", reporter);

/** Versions must fit `PRAGMA user_version`. */
export const positiveInteger: OptionType<number> = (literal, label, reporter) =>
  literal.kind === "number" && Number.isInteger(literal.value) && literal.value >= 1 && literal.value < 2 ** 31
    ? literal.value
    : refuse(literal, label, "a whole number from 1 to 2147483647", reporter);

export function keyword<const K extends string>(...keywords: K[]): OptionType<K> {
  const read: OptionType<K> = (literal, label, reporter) => {
    const given = text(literal, label, reporter);
    if (given === undefined) return undefined;
    const found = keywords.find((candidate) => candidate.toUpperCase() === given.toUpperCase());
    if (found === undefined) reporter.report(messages.unknownKeyword(label, given, keywords), insideQuotes(literal));
    return found;
  };
  return Object.assign(read, { keywords });
}

/** The place of a string's content, which a quick fix replaces. */
export function insideQuotes(literal: Literal): Literal["location"] {
  const { start, end } = literal.location;
  return literal.kind === "string" && end - start > 2
    ? { ...literal.location, start: start + 1, end: end - 1 }
    : literal.location;
}

export function listOf<T>(item: OptionType<T>, least = 0): OptionType<readonly T[]> {
  const read: OptionType<readonly T[]> = (literal, label, reporter) => {
    if (literal.kind !== "array") return refuse(literal, label, "an array", reporter);
    if (literal.items.length < least) return refuse(literal, label, "an array that is not empty", reporter);
    const items = literal.items.map((each) => item(each, `each of ${label}`, reporter));
    return items.includes(undefined) ? undefined : (items as T[]);
  };
  return Object.assign(read, { item });
}

export function recordOf<T>(member: OptionType<T>): OptionType<Readonly<Record<string, T>>> {
  return (literal, label, reporter) => {
    if (literal.kind !== "object") return refuse(literal, label, "an object", reporter);
    const entries = literal.entries.map(({ key, value }) => [key, member(value, `${label}.${key}`, reporter)] as const);
    return entries.some(([, value]) => value === undefined)
      ? undefined
      : (Object.fromEntries(entries) as Record<string, T>);
  };
}

type Members = Readonly<Record<string, OptionType<unknown>>>;
type ValuesOf<M extends Members> = { readonly [K in keyof M]: NonNullable<ReturnType<M[K]>> };

export type OptionsType<T> = OptionType<T> & { readonly members: Members };

/** A faulty member that is not required is left out, so that one slip causes one error. */
export function options<M extends Members, const R extends keyof M & string = never>(
  members: M,
  ...required: R[]
): OptionsType<Partial<ValuesOf<M>> & Pick<ValuesOf<M>, R>> {
  const read: OptionType<never> = (literal, label, reporter) => {
    if (literal.kind !== "object") return refuse(literal, label, "an object, as in { name: value }", reporter);
    const values = new Map<string, unknown>();
    const scope = reporter.within();
    for (const { key, keyLocation, value } of literal.entries) {
      if (!Object.hasOwn(members, key))
        scope.report(messages.unknownOption(label, key, Object.keys(members)), keyLocation);
      else if (values.has(key)) scope.report(messages.repeatedOption(key), keyLocation);
      else values.set(key, members[key]!(value, key, scope));
    }
    const missing = required.filter((key) => values.get(key) === undefined);
    if (missing.length === 0) {
      const sound: Record<string, unknown> = {};
      for (const [key, value] of values) if (value !== undefined) sound[key] = value;
      return sound as never;
    }
    if (!scope.failed) scope.report(messages.missingOption(label, missing), literal.location);
    return undefined;
  };
  return Object.assign(read, { members });
}
