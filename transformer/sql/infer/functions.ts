// What SQLite's built-in functions take and give.

import type { ValueClasses } from "../../meaning/storage-classes.js";
import { BLOB, INTEGER, isWithin, NUMBER, REAL, TEXT, type Value } from "./value.js";

export interface FunctionType {
  readonly least: number;
  readonly most: number;
  readonly classes: ValueClasses | ((args: readonly Value[]) => ValueClasses);
  /** How many of its first arguments make it NULL by being NULL. */
  readonly strictIn: number;
  /** Whether other arguments than NULL can make it NULL, in a way that cannot be told from their types. */
  readonly partial: boolean | ((args: readonly Value[]) => boolean);
  /** From this position on, its arguments are numbers. */
  readonly numbersFrom?: number;
}

const MANY = Infinity;
const types = new Map<string, FunctionType>();

function define(
  names: string,
  least: number,
  most: number,
  classes: FunctionType["classes"],
  more: Partial<FunctionType> = {},
): void {
  for (const name of names.split(" "))
    types.set(name, { least, most, classes, strictIn: MANY, partial: false, ...more });
}

const neverNull = { strictIn: 0 };
const firstOnly = { strictIn: 1 };
const partial = { partial: true };
const math = { numbersFrom: 0, partial: (args: readonly Value[]) => !args.every((arg) => isWithin(arg, NUMBER)) };

function sameNumber([value]: readonly Value[]): ValueClasses {
  return value && isWithin(value, NUMBER) ? value.classes : NUMBER;
}

const mayBeBlob = ([value]: readonly Value[]): boolean => value?.classes?.includes("blob") ?? true;

function sliceClasses(args: readonly Value[]): ValueClasses {
  return !mayBeBlob(args) ? TEXT : args[0] && isWithin(args[0], BLOB) ? BLOB : undefined;
}

// Text
define("lower upper", 1, 1, TEXT);
define("trim ltrim rtrim", 1, 2, TEXT);
define("replace", 3, 3, TEXT);
// A slice of an empty blob is NULL.
define("substr substring", 2, 3, sliceClasses, { partial: mayBeBlob, numbersFrom: 1 });
define("length octet_length", 1, 1, INTEGER);
define("instr glob", 2, 2, INTEGER);
define("like", 2, 3, INTEGER);
define("match", 2, 2, INTEGER, partial);
define("unicode", 1, 1, INTEGER, partial);
define("unistr", 1, 1, TEXT);
define("hex quote unistr_quote typeof", 1, 1, TEXT, neverNull);
define("unhex", 1, 2, BLOB, partial);
define("char", 0, MANY, TEXT, neverNull);
define("concat", 1, MANY, TEXT, neverNull);
define("concat_ws", 2, MANY, TEXT, firstOnly);
define("printf format", 0, MANY, TEXT, { ...firstOnly, ...partial });

// Numbers
define("abs", 1, 1, sameNumber, { numbersFrom: 0 });
define("round", 1, 2, REAL, { numbersFrom: 0 });
define("sign", 1, 1, INTEGER, math);
define("ceil ceiling floor trunc", 1, 1, sameNumber, math);
define("atan asinh cos cosh degrees exp radians sin sinh tan tanh", 1, 1, REAL, math);
define("atan2", 2, 2, REAL, math);
define("acos acosh asin atanh ln log10 log2 sqrt", 1, 1, REAL, { ...math, ...partial });
define("log", 1, 2, REAL, { ...math, ...partial });
define("mod pow power", 2, 2, REAL, { ...math, ...partial });
define("pi", 0, 0, REAL);
define("random changes total_changes last_insert_rowid", 0, 0, INTEGER);
define("randomblob zeroblob", 1, 1, BLOB, { ...neverNull, numbersFrom: 0 });

// Dates
define("date time datetime strftime", 0, MANY, TEXT, partial);
define("julianday", 0, MANY, REAL, partial);
define("unixepoch", 0, MANY, NUMBER, partial);
define("timediff", 2, 2, TEXT, partial);
define("current_date current_time current_timestamp", 0, 0, TEXT);

// JSON
for (const [json, classes] of [
  ["json", TEXT],
  ["jsonb", BLOB],
] as const) {
  define(json, 1, 1, classes);
  define(`${json}_array ${json}_object`, 0, MANY, classes, neverNull);
  define(`${json}_set ${json}_insert ${json}_replace ${json}_array_insert`, 0, MANY, classes, firstOnly);
  define(`${json}_patch`, 2, 2, classes);
  define(`${json}_remove`, 0, MANY, classes, { ...firstOnly, ...partial });
  define(`${json}_extract`, 0, MANY, (args) => (args.length > 2 ? classes : undefined), { ...firstOnly, ...partial });
  define(`${json}_group_array`, 1, 1, classes, neverNull);
  define(`${json}_group_object`, 2, 2, classes, neverNull);
}
define("json_quote", 1, 1, TEXT, neverNull);
define("json_pretty", 1, 2, TEXT, firstOnly);
define("json_type", 1, 2, TEXT);
define("json_array_length", 1, 2, INTEGER);
define("json_error_position", 1, 1, INTEGER);
define("json_valid", 1, 2, INTEGER, firstOnly);

// Those that pass on one of their arguments. Their results are worked out in `calls.ts`.
define("coalesce iif if", 2, MANY, undefined, neverNull);
define("ifnull", 2, 2, undefined, neverNull);
define("nullif likelihood", 2, 2, undefined, firstOnly);
define("likely unlikely", 1, 1, undefined);
define("min max", 1, MANY, undefined);

// Aggregates and window functions. For these, `strictIn` says whether they can be NULL at all.
define("count", 0, 1, INTEGER, neverNull);
define("total", 1, 1, REAL, neverNull);
define("sum", 1, 1, sameNumber);
define("avg", 1, 1, REAL);
define("group_concat", 1, 2, TEXT);
define("string_agg", 2, 2, TEXT);
define("row_number rank dense_rank", 0, 0, INTEGER, neverNull);
define("ntile", 1, 1, INTEGER, { ...neverNull, numbersFrom: 0 });
define("percent_rank cume_dist", 0, 0, REAL, neverNull);
define("lag lead", 1, 3, undefined);
define("first_value last_value", 1, 1, undefined);
define("nth_value", 2, 2, undefined);

// Full-text search
define("bm25", 1, MANY, REAL, neverNull);
define("highlight", 4, 4, TEXT, neverNull);
define("snippet", 6, 6, TEXT, neverNull);
define("fts5 fts5_insttoken", 1, 1, undefined, { ...neverNull, ...partial });
define("fts5_locale fts5_get_locale sqlite_log", 2, 2, undefined, { ...neverNull, ...partial });

// About SQLite itself
define("sqlite_version sqlite_source_id fts5_source_id", 0, 0, TEXT);
define("sqlite_compileoption_used", 1, 1, INTEGER);
define("sqlite_compileoption_get", 1, 1, TEXT, { ...neverNull, ...partial });
define("subtype", 1, 1, INTEGER, neverNull);

/** By name in lower case. */
export const functionTypes: ReadonlyMap<string, FunctionType> = types;

export function classesOfCall({ classes }: FunctionType, args: readonly Value[]): ValueClasses {
  return typeof classes === "function" ? classes(args) : classes;
}

const AGGREGATES = /^(count|total|sum|avg|group_concat|string_agg|jsonb?_group_(array|object))$/;

export function isAggregateFunction(name: string, argumentCount: number): boolean {
  return AGGREGATES.test(name) || (argumentCount === 1 && (name === "min" || name === "max"));
}
