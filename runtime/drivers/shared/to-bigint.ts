const whole = BigInt64Array.of(1n);
const halves = new Int32Array(whole.buffer);
const LOW = halves.indexOf(1);

/** `BigInt(value)` for a safe integer. V8 takes eight times as long over that, which is a fifth of a large insert. */
export function toBigInt(value: number): bigint {
  halves[LOW] = value;
  halves[1 - LOW] = Math.floor(value / 2 ** 32);
  return whole[0]!;
}
