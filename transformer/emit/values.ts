import { storedValues, type Meaning, type TimeUnit } from "../../runtime/schema/meaning.js";
import { SPELLINGS, type TextTimeUnit } from "../../runtime/schema/time-spellings.js";
import { classesOf } from "../meaning/storage-classes.js";
import type { ColumnRead, Encoding } from "../plan/plan.js";
import { readJsonStructure } from "./json.js";
import type { Emitter } from "./module.js";
import { access, arrow, camelCase, data, string } from "./syntax.js";

const DATE_SUFFIX: Readonly<Partial<Record<TimeUnit, string>>> = {
  milliseconds: "Date",
  seconds: "DateSeconds",
  text: "DateText",
};
const PRIMITIVE_SUFFIX = {
  string: "String",
  number: "Number",
  bigint: "Bigint",
  boolean: "Boolean",
  blob: "Blob",
} as const;

/** How the names of a unit's reader and writer end, and their further arguments. */
function dateCodec({ module }: Emitter, unit: TimeUnit): [suffix: string, ...more: string[]] {
  const suffix = DATE_SUFFIX[unit];
  if (suffix) return [suffix];
  const spelling = SPELLINGS.get(unit as TextTimeUnit);
  return ["DateSpelt", module.constant("timeForm", data({ unit, ...(spelling && { spelling }) }))];
}

function choicesOf({ module }: Emitter, meaning: Meaning & { kind: "choice" }): string {
  const lists = meaning.byName ? [meaning.values, storedValues(meaning)] : [meaning.values];
  return module.constant(
    camelCase(/^\w+$/.test(meaning.typeName) ? meaning.typeName : "literal", "choices"),
    module.call(meaning.flags ? "flags" : "choices", string(meaning.typeName), ...lists.map(data)),
  );
}

/** Checks a value that is there, and gives its stored form. */
export function writeValue(emitter: Emitter, encoding: Encoding, value: string, label: string): string {
  const stored = encode(emitter, encoding, value, label);
  if (!encoding.readsAs) return stored;
  const read = arrow(["value"], decode(emitter, encoding.readsAs, "value", label, false));
  return emitter.module.call("readable", stored, string(label), read);
}

function encode(emitter: Emitter, { meaning, affinity }: Encoding, value: string, label: string): string {
  const { module } = emitter;
  const write = (suffix: string, ...more: string[]): string =>
    module.call(`write${suffix}`, value, string(label), ...more);
  const makesIntegers = affinity === "INTEGER" || affinity === "NUMERIC";
  switch (meaning.kind) {
    case "string":
      return write(makesIntegers || affinity === "REAL" ? "NonNumericString" : "String");
    case "number":
      return write(makesIntegers ? "Integer" : "Number");
    case "time":
      return write(...dateCodec(emitter, meaning.unit));
    case "choice":
      return write("Choice", choicesOf(emitter, meaning));
    case "json":
      return write("Json");
    case "untyped":
      return write("Untyped");
    case "converter": {
      const converted = module.call("toColumn", value, string(label), access(emitter.database, meaning.member));
      return writeValue(emitter, { meaning: meaning.stored, ...(affinity && { affinity }) }, converted, label);
    }
    default:
      return write(PRIMITIVE_SUFFIX[meaning.kind]);
  }
}

export function decode(
  emitter: Emitter,
  meaning: Meaning,
  stored: string,
  column: string,
  allowsNull: boolean,
): string {
  const { module } = emitter;
  const read = (suffix: string, ...more: string[]): string =>
    module.call(`read${suffix}`, stored, string(column), ...more);
  switch (meaning.kind) {
    case "time":
      return read(...dateCodec(emitter, meaning.unit));
    case "choice":
      return read("Choice", choicesOf(emitter, meaning));
    case "json":
      return allowsNull ? read("Json", "true") : read("Json");
    case "untyped":
      return meaning.only
        ? read("Untyped", data(meaning.only.map((kind) => (kind === "blob" ? "object" : kind))))
        : read("Untyped");
    case "converter":
      return module.call(
        "fromColumn",
        decode(emitter, meaning.stored, stored, column, false),
        string(column),
        access(emitter.database, meaning.member),
      );
    case "blob":
      return meaning.asBuffer ? `Buffer.from(${read("Blob")})` : read("Blob");
    default:
      return read(PRIMITIVE_SUFFIX[meaning.kind]);
  }
}

export function readValue(emitter: Emitter, { meaning, json, name, whenNull }: ColumnRead, stored: string): string {
  if (whenNull === "null" && meaning.kind === "untyped" && !classesOf(meaning)) return stored;
  const value = json
    ? readJsonStructure(emitter, json, name, stored)
    : decode(emitter, meaning, stored, name, whenNull === "null");
  return whenNull === "fail" ? value : `${stored} === null ? ${whenNull} : ${value}`;
}
