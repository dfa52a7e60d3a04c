type Method = (this: unknown, ...args: unknown[]) => unknown;
type Methods = Record<string, Method>;

/** The functions that `bindMethods` gave an object, to tell them from those that a program has put there. */
const BOUND = Symbol("bound methods");

const methodNames = new WeakMap<object, readonly string[]>();

function methodNamesOf(prototype: object): readonly string[] {
  let names = methodNames.get(prototype);
  if (names) return names;
  const members = new Map<string, PropertyDescriptor>();
  for (let owner = prototype; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(owner)))
      if (!members.has(name)) members.set(name, member);
  }
  members.delete("constructor");
  names = [...members].flatMap(([name, { value, writable }]) => (typeof value === "function" && writable ? name : []));
  methodNames.set(prototype, names);
  return names;
}

/**
 * Lets the methods of a DAO or a table be called without it, as after `const { byId } = db.notes`. A copy that was
 * made with `Object.assign` can be bound again, to itself.
 *
 * They become plain properties rather than getters, which spies cannot replace. Each looks its method up when it is
 * called, so that one which is replaced on the class later still takes effect.
 */
export function bindMethods<T extends object>(target: T): T {
  const owner = target as Methods & { [BOUND]?: Method[] };
  const prototype: Methods = Object.getPrototypeOf(owner);
  const copied = owner[BOUND];
  const fields = Object.keys(owner);
  owner[BOUND] = methodNamesOf(prototype).map((name, index) => {
    const bound: Method = function (...args) {
      // A proxy of the owner, or an object that inherits from it, stays the receiver.
      const isReceiver = this === owner || Object.prototype.isPrototypeOf.call(prototype, this as object);
      return prototype[name]!.apply(isReceiver ? this : owner, args);
    };
    if (!fields.includes(name) || owner[name] === copied?.[index]) owner[name] = bound;
    return bound;
  });
  return target;
}
