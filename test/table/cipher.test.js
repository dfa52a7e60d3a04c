import { createCipheriv, createHash } from "node:crypto";
import { expect } from "chai";
import fc from "fast-check";
import { decryptValue, encryptValue } from "ts-room";
import { rejection } from "../support/errors.js";
import { propertyOptions } from "../support/seed.js";

const key = Uint8Array.from({ length: 32 }, (_, index) => index);
const bytes = (hex) => new Uint8Array(Buffer.from(hex, "hex"));

/** The format as docs/encryption.md gives it, on another implementation's interface. */
function sealed(plaintext) {
  const check = createHash("sha256").update("\x01ts-room key check").update(key).digest().subarray(0, 8);
  const header = Buffer.concat([bytes("01"), check]);
  const nonce = Buffer.alloc(12, 7);
  const cipher = createCipheriv("aes-256-gcm", key, nonce).setAAD(header);
  return Buffer.concat([header, nonce, cipher.update(bytes(plaintext)), cipher.final(), cipher.getAuthTag()]);
}

describe("encrypted values", () => {
  it("keep their stored format", async () => {
    expect(
      await decryptValue(
        key,
        bytes("013b7fbce8c5e795c4000102030405060708090a0b466a15b2780f77e9fb1e5c5ab47614f6789ee876"),
      ),
    ).to.equal("hé");
    expect(await decryptValue(key, sealed("0168c3a9"))).to.equal("hé");
    expect(await decryptValue(key, sealed("0200ff"))).to.deep.equal(Uint8Array.of(0, 255));
    expect(await decryptValue(key, sealed("033ff8000000000000"))).to.equal(1.5);
    expect(await decryptValue(key, sealed("04fffffffffffffffe"))).to.equal(-2n);
  });

  it("round-trip every kind of value", async () => {
    const value = fc.oneof(
      fc.string({ unit: "binary" }),
      fc.double({ noNaN: true }),
      fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      fc.uint8Array(),
    );
    const property = fc.asyncProperty(value, async (plain) => {
      expect(await decryptValue(key, await encryptValue(key, plain))).to.deep.equal(plain);
    });
    await fc.assert(property, {
      ...propertyOptions(100),
      examples: [[null], [""], ["\ufeffa\0b"], [new Uint8Array()], [Infinity]],
    });
  });

  it("differ each time", async () => {
    expect(await encryptValue(key, "a")).not.to.deep.equal(await encryptValue(key, "a"));
  });

  it("tell a changed byte, wherever it is, from a wrong key", async () => {
    const stored = await encryptValue(key, "secret");
    for (const at of stored.keys()) {
      await rejection(decryptValue(key, stored.with(at, stored[at] ^ 1)), "BAD_VALUE");
      await rejection(decryptValue(key, stored.subarray(0, at)), "BAD_VALUE");
    }
    await rejection(decryptValue(key, "plain text"), "BAD_VALUE");
    await rejection(decryptValue(key.with(0, 9), stored), "BAD_KEY");
  });

  it("refuse a key of the wrong size, and what cannot be stored", async () => {
    for (const bad of [undefined, key.subarray(16), "k".repeat(32)]) await rejection(encryptValue(bad, "a"), "BAD_KEY");
    for (const bad of [undefined, NaN, 2n ** 63n, "\ud800", {}]) await rejection(encryptValue(key, bad), "BAD_VALUE");
  });

  it("follow a key whose bytes were changed in place", async () => {
    const reused = key.slice();
    const stored = await encryptValue(reused, "a");
    await rejection(decryptValue(reused.fill(0), stored), "BAD_KEY");
  });
});
