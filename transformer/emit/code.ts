// Generated code, in the form that every host can use: JavaScript text, but for what a module must know the shape of.

import { block, string } from "./syntax.js";

export interface GeneratedImport {
  /** Of the whole module, since a compiler that makes CommonJS would rename a single binding. */
  readonly name: string;
  readonly specifier: string;
}

export interface GeneratedMethod {
  /** As it stands in code. */
  readonly name: string;
  /** A rest parameter starts with its dots. */
  readonly parameters: readonly string[];
  readonly statements: readonly string[];
}

/** An exported class. */
export interface GeneratedClass {
  readonly name: string;
  readonly base: string | undefined;
  readonly isAbstract: boolean;
  readonly fields: readonly string[];
  readonly methods: readonly GeneratedMethod[];
}

export interface GeneratedCode {
  readonly imports: readonly GeneratedImport[];
  /** A string is JavaScript. */
  readonly statements: readonly (string | GeneratedClass)[];
}

export function classesOf({ statements }: GeneratedCode): GeneratedClass[] {
  return statements.filter((each) => typeof each !== "string");
}

function headOf({ name, base }: GeneratedClass): string {
  return `class ${name}${base === undefined ? "" : ` extends ${base}`}`;
}

function typedSignature({ name, parameters }: GeneratedMethod): string {
  const typed = parameters.map((each) => (each.startsWith("...") ? `${each}: any[]` : `${each}?: any`));
  return `${name}(${typed.join(", ")})${name === "constructor" ? "" : ": any"}`;
}

const typedFields = ({ fields }: GeneratedClass): string[] => fields.map((name) => `private readonly ${name}: any;`);
const modifierOf = ({ isAbstract }: GeneratedClass): string => (isAbstract ? "abstract " : "");

/** The members of a class, as JavaScript. */
export function membersOf({ methods }: GeneratedClass): string[] {
  return methods.map(({ name, parameters, statements }) => block(`${name}(${parameters.join(", ")})`, statements));
}

function print({ imports, statements }: GeneratedCode, printClass: (generated: GeneratedClass) => string): string {
  const head = imports.map(({ name, specifier }) => `import * as ${name} from ${string(specifier)};`).join("\n");
  const body = statements.map((each) => (typeof each === "string" ? each : printClass(each)));
  return `${[head, ...body].filter(Boolean).join("\n\n")}\n`;
}

export function asJavaScript(code: GeneratedCode): string {
  return print(code, (each) => block(`export ${headOf(each)}`, membersOf(each), "\n\n"));
}

/** Only the classes have types. The rest is not meant to be checked. */
export function asTypeScript(code: GeneratedCode): string {
  return print(code, (each) => {
    const methods = each.methods.map((method) => block(typedSignature(method), method.statements));
    return block(`export ${modifierOf(each)}${headOf(each)}`, [...typedFields(each), ...methods], "\n\n");
  });
}

/** The types of the classes, and nothing that runs. */
export function asDeclarations(code: GeneratedCode): string {
  const classes = classesOf(code);
  const bases = new Set(classes.map(({ base }) => base?.split(/[.[]/)[0]));
  return print({ imports: code.imports.filter(({ name }) => bases.has(name)), statements: classes }, (each) => {
    const methods = each.methods.map((method) => `${typedSignature(method)};`);
    return block(`export declare ${modifierOf(each)}${headOf(each)}`, [...typedFields(each), ...methods]);
  });
}
