type Method = (this: object, ...args: unknown[]) => unknown;

/**
 * The prototype of every `tx` of one database. It inherits from the database, so a `tx` costs one small object and
 * shares the database's fields.
 *
 * `#private` members exist only on the real instance. The `privateMembers`, which use them, are therefore called on
 * that, through `join`, which is given the `tx` and makes their calls part of its transaction.
 */
export function transactionPrototype(
  database: object,
  base: object,
  privateMembers: readonly string[] | undefined,
  join: (tx: object, call: () => unknown) => unknown,
): object {
  const view: object = Object.create(database);
  const fields = database as Record<string, unknown>;
  for (const key of Object.keys(database)) {
    Object.defineProperty(view, key, {
      get: () => fields[key],
      set(value) {
        fields[key] = value;
      },
    });
  }

  if (!privateMembers) return view;

  const redirect = (member: unknown): unknown =>
    typeof member === "function"
      ? function (this: object, ...args: unknown[]) {
          return join(this, () => (member as Method).apply(database, args));
        }
      : member;
  const taken = new Set<PropertyKey>(["constructor", ...Reflect.ownKeys(database)]);
  for (let owner = database; (owner = Object.getPrototypeOf(owner)) !== base;) {
    for (const key of Reflect.ownKeys(owner)) {
      // The compiler cannot name a symbol, so each member under one may be such a member.
      if (taken.has(key) || (typeof key === "string" && !privateMembers.includes(key))) continue;
      taken.add(key);
      const parts = Object.entries(Object.getOwnPropertyDescriptor(owner, key)!);
      Object.defineProperty(view, key, Object.fromEntries(parts.map(([part, value]) => [part, redirect(value)])));
    }
  }
  return view;
}
