import { BadValue } from "../values/bad-value.js";

/** For a limit or an offset, where SQLite would take a negative number as "none". */
export function requireCount(value: unknown, name: string): number {
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  throw new BadValue(`${name} must be a whole number, 0 or more.`);
}
