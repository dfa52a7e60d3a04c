import { classesOf, storedValues } from "../model/codec.js";
import type { Codec } from "../model/model.js";
import type { ColumnRead, Encoding } from "../plan/plan.js";
import type { Emitter } from "./module.js";
import { access, camelCase, data, string } from "./syntax.js";

const DATE_SUFFIX = { milliseconds: "", seconds: "Seconds", text: "Text" } as const;
const PRIMITIVE_SUFFIX = {
  string: "String",
  number: "Number",
  bigint: "Bigint",
  boolean: "Boolean",
  blob: "Blob",
} as const;

function choicesOf({ module }: Emitter, codec: Codec & { kind: "choice" }): string {
  const lists = codec.byName ? [codec.values, storedValues(codec)] : [codec.values];
  return module.constant(
    camelCase(/^\w+$/.test(codec.typeName) ? codec.typeName : "literal", "choices"),
    module.call("choices", string(codec.typeName), ...lists.map(data)),
  );
}

/** Checks a value that is there, and gives its stored form. */
export function writeValue(emitter: Emitter, { codec, affinity }: Encoding, value: string, label: string): string {
  const { module } = emitter;
  const write = (suffix: string, ...more: string[]): string =>
    module.call(`write${suffix}`, value, string(label), ...more);
  const makesIntegers = affinity === "INTEGER" || affinity === "NUMERIC";
  switch (codec.kind) {
    case "string":
      return write(makesIntegers || affinity === "REAL" ? "NonNumericString" : "String");
    case "number":
      return write(makesIntegers ? "Integer" : "Number");
    case "date":
      return write(`Date${DATE_SUFFIX[codec.unit]}`);
    case "choice":
      return write("Choice", choicesOf(emitter, codec));
    case "json":
      return write("Json");
    case "untyped":
      return write("Untyped");
    case "converter": {
      const converted = module.call("toColumn", value, string(label), access(emitter.database, codec.member));
      return writeValue(emitter, { codec: codec.stored, ...(affinity && { affinity }) }, converted, label);
    }
    default:
      return write(PRIMITIVE_SUFFIX[codec.kind]);
  }
}

function decode(emitter: Emitter, codec: Codec, stored: string, column: string, allowsNull: boolean): string {
  const { module } = emitter;
  const read = (suffix: string, ...more: string[]): string =>
    module.call(`read${suffix}`, stored, string(column), ...more);
  switch (codec.kind) {
    case "date":
      return read(`Date${DATE_SUFFIX[codec.unit]}`);
    case "choice":
      return read("Choice", choicesOf(emitter, codec));
    case "json":
      return allowsNull ? read("Json", "true") : read("Json");
    case "untyped":
      return codec.only
        ? read("Untyped", data(codec.only.map((kind) => (kind === "blob" ? "object" : kind))))
        : read("Untyped");
    case "converter":
      return module.call(
        "fromColumn",
        decode(emitter, codec.stored, stored, column, false),
        string(column),
        access(emitter.database, codec.member),
      );
    case "blob":
      return codec.asBuffer ? `Buffer.from(${read("Blob")})` : read("Blob");
    default:
      return read(PRIMITIVE_SUFFIX[codec.kind]);
  }
}

export function readValue(emitter: Emitter, { codec, name, whenNull }: ColumnRead, stored: string): string {
  if (whenNull === "null" && codec.kind === "untyped" && !classesOf(codec)) return stored;
  const value = decode(emitter, codec, stored, name, whenNull === "null");
  return whenNull === "fail" ? value : `${stored} === null ? ${whenNull} : ${value}`;
}
