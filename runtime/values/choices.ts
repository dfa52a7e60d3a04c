import { badArgument, badColumn, BadValue } from "./bad-value.js";

type Member = string | number;
type Lookup = Pick<ReadonlyMap<unknown, Member>, "get">;

/** The values of an enum or of a union of literals, each with the form in which it is stored. */
export interface Choices {
  readonly typeName: string;
  readonly toStored: Lookup;
  readonly fromStored: Lookup;
}

/** Without `stored`, each value is stored as it is. Of two names for one value, the first is written. */
export function choices(typeName: string, values: readonly Member[], stored: readonly Member[] = values): Choices {
  return {
    typeName,
    toStored: new Map(values.map((value, index) => [value, stored[index]!] as const).reverse()),
    fromStored: new Map(values.map((value, index) => [stored[index]!, value])),
  };
}

/** Any combination of the bits of an enum's values. */
export function flags(typeName: string, values: readonly number[]): Choices {
  const others = ~values.reduce((bits, value) => bits | BigInt(value), 0n);
  const isCombination = (value: unknown): value is number =>
    Number.isSafeInteger(value) && (BigInt(value as number) & others) === 0n;
  const lookup = { get: (value: unknown) => (isCombination(value) ? value : undefined) };
  return { typeName, toStored: lookup, fromStored: lookup };
}

export function writeChoice(value: unknown, name: string, { typeName, toStored }: Choices): Member {
  const stored = toStored.get(value);
  if (stored !== undefined) return stored;
  if (value === null || value === undefined) throw badArgument(name, `one of ${typeName}`, value);
  throw new BadValue(`${name} is not one of ${typeName}.`);
}

export function readChoice(stored: unknown, column: string, { typeName, fromStored }: Choices): Member {
  const value = fromStored.get(stored);
  if (value !== undefined) return value;
  if (stored === null) throw badColumn(column, typeName, stored);
  throw new BadValue(`column "${column}" holds a value that ${typeName} lacks. Add it to the type, or repair the row.`);
}
