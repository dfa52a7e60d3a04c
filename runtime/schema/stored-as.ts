// `storedAs` is the part of a column's meaning that belongs to the schema's identity. Only this file reads or writes it.

import { ANY_JSON, isTimeUnit, type Meaning } from "./meaning.js";

interface Column {
  readonly storedAs?: string | undefined;
}

const ENCRYPTED = /(^|\+)encrypted$/;
const CONVERTER = "converter:";

export const isEncrypted = (column: Column | undefined): boolean => ENCRYPTED.test(column?.storedAs ?? "");

function encodingOf(meaning: Meaning): string | undefined {
  if (meaning.kind === "time") return meaning.unit === "milliseconds" ? undefined : meaning.unit;
  if (meaning.kind === "choice") return meaning.byName ? "name" : undefined;
  if (meaning.kind === "converter") return CONVERTER + meaning.member;
  return meaning.kind === "json" ? "json" : undefined;
}

/** Absent for a column that is stored in the plain way. */
export function storedAsOf(meaning: Meaning, { encrypted = false } = {}): string | undefined {
  return [encodingOf(meaning), encrypted && "encrypted"].filter(Boolean).join("+") || undefined;
}

/** As much of a column's meaning as its `storedAs` tells: not an enum's members, nor the shape of JSON. */
export function meaningFromStoredAs({ storedAs = "" }: Column): Meaning | undefined {
  const encoding = storedAs.replace(ENCRYPTED, "");
  if (isTimeUnit(encoding)) return { kind: "time", unit: encoding };
  if (encoding === "name") return { kind: "choice", typeName: "an enum", values: [], names: [], byName: true };
  if (encoding === "json") return ANY_JSON;
  if (!encoding.startsWith(CONVERTER)) return undefined;
  return { kind: "converter", member: encoding.slice(CONVERTER.length), stored: { kind: "untyped" } };
}
