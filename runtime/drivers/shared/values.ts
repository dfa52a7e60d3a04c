import { RoomError } from "../../error.js";

/** Whether a number that a driver read may be a rounded 64-bit integer. */
export function mayBeRounded(value: number): boolean {
  const size = Math.abs(value);
  return size > Number.MAX_SAFE_INTEGER && size <= 2 ** 63;
}

/** A `number` where that is exact. */
export function narrowInteger(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

/** The same bytes, without a copy, but not as a `Buffer`, whose `slice` and `toJSON` behave otherwise. */
export const plainBytes = (bytes: Uint8Array): Uint8Array =>
  new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);

/** Lets a text pass only if an engine that reads up to the first NUL would give all of it back. */
export function withoutNul(text: string, engine: string): string {
  if (!text.includes("\0")) return text;
  const message = `${engine} would read the text back cut at its NUL character.`;
  throw new RoomError("BAD_VALUE", `${message} Store it as bytes, or use another driver.`);
}
