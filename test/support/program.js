// Compiles real programs, in this process, the way that ts-patch would.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import transformer from "ts-room/transformer";
import typescript from "typescript";
import { projectRoot, temporaryFolder } from "./files.js";

const LINKED_PACKAGES = ["@types/node", "undici-types", "kysely", "rxjs"];

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content, null, 2));
  }
}

function linkPackages(folder) {
  mkdirSync(join(folder, "node_modules", "@types"), { recursive: true });
  symlinkSync(projectRoot, join(folder, "node_modules", "ts-room"), "junction");
  for (const name of LINKED_PACKAGES) {
    symlinkSync(join(projectRoot, "node_modules", name), join(folder, "node_modules", name), "junction");
  }
}

export function tsconfig({ compilerOptions, plugin } = {}) {
  return {
    compilerOptions: {
      strict: true,
      target: "es2022",
      lib: ["es2023", "esnext.disposable", "webworker"],
      module: "nodenext",
      types: [],
      skipLibCheck: true,
      rootDir: ".",
      outDir: "dist",
      plugins: [{ transform: "ts-room/transformer", transformProgram: true, ...plugin }],
      ...compilerOptions,
    },
  };
}

/** A project in a new folder. `files` is the text of main.ts, or the contents of several files by name. */
export function createProject(files, options = {}) {
  const folder = temporaryFolder();
  linkPackages(folder);
  writeFiles(folder, {
    "package.json": { type: options.type ?? "module" },
    "tsconfig.json": tsconfig(options),
    ...(typeof files === "string" ? { "main.ts": files } : files),
  });
  return folder;
}

/** A copy of a project in fixtures/. */
export function copyFixture(name) {
  const folder = createProject({});
  const source = join(projectRoot, "fixtures", name);
  cpSync(source, folder, { recursive: true, filter: (path) => relative(source, path) !== "dist" });
  return folder;
}

const libraries = new Map();

/** Parsing TypeScript's and ts-room's own declarations anew would take most of each test's time. */
function cachingHost(ts, options) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getSourceFile = (name, ...rest) => {
    if (!name.startsWith(projectRoot)) return getSourceFile(name, ...rest);
    const key = `${ts.version} ${options.target} ${options.module} ${name}`;
    if (!libraries.has(key)) libraries.set(key, getSourceFile(name, ...rest));
    return libraries.get(key);
  };
  return host;
}

function describeDiagnostic(ts, folder, { code, category, messageText, file, start, length }) {
  const message = ts.flattenDiagnosticMessageText(messageText, "\n");
  const { line, character } = file?.getLineAndCharacterOfPosition(start) ?? {};
  return {
    name: /\[([A-Z_]+)\]$/.exec(message)?.[1] ?? `TS${code}`,
    code,
    severity: category === ts.DiagnosticCategory.Error ? "error" : "warning",
    message,
    ...(file && { file: relative(folder, file.fileName), line: line + 1, column: character + 1 }),
    token: file?.text.slice(start, start + length),
  };
}

/** Builds a project. Gives its errors, and the text of the warnings that were printed. */
export function buildProject(folder, { ts = typescript, plugin, emit = true } = {}) {
  const config = ts.getParsedCommandLineOfConfigFile(join(folder, "tsconfig.json"), {}, ts.sys);
  const host = cachingHost(ts, config.options);
  const { fileNames: rootNames, options, projectReferences, errors: configFileParsingDiagnostics } = config;
  const original = ts.createProgram({ rootNames, options, projectReferences, configFileParsingDiagnostics, host });
  const { write } = ts.sys;
  let printed = "";
  ts.sys.write = (text) => (printed += text);
  let program;
  try {
    program = transformer(original, host, { ...options.plugins[0], ...plugin }, { ts });
  } finally {
    ts.sys.write = write;
  }
  const errors = ts.getPreEmitDiagnostics(program).map((each) => describeDiagnostic(ts, folder, each));
  if (emit) program.emit();
  return { errors, printed };
}

/** The errors of a program, with its warnings among them. Each has `name`, `message`, `file`, `line` and `token`. */
export function diagnose(files, options = {}) {
  return buildProject(createProject(files, options), { emit: false, plugin: { warningsAsErrors: true } }).errors;
}

export function expectNoErrors(errors) {
  expect(errors.map(({ file, line, token, message }) => `${file}:${line} ${token}: ${message}`).join("\n")).to.equal(
    "",
  );
}

/** Builds a project that must compile, and imports one of its modules. */
export async function loadProject(folder, entry = "main") {
  expectNoErrors(buildProject(folder).errors);
  const path = join(folder, "dist", `${entry}.js`);
  expect(existsSync(path), `${entry}.ts was not compiled`).to.equal(true);
  return import(pathToFileURL(path));
}

/** Compiles a program, and gives the exports of its main.ts. Options: `compilerOptions`, `plugin`, `type`. */
export function compileProgram(files, options) {
  return loadProject(createProject(files, options));
}

export const tspc = join(projectRoot, "node_modules", "ts-patch", "bin", "tspc.js");

/** Runs Node in a project's folder, and gives the exit code and all that it printed. */
export function runNode(folder, args, env) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: folder,
    encoding: "utf8",
    env: { ...process.env, ...env },
  });
  return { status, output: stdout + stderr };
}

const fixtures = new Map();

/** The exports of a fixture's main.ts, compiled once for all tests. */
export function loadFixture(name) {
  if (!fixtures.has(name)) fixtures.set(name, loadProject(copyFixture(name)));
  return fixtures.get(name);
}
