import { ANY_JSON, type Meaning, type TimeUnit } from "../../runtime/schema/meaning.js";
import type { Affinity } from "../../runtime/schema/schema.js";
import type { ValueClasses } from "../meaning/storage-classes.js";
import { isTextUnit } from "../meaning/time-units.js";
import type { Members } from "./checked-members.js";
import { chooseTime } from "./choose-time.js";
import type { Spellings } from "./profile-times.js";
import type { Kind, Profile } from "./profile.js";

export type TypeName = "string" | "number" | "bigint" | "boolean" | "Date" | "Uint8Array" | "SqlValue" | "Json";

/** The file records that a column has an enum or a converter, but not their code. Columns may share one. */
export type StandIn =
  | { readonly kind: "enum"; readonly name: string; readonly members: readonly string[]; readonly values: Members }
  | { readonly kind: "converter"; readonly name: string; readonly stored: TypeName };

export interface Choice {
  readonly type: TypeName;
  /** For a `Date`. */
  readonly unit?: TimeUnit;
  /** For an enum. */
  readonly storeAs?: "name" | "flags" | undefined;
  /** For a union of literals, whose values are of `type`. */
  readonly members?: Members;
  /** The file's default is the present time in another unit, so inserts must give it themselves. */
  readonly defaultNow?: boolean;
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
  readonly defaultValue?: string | undefined;
  readonly profile: Profile;
  /** Keys are looked up and joined by value, so they are kept as they are stored. */
  readonly plainOnly: boolean;
  /** For a column that holds only times as text. */
  readonly spellings?: Spellings | undefined;
  /** For a column that holds only JSON objects and arrays: whether all would be written back as they are. */
  readonly keepsJson?: boolean | undefined;
  /** The values that a check allows. */
  readonly members?: Members | undefined;
  /** The unit of most times in the file. */
  readonly usualUnit?: TimeUnit | undefined;
  readonly isOfCoreData?: boolean;
}

const INTEGERS: readonly Kind[] = ["zero", "one", "earlySeconds", "seconds", "milliseconds", "integer", "longInteger"];
const TEXTS: readonly Kind[] = ["text", "date", "json"];
const FLAG_NAME =
  /^(is|has|can|was|should)_|(^|_)(active|enabled|disabled|deleted|visible|hidden|archived|done|completed|published|verified|flag)$/;

export function chooseType(evidence: Evidence): Choice {
  const { name, affinity, declaredType, defaultValue = "", profile, plainOnly, members, keepsJson } = evidence;
  const kinds = [...profile].filter((kind) => kind !== "null");
  const only = (...allowed: Kind[]): boolean => kinds.every((kind) => allowed.includes(kind));
  const words = name.replace(/([a-z])([A-Z])/g, "$1_$2").toLowerCase();
  const holdsIntegers = affinity === "INTEGER" || affinity === "NUMERIC";

  if (!plainOnly) {
    const saysFlag = /bool|^bit$|^tinyint\s*\(1\)/i.test(declaredType) || (kinds.length > 0 && FLAG_NAME.test(words));
    // Rails once stored 't' and 'f'.
    if (saysFlag && kinds.length === 0 && /^'[a-z]+'$/i.test(defaultValue)) return { type: "string" };
    if (holdsIntegers && saysFlag && only("zero", "one")) return { type: "boolean" };
    if (members) return { type: typeof members[0] === "string" ? "string" : "number", members };
    if (keepsJson ?? (kinds.length === 0 && /^json$/i.test(declaredType))) return { type: "Json" };
    if (keepsJson === false)
      return {
        type: "string",
        note: "holds JSON that JavaScript would spell otherwise, so it is a string. Make it @Json if it may be rewritten.",
      };
    const time = chooseTime(evidence, words);
    if (time) return time;
  }
  if (kinds.length === 0) return { type: typeOfEmpty(affinity, declaredType) };
  if (only(...INTEGERS, "real")) return { type: "number" };
  if (only(...INTEGERS, "bigint")) return { type: "bigint" };
  if (only("blob") && affinity === "BLOB") return { type: "Uint8Array" };
  if (only(...TEXTS) && (affinity === "TEXT" || affinity === "BLOB")) return { type: "string" };
  if (only(...TEXTS) && affinity === "NUMERIC") {
    return {
      type: "string",
      note: `is declared ${declaredType}, so SQLite will turn text that looks like a number into one.`,
    };
  }
  return { type: "SqlValue", note: "holds values that no one type covers, so it is an SqlValue." };
}

/** Whether the type can read every one of these values. */
export function covers({ type, unit = "milliseconds" }: Choice, profile: Profile): boolean {
  const readable: Partial<Record<TypeName, readonly Kind[]>> = {
    string: TEXTS,
    number: [...INTEGERS, "real"],
    bigint: [...INTEGERS, "bigint"],
    boolean: ["zero", "one"],
    Date: isTextUnit(unit) ? ["date"] : INTEGERS,
    Uint8Array: ["blob"],
  };
  return [...profile].every((kind) => kind === "null" || (readable[type]?.includes(kind) ?? true));
}

function typeOfEmpty(affinity: Affinity, declaredType: string): TypeName {
  if (affinity === "TEXT") return "string";
  if (affinity === "BLOB") return /blob/i.test(declaredType) ? "Uint8Array" : "SqlValue";
  return affinity !== "NUMERIC" || /num|dec|money|bool/i.test(declaredType) ? "number" : "SqlValue";
}

export function classesOfChoice({ type, unit, members, standIn }: Choice): ValueClasses {
  if (type === "SqlValue") return undefined;
  if (type === "string" || type === "Json" || (unit && isTextUnit(unit))) return ["text"];
  if (type === "Uint8Array") return ["blob"];
  const isWhole = (standIn?.kind === "enum" ? standIn.values : members)?.every(Number.isInteger);
  return type === "number" && !isWhole ? ["integer", "real"] : ["integer"];
}

/** What the compiler will take a choice to mean. */
export function meaningOfChoice({ type, unit = "milliseconds", storeAs, members, standIn }: Choice): Meaning {
  if (standIn?.kind === "enum") {
    const { name, values, members: names } = standIn;
    return {
      kind: "choice",
      typeName: name,
      enumName: name,
      values,
      names,
      byName: storeAs === "name",
      flags: storeAs === "flags",
    };
  }
  if (standIn) return { kind: "converter", member: standIn.name, stored: meaningOfChoice({ type }) };
  if (members) return { kind: "choice", typeName: "a union", values: members };
  if (type === "Date") return { kind: "time", unit };
  if (type === "Json") return ANY_JSON;
  return { kind: type === "SqlValue" ? "untyped" : type === "Uint8Array" ? "blob" : type };
}

/** The affinity that the compiler gives the type when it is not told one. */
export function naturalAffinity(choice: Choice): Affinity {
  const [first = "blob"] = classesOfChoice(choice) ?? [];
  return first.toUpperCase() as Affinity;
}
