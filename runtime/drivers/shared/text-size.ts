import { RoomError } from "../../error.js";

/** V8 makes no string from more bytes than this, and some engines end the process when they try. */
export const MAX_TEXT_BYTES = 2 ** 29 - 24;

export const textTooLong = (cause?: unknown): RoomError =>
  new RoomError(
    "BAD_VALUE",
    "A text of 512 MiB or more cannot be read into a JavaScript string. Store it in parts, or read it with substr().",
    { cause },
  );

/** Refuses to store a text that could not be read back. */
export function checkTextSize(text: string): void {
  // A UTF-16 code unit takes at most three bytes.
  if (text.length * 3 < MAX_TEXT_BYTES) return;
  if (new TextEncoder().encodeInto(text, new Uint8Array(MAX_TEXT_BYTES - 1)).read < text.length) throw textTooLong();
}
