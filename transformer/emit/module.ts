import type { ClassRef } from "../model/model.js";
import { call, key, string } from "./syntax.js";

/** Where generated code goes: into the database's own module, or into a file beside it that imports from there. */
export type Placement = { readonly kind: "inside" } | { readonly kind: "beside"; readonly specifier: string };

/** Names that generated code uses for its own variables, or expects to find. */
const OWN_NAMES = [
  "row",
  "related",
  "session",
  "database",
  "value",
  "item",
  "args",
  "dao",
  "Object",
  "Array",
  "Buffer",
];

/** The generated part of one module: its imports, its constants, and the names that are still free. */
export class GeneratedModule {
  readonly #words: ReadonlySet<string>;
  readonly #taken: Set<string>;
  readonly #used = new Set<string>();
  readonly #imports = new Map<string, string>();
  readonly #constants = new Map<string, string>();
  readonly #statements: string[] = [];
  readonly #importLines: string[] = [];
  readonly #room: string;

  /** `wordsInUse` are those of the user's file, none of which generated code may declare. */
  constructor(
    readonly placement: Placement,
    wordsInUse: Iterable<string>,
  ) {
    this.#words = new Set(wordsInUse);
    this.#taken = new Set([...this.#words, ...OWN_NAMES]);
    this.#room = this.freeName("room");
    this.#importLines.push(`import * as ${this.#room} from "ts-room/generated";`);
  }

  /** A member of the runtime. */
  room(name: string): string {
    return `${this.#room}.${name}`;
  }

  call(name: string, ...args: readonly string[]): string {
    return call(this.room(name), ...args);
  }

  freeName(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.#taken.has(name); number++) name = `${wanted}${number}`;
    this.#taken.add(name);
    this.#used.add(name);
    return name;
  }

  /** The name of an exported class. The user's file may mention it, since it is theirs to use. */
  exportName(wanted: string, qualifier: string): string {
    const name = this.#used.has(wanted) ? this.freeName(`${qualifier}_${wanted}`) : wanted;
    this.#taken.add(name);
    this.#used.add(name);
    return name;
  }

  /** A name for a parameter that hides nothing which generated code needs. */
  parameterName(wanted: string): string {
    const hides = this.#used.has(wanted) || /^[A-Z]|^(value|item|args)$|\$$/.test(wanted);
    return hides ? `${wanted}$` : wanted;
  }

  /** Declares a constant, or finds the one that already has this value. */
  constant(wanted: string, code: string): string {
    let name = this.#constants.get(code);
    if (name === undefined) {
      this.#constants.set(code, (name = this.freeName(wanted)));
      this.add(`const ${name} = ${code};`);
    }
    return name;
  }

  /** A global, which the user's file may have hidden behind a declaration of its own. */
  global(name: "Array" | "BigInt" | "Object"): string {
    return this.#words.has(name) ? `globalThis.${name}` : name;
  }

  classNamed(ref: ClassRef): string {
    return [this.#localName(ref), ...(ref.members ?? [])].join(".");
  }

  #localName({ name, from, exportName }: ClassRef): string {
    if (!from && this.placement.kind === "inside") {
      // A variable of generated code would hide the class. A function reaches it even if it is declared further down.
      return OWN_NAMES.includes(name) ? `(${this.constant(`${name}Class`, `() => ${name}`)}())` : name;
    }
    const source = from ?? { specifier: (this.placement as { specifier: string }).specifier, exportName: exportName! };
    const identity = JSON.stringify(source);
    let local = this.#imports.get(identity);
    if (local === undefined) {
      this.#imports.set(identity, (local = this.freeName(this.#taken.has(name) ? `${name}Class` : name)));
      const binding = local === source.exportName ? local : `${key(source.exportName)} as ${local}`;
      this.#importLines.push(`import { ${binding} } from ${string(source.specifier)};`);
    }
    return local;
  }

  add(statement: string): void {
    this.#statements.push(statement);
  }

  /** The local names of all its imports. */
  get importedNames(): string[] {
    return [this.#room, ...this.#imports.values()];
  }

  /** The code that was added since the last call. It may use what came before. */
  take(): string {
    const parts = [this.#importLines.splice(0).join("\n"), ...this.#statements.splice(0)];
    return `${parts.filter(Boolean).join("\n\n")}\n`;
  }
}

/** One database's view of the module. */
export interface Emitter {
  readonly module: GeneratedModule;
  /** The expression for the database's class, which holds the converters. */
  readonly database: string;
}
