// As much of the wire format of Protocol Buffers as the libSQL primary needs: integers, and fields with a length.

const [INTEGER, BYTES] = [0, 2];

function varint(number) {
  const bytes = [];
  for (let rest = BigInt.asUintN(64, BigInt(number)); bytes.length === 0 || rest > 0n; rest >>= 7n) {
    bytes.push(Number(rest & 0x7fn) | (rest > 0x7fn ? 0x80 : 0));
  }
  return Buffer.from(bytes);
}

/** `{ 1: 5, 2: ["a", { 1: bytes }] }`: an array is a repeated field, and an object a nested message. */
export function encode(message) {
  const parts = Object.entries(message).flatMap(([field, values]) =>
    [values ?? []].flat().flatMap((value) => {
      if (typeof value === "number" || typeof value === "bigint") return [varint(field * 8 + INTEGER), varint(value)];
      const bytes = typeof value === "string" || Buffer.isBuffer(value) ? Buffer.from(value) : encode(value);
      return [varint(field * 8 + BYTES), varint(bytes.length), bytes];
    }),
  );
  return Buffer.concat(parts);
}

/** The values at a path of field numbers, through nested messages. */
export function valuesAt(message, field, ...deeper) {
  let position = 0;
  function readVarint() {
    let number = 0;
    for (let weight = 1, more = true; more; weight *= 0x80) {
      more = message[position] > 0x7f;
      number += (message[position++] & 0x7f) * weight;
    }
    return number;
  }
  const values = [];
  while (position < message.length) {
    const [tag, number] = [readVarint(), readVarint()];
    const value = tag % 8 === BYTES ? message.subarray(position, (position += number)) : number;
    if (tag >> 3 === field) values.push(value);
  }
  return deeper.length > 0 ? values.flatMap((nested) => valuesAt(nested, ...deeper)) : values;
}
