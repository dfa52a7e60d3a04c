import { posix } from "node:path";
import type { ClassRef } from "../model/model.js";
import type { GeneratedClass, GeneratedCode, GeneratedImport } from "./code.js";
import { access, call, camelCase } from "./syntax.js";

/** Where generated code goes: into the database's own module, or into a file beside it that imports from there. */
export type Placement = { readonly kind: "inside" } | { readonly kind: "beside"; readonly specifier: string };

/** Names that generated code uses for its own variables, or that its surroundings declare. */
const OWN_NAMES = [
  "row",
  "related",
  "session",
  "database",
  "value",
  "item",
  "key",
  "args",
  "dao",
  "module",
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
  readonly #statements: (string | GeneratedClass)[] = [];
  readonly #newImports: GeneratedImport[] = [];
  readonly #room: string;

  /** `wordsInUse` are those of the user's file, none of which generated code may declare. */
  constructor(
    readonly placement: Placement,
    wordsInUse: Iterable<string>,
  ) {
    this.#words = new Set(wordsInUse);
    this.#taken = new Set([...this.#words, ...OWN_NAMES]);
    this.#room = this.#imported("ts-room/generated", "room");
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

  /** For use inside a function, where a variable of generated code could hide a class of the same file. */
  classNamed(ref: ClassRef): string {
    const path = this.topLevelName(ref);
    const isHidden = !ref.from && this.placement.kind === "inside" && OWN_NAMES.includes(ref.name);
    // A function reaches the class even if it is declared further down.
    return isHidden ? `(${this.constant(`${ref.name}Class`, `() => ${path}`)}())` : path;
  }

  topLevelName({ name, from, exportName, members = [] }: ClassRef): string {
    const source = from ?? (this.placement.kind === "beside" ? { ...this.placement, exportName } : undefined);
    const outermost = source ? access(this.#imported(source.specifier), source.exportName!) : name;
    return [outermost, ...members].join(".");
  }

  #imported(specifier: string, wanted?: string): string {
    let name = this.#imports.get(specifier);
    if (name === undefined) {
      name = this.freeName(wanted ?? camelCase(posix.parse(specifier).name, "module"));
      this.#imports.set(specifier, name);
      this.#newImports.push({ name, specifier });
    }
    return name;
  }

  add(statement: string | GeneratedClass): void {
    this.#statements.push(statement);
  }

  /** The code that was added since the last call. It may use what came before. */
  take(): GeneratedCode {
    return { imports: this.#newImports.splice(0), statements: this.#statements.splice(0) };
  }
}

/** One database's view of the module. */
export interface Emitter {
  readonly module: GeneratedModule;
  /** The expression for the database's class, which holds the converters. */
  readonly database: string;
}
