// An encrypted value is a BLOB: format (1 byte), key check (8), nonce (12), AES-256-GCM ciphertext and tag (16).
// The first two are authenticated as additional data. This is a stored format, which docs/encryption.md specifies.

import { RoomError } from "../error.js";
import type { SqlValue } from "../types.js";
import { BadValue } from "../values/bad-value.js";
import { writeUntyped } from "../values/primitives.js";
import { fromPlaintext, tagged, toPlaintext } from "./format.js";

const FORMAT = 1;
const NONCE_AT = 9;
const CIPHERTEXT_AT = 21;

export interface Cipher {
  encrypt(value: NonNullable<SqlValue>): Promise<Uint8Array>;
  decrypt(stored: NonNullable<SqlValue>): Promise<NonNullable<SqlValue>>;
}

const ciphers = new WeakMap<Uint8Array, { readonly copy: Uint8Array; readonly cipher: Promise<Cipher> }>();

export function cipherOf(key: Uint8Array | undefined): Promise<Cipher> {
  if (!ArrayBuffer.isView(key) || key.length !== 32 || key.byteLength !== 32) {
    throw new RoomError("BAD_KEY", "@Encrypted columns need a key of 32 bytes. Give it to setFieldKey().");
  }
  let known = ciphers.get(key);
  if (!known || !startsWith(key, known.copy)) {
    const copy = new Uint8Array(key);
    ciphers.set(key, (known = { copy, cipher: makeCipher(copy) }));
  }
  return known.cipher;
}

async function makeCipher(key: Uint8Array<ArrayBuffer>): Promise<Cipher> {
  const subtle = globalThis.crypto?.subtle;
  if (!subtle) throw new RoomError("UNSUPPORTED", "@Encrypted needs crypto.subtle, which browsers give over HTTPS.");
  const aes = await subtle.importKey("raw", key, "AES-GCM", false, ["encrypt", "decrypt"]);
  const digest = await subtle.digest("SHA-256", tagged(FORMAT, new TextEncoder().encode("ts-room key check"), key));
  const keyCheck = new Uint8Array(digest, 0, NONCE_AT - 1);
  const header = tagged(FORMAT, keyCheck);
  const mode = (iv: Uint8Array<ArrayBuffer>) => ({ name: "AES-GCM", iv, additionalData: header });
  return {
    async encrypt(value) {
      const nonce = crypto.getRandomValues(new Uint8Array(CIPHERTEXT_AT - NONCE_AT));
      const ciphertext = await subtle.encrypt(mode(nonce), aes, toPlaintext(value));
      return tagged(FORMAT, keyCheck, nonce, new Uint8Array(ciphertext));
    },
    async decrypt(stored) {
      if (typeof stored !== "object" || stored[0] !== FORMAT || stored.length <= CIPHERTEXT_AT + 16) {
        throw new BadValue("an @Encrypted value is damaged, was stored unencrypted, or has a newer format.");
      }
      const bytes = new Uint8Array(stored);
      const plaintext = await subtle
        .decrypt(mode(bytes.subarray(NONCE_AT, CIPHERTEXT_AT)), aes, bytes.subarray(CIPHERTEXT_AT))
        .catch(() => undefined);
      const sameKey = startsWith(bytes, header);
      if (plaintext && sameKey) return fromPlaintext(plaintext);
      // Where the ciphertext opens, the key is right, and it is the key check that was changed.
      if (plaintext || sameKey) throw new BadValue("an @Encrypted value was damaged or tampered with.");
      throw new RoomError("BAD_KEY", "An @Encrypted value was written with another key. Check setFieldKey().");
    },
  };
}

function startsWith(bytes: Uint8Array, start: Uint8Array): boolean {
  return start.every((byte, index) => bytes[index] === byte);
}

/** Encrypts a stored value as an `@Encrypted` column holds it, for hand-written SQL. NULL stays NULL. */
export async function encryptValue(key: Uint8Array, value: SqlValue): Promise<Uint8Array | null> {
  if (value === null) return null;
  writeUntyped(value, "The value to encrypt");
  const kept = typeof value === "object" ? new Uint8Array(value) : value;
  return (await cipherOf(key)).encrypt(kept);
}

/** The reverse of `encryptValue`. Fails with `BAD_KEY` for another key, and `BAD_VALUE` for a changed value. */
export async function decryptValue(key: Uint8Array, stored: SqlValue): Promise<SqlValue> {
  return stored === null ? null : (await cipherOf(key)).decrypt(stored);
}
