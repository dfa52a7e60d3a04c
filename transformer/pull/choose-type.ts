import { ANY_JSON, type Meaning } from "../../runtime/schema/meaning.js";
import type { Affinity } from "../../runtime/schema/schema.js";
import type { ValueClasses } from "../meaning/storage-classes.js";
import type { Kind, Profile } from "./profile.js";

export type TypeName = "string" | "number" | "bigint" | "boolean" | "Date" | "Uint8Array" | "SqlValue" | "Json";

/** The file records that a column has an enum or a converter, but not their code. Columns may share one. */
export type StandIn =
  | { readonly kind: "enum"; readonly name: string; readonly members: readonly string[] }
  | { readonly kind: "converter"; readonly name: string; readonly stored: TypeName };

export interface Choice {
  readonly type: TypeName;
  readonly storeAs?: "seconds" | "text" | "name";
  /** Declared as a type of its own, whose stored values are of `type`. */
  readonly standIn?: StandIn;
  /** Continues a sentence that starts with the column's name. */
  readonly note?: string;
}

export interface Evidence {
  readonly name: string;
  readonly affinity: Affinity;
  /** As the CREATE TABLE spells it. */
  readonly declaredType: string;
  readonly profile: Profile;
  /** Keys are looked up and joined by value, so they are kept as they are stored. */
  readonly plainOnly: boolean;
}

const INTEGERS: readonly Kind[] = ["zero", "one", "seconds", "milliseconds", "integer"];
const FLAG_NAME =
  /^(is|has|can|was|should)_|(^|_)(active|enabled|disabled|deleted|visible|hidden|archived|done|completed|published|verified|flag)$/;
const TIME_NAME = /_(at|on)$|(^|_)(date|timestamp|created|updated|modified)(_|$)/;

export function chooseType({ name, affinity, declaredType, profile, plainOnly }: Evidence): Choice {
  const kinds = [...profile].filter((kind) => kind !== "null");
  const only = (...allowed: Kind[]): boolean => kinds.every((kind) => allowed.includes(kind));
  const words = name.replace(/([a-z])([A-Z])/g, "$1_$2").toLowerCase();
  const saysDate = /date|timestamp/i.test(declaredType);
  const holdsIntegers = affinity === "INTEGER" || affinity === "NUMERIC";

  if (!plainOnly) {
    const saysFlag = /bool|^bit$|^tinyint\s*\(1\)/i.test(declaredType) || (kinds.length > 0 && FLAG_NAME.test(words));
    if (holdsIntegers && saysFlag && only("zero", "one")) return { type: "boolean" };
    if (kinds.length > 0 ? only("date") : saysDate) return { type: "Date", storeAs: "text" };
    if (kinds.length > 0 && only("date", "otherDate")) {
      const note =
        "holds dates in another form than YYYY-MM-DD HH:MM:SS, in which ts-room writes and compares them. Make it a string if the form must stay.";
      return { type: "Date", storeAs: "text", note };
    }
    if (kinds.length > 0 && holdsIntegers && (saysDate || TIME_NAME.test(words))) {
      if (only("milliseconds")) return { type: "Date" };
      if (only("seconds")) return { type: "Date", storeAs: "seconds" };
    }
  }
  if (kinds.length === 0) return { type: typeOfEmpty(affinity, declaredType) };
  if (only(...INTEGERS, "real")) return { type: "number" };
  if (only(...INTEGERS, "bigint")) return { type: "bigint" };
  if (only("blob") && affinity === "BLOB") return { type: "Uint8Array" };
  if (only("text", "date", "otherDate") && (affinity === "TEXT" || affinity === "BLOB")) return { type: "string" };
  if (only("text", "date", "otherDate") && affinity === "NUMERIC") {
    return {
      type: "string",
      note: `is declared ${declaredType}, so SQLite will turn text that looks like a number into one.`,
    };
  }
  return { type: "SqlValue", note: "holds values that no one type covers, so it is an SqlValue." };
}

/** Whether the type can read every one of these values. */
export function covers({ type, storeAs }: Choice, profile: Profile): boolean {
  const readable: Partial<Record<TypeName, readonly Kind[]>> = {
    string: ["text", "date", "otherDate"],
    number: [...INTEGERS, "real"],
    bigint: [...INTEGERS, "bigint"],
    boolean: ["zero", "one"],
    Date: storeAs === "text" ? ["date", "otherDate"] : INTEGERS,
    Uint8Array: ["blob"],
  };
  return [...profile].every((kind) => kind === "null" || (readable[type]?.includes(kind) ?? true));
}

function typeOfEmpty(affinity: Affinity, declaredType: string): TypeName {
  if (affinity === "TEXT") return "string";
  if (affinity === "BLOB") return /blob/i.test(declaredType) ? "Uint8Array" : "SqlValue";
  return affinity !== "NUMERIC" || /num|dec|money|bool/i.test(declaredType) ? "number" : "SqlValue";
}

export function classesOfChoice({ type, storeAs }: Choice): ValueClasses {
  if (type === "SqlValue") return undefined;
  if (type === "string" || type === "Json" || storeAs === "text") return ["text"];
  if (type === "Uint8Array") return ["blob"];
  return type === "number" ? ["integer", "real"] : ["integer"];
}

/** What the compiler will take a choice to mean. */
export function meaningOfChoice({ type, storeAs, standIn }: Choice): Meaning {
  if (standIn?.kind === "enum") return { kind: "choice", typeName: standIn.name, values: standIn.members };
  if (standIn) return { kind: "converter", member: standIn.name, stored: meaningOfChoice({ type }) };
  if (type === "Date")
    return { kind: "time", unit: storeAs === "seconds" || storeAs === "text" ? storeAs : "milliseconds" };
  if (type === "Json") return ANY_JSON;
  return { kind: type === "SqlValue" ? "untyped" : type === "Uint8Array" ? "blob" : type };
}

/** The affinity that the compiler gives the type when it is not told one. */
export function naturalAffinity(choice: Choice): Affinity {
  const [first = "blob"] = classesOfChoice(choice) ?? [];
  return first.toUpperCase() as Affinity;
}
