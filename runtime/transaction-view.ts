type Method = (this: object, ...args: unknown[]) => unknown;

/** Private names as written, and as tsc and esbuild lower them. */
const PRIVATE_NAME = /\.#|#[\w$]+\s+in\b|__(classP|p)rivate/;
const SUPER = /\bsuper[.[]/;

const mentions = (member: unknown, pattern: RegExp) =>
  typeof member === "function" && pattern.test(Function.prototype.toString.call(member));

/**
 * The prototype of every `tx` of one database. It inherits from the database, so a `tx` costs one small object and
 * shares the database's fields.
 *
 * `#private` members exist only on the real instance. Methods and accessors that use them are therefore called on
 * that, through `join`, which is given the `tx` and makes their calls part of its transaction.
 */
export function transactionPrototype(
  database: object,
  base: object,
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

  const owners: object[] = [];
  for (let owner = database; (owner = Object.getPrototypeOf(owner)) !== base;) owners.push(owner);
  if (!owners.some((owner) => mentions(owner.constructor, PRIVATE_NAME))) return view;

  // `super` may lead to a private name.
  const redirect = (member: unknown): unknown =>
    mentions(member, PRIVATE_NAME) || mentions(member, SUPER)
      ? function (this: object, ...args: unknown[]) {
          return join(this, () => (member as Method).apply(database, args));
        }
      : member;
  const taken = new Set<PropertyKey>(["constructor", ...Reflect.ownKeys(database)]);
  for (const owner of owners) {
    for (const key of Reflect.ownKeys(owner)) {
      if (taken.has(key)) continue;
      taken.add(key);
      const parts = Object.entries(Object.getOwnPropertyDescriptor(owner, key)!);
      Object.defineProperty(view, key, Object.fromEntries(parts.map(([part, value]) => [part, redirect(value)])));
    }
  }
  return view;
}
