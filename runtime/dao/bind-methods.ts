type Method = (this: unknown, ...args: unknown[]) => unknown;
type Methods = Record<string, Method>;

/** The functions that `bindMethods` gave an object, to tell them from those that a program has put there. */
const BOUND = Symbol("bound methods");

interface MethodNames {
  readonly all: readonly string[];
  /** Of a DAO, these are the methods that were not generated. */
  readonly inherited: readonly string[];
}

const methodNames = new WeakMap<object, MethodNames>();

function methodNamesOf(prototype: object): MethodNames {
  let names = methodNames.get(prototype);
  if (names) return names;
  const members = new Map<string, PropertyDescriptor>();
  for (let owner = prototype; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(owner)))
      if (!members.has(name)) members.set(name, member);
  }
  members.delete("constructor");
  const all = [...members].flatMap(([name, { value, writable }]) =>
    typeof value === "function" && writable ? name : [],
  );
  names = { all, inherited: all.filter((name) => !Object.prototype.hasOwnProperty.call(prototype, name)) };
  methodNames.set(prototype, names);
  return names;
}

/**
 * Lets the methods of a DAO or a table be called without it, as after `const { byId } = db.notes`. A copy that was
 * made with `Object.assign` can be bound again, to itself.
 *
 * They become plain properties rather than getters, which spies cannot replace. Each looks its method up when it is
 * called, so that one which is replaced on the class later still takes effect.
 *
 * @param assignGenerated Sets each generated method to what `bind` gives for its name. Every transaction makes its own
 * DAOs, and `dao.byId = …` is several times faster than `dao[name] = …`.
 */
export function bindMethods<T extends object>(
  target: T,
  assignGenerated?: (owner: Methods, bind: (name: string) => Method) => void,
): T {
  const owner = target as Methods & { [BOUND]?: Method[] };
  const prototype: Methods = Object.getPrototypeOf(owner);
  const fields = Object.keys(owner);
  const copied = owner[BOUND];
  const made: Method[] = (owner[BOUND] = []);
  const bind = (name: string): Method => {
    if (fields.includes(name) && !copied?.includes(owner[name]!)) return owner[name]!;
    const bound: Method = function (...args) {
      // A proxy of the owner, or an object that inherits from it, stays the receiver.
      const isReceiver = this === owner || Object.prototype.isPrototypeOf.call(prototype, this as object);
      return prototype[name]!.apply(isReceiver ? this : owner, args);
    };
    made.push(bound);
    return bound;
  };
  assignGenerated?.(owner, bind);
  const { all, inherited } = methodNamesOf(prototype);
  for (const name of assignGenerated ? inherited : all) owner[name] = bind(name);
  return target;
}
