// Runs modules of the user's project from their sources, whatever its toolchain, and writes no file.

import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { runInThisContext } from "node:vm";
import type TS from "typescript";
import { ts } from "../../compiler-api.js";
import { isGenerated, sourcePaths } from "../generated-file.js";
import type { Build } from "../project-compiler.js";
import { extendModule } from "../unplugin/extend-module.js";

type Exports = Record<string, unknown>;

const IMPORT_META = "__importMeta";

function replaceImportMeta(context: TS.TransformationContext): TS.Transformer<TS.SourceFile> {
  const visit = (node: TS.Node): TS.Node =>
    ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
      ? ts.factory.createIdentifier(IMPORT_META)
      : ts.visitEachChild(node, visit, context);
  return (file) => ts.visitEachChild(file, visit, context);
}

/** The specifiers that a CommonJS text requires at its top level. */
function requiredAtOnce(code: string): string[] {
  const found: string[] = [];
  const visit = (node: TS.Node): void => {
    const [first] =
      ts.isCallExpression(node) && ts.isIdentifier(node.expression) && node.expression.text === "require"
        ? node.arguments
        : [];
    if (first && ts.isStringLiteral(first)) found.push(first.text);
    if (!ts.isFunctionLike(node) && !ts.isTryStatement(node) && !ts.isIfStatement(node)) node.forEachChild(visit);
  };
  visit(ts.createSourceFile("module.js", code, ts.ScriptTarget.Latest));
  return found;
}

/** Each module becomes CommonJS inside an async function, which serves both kinds of module and top-level `await`. */
export class ModuleLoader {
  readonly #modules = new Map<string, { exports: Exports }>();

  /** `provided` stand in for the packages of their names. */
  constructor(
    private readonly build: Build,
    private readonly provided: ReadonlyMap<string, object>,
  ) {}

  async load(path: string): Promise<Exports> {
    if (!this.#modules.has(path)) {
      const { code, run } = this.#prepare(path);
      for (const specifier of requiredAtOnce(code)) {
        const source = this.#sourceOf(specifier, path);
        if (source !== undefined) await this.load(source);
      }
      await run();
    }
    return this.#modules.get(path)!.exports;
  }

  #prepare(path: string): { code: string; run(): Promise<void> } {
    const module = { exports: {} };
    this.#modules.set(path, module);
    const code = this.#transpile(path);
    const scope = {
      module,
      exports: module.exports,
      require: Object.assign((specifier: string) => this.#require(specifier, path), createRequire(path)),
      __filename: path,
      __dirname: dirname(path),
      [IMPORT_META]: { url: pathToFileURL(path).href, filename: path, dirname: dirname(path), env: process.env },
    };
    // The inner function lets the module declare these names for itself.
    const wrapped = `(${Object.keys(scope).join()}) => (async () => {${code.replace(/^#!.*/, "")}\n})()`;
    return { code, run: async () => runInThisContext(wrapped, { filename: path })(...Object.values(scope)) };
  }

  #require(specifier: string, importer: string): unknown {
    const source = this.#sourceOf(specifier, importer);
    if (source === undefined) return this.provided.get(specifier) ?? createRequire(importer)(specifier);
    if (!this.#modules.has(source)) void this.#prepare(source).run();
    return this.#modules.get(source)!.exports;
  }

  /** A generated file may be stale or missing. Its database's module, once extended, exports the same. */
  #sourceOf(specifier: string, importer: string): string | undefined {
    if (this.provided.has(specifier)) return undefined;
    const find = (name: string): string | undefined => {
      const found = ts.resolveModuleName(name, importer, this.build.project.config.options, ts.sys).resolvedModule;
      const isSource = found && !/\.(d\.[cm]?ts|json)$|\/node_modules\//.test(found.resolvedFileName);
      return isSource ? resolve(found.resolvedFileName) : undefined;
    };
    const path = find(specifier);
    if (path !== undefined) return isGenerated(path) ? sourcePaths(path).find(ts.sys.fileExists) : path;
    const declaring = specifier.replace(/\.impl(?=(\.[cm]?[jt]s)?$)/, "");
    return declaring === specifier ? undefined : find(declaring);
  }

  #transpile(path: string): string {
    const { project, compilation } = this.build;
    const compiled = compilation.modules.find(({ fileName }) => resolve(fileName) === path);
    const file = compiled && compilation.program.getSourceFile(compiled.fileName)!;
    const text = file ? extendModule(compiled, file, file.text).code : ts.sys.readFile(path)!;
    const {
      target = ts.ScriptTarget.ES2022,
      useDefineForClassFields,
      experimentalDecorators,
      jsx,
    } = project.config.options;
    return ts.transpileModule(text, {
      // The ending .mts would force an ES module.
      fileName: path.replace(/\.[cm]([jt]s)$/, ".$1"),
      compilerOptions: {
        module: ts.ModuleKind.CommonJS,
        target: ts.ScriptTarget.ES2022,
        esModuleInterop: true,
        useDefineForClassFields: useDefineForClassFields ?? target >= ts.ScriptTarget.ES2022,
        experimentalDecorators,
        jsx,
      },
      transformers: { before: [replaceImportMeta] },
    }).outputText;
  }
}
