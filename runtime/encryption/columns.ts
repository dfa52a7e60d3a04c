import type { SqlValue } from "../types.js";
import type { Cipher } from "./cipher.js";

/** Enough to keep the platform's crypto threads busy, without a promise for every row at once. */
const AT_ONCE = 128;

let loaded: typeof import("./cipher.js") | undefined;

/** Encrypts or decrypts, in place, the values at some positions of each row. NULL needs no key. */
export async function convertColumns(
  direction: keyof Cipher,
  key: Uint8Array | undefined,
  rows: readonly (SqlValue | undefined)[][],
  positions: readonly number[],
): Promise<void> {
  // On demand, which keeps it out of the first bundle of a program that encrypts nothing.
  const { cipherOf } = (loaded ??= await import("./cipher.js"));
  const convert = async (row: (SqlValue | undefined)[]) => {
    for (const position of positions) {
      const value = row[position];
      if (value !== null && value !== undefined) row[position] = await (await cipherOf(key))[direction](value);
    }
  };
  for (let at = 0; at < rows.length; at += AT_ONCE) await Promise.all(rows.slice(at, at + AT_ONCE).map(convert));
}
