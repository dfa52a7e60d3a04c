// The plaintext of an encrypted value: one byte for its kind, then its content. This is a stored format.

import type { SqlValue } from "../types.js";

const TEXT = 1;
const BLOB = 2;
const NUMBER = 3;
const BIGINT = 4;

export function toPlaintext(value: NonNullable<SqlValue>): Uint8Array<ArrayBuffer> {
  if (typeof value === "string") return tagged(TEXT, new TextEncoder().encode(value));
  if (typeof value === "object") return tagged(BLOB, value);
  const view = new DataView(new ArrayBuffer(8));
  if (typeof value === "number") view.setFloat64(0, value);
  else view.setBigInt64(0, value);
  return tagged(typeof value === "number" ? NUMBER : BIGINT, new Uint8Array(view.buffer));
}

export function fromPlaintext(plaintext: ArrayBuffer): NonNullable<SqlValue> {
  const view = new DataView(plaintext);
  const kind = view.getUint8(0);
  if (kind === NUMBER) return view.getFloat64(1);
  if (kind === BIGINT) return view.getBigInt64(1);
  const content = new Uint8Array(plaintext.slice(1));
  return kind === TEXT ? new TextDecoder("utf-8", { ignoreBOM: true }).decode(content) : content;
}

export function tagged(tag: number, ...parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, 1));
  bytes[0] = tag;
  let end = 1;
  for (const part of parts) {
    bytes.set(part, end);
    end += part.length;
  }
  return bytes;
}
