import { resolve } from "node:path";
import { createUnplugin, type UnpluginOptions } from "unplugin";
import { DATABASE_CLUE } from "../../model/may-hold-database.js";
import { ModuleCompiler } from "./module-compiler.js";

/** ts-room's other options are read from tsconfig.json, so that every tool sees the same. */
export interface PluginOptions {
  /** The tsconfig file, or its folder. Default: the one nearest to the database's module. */
  readonly project?: string;
}

/** One plugin for each bundler. The types are spelt out, so that they need none of the bundlers to be installed. */
export interface RoomPlugin {
  /** For Vite and Vitest. */
  vite(options?: PluginOptions): { name: string };
  /** For Rollup. */
  rollup(options?: PluginOptions): { name: string };
  /** For esbuild. */
  esbuild(options?: PluginOptions): { name: string; setup(build: object): void | Promise<void> };
  /** For webpack. */
  webpack(options?: PluginOptions): { apply(compiler: object): void };
}

/** Vite adds queries, as to a worker's entry. Some of them ask for a file's text or address instead of its code. */
const SOURCE = /(?<!\.d)\.[cm]?tsx?(\?.*)?$/;
const SKIPPED = [/[\\/]node_modules[\\/]/, /[?&](raw|url|worker|sharedworker)\b/];

function createPlugin({ project, ...others }: PluginOptions = {}): UnpluginOptions {
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw new Error(
      `ts-room/unplugin has no option "${unknown}", only "project". ts-room's options belong in its entry among the plugins of tsconfig.json.`,
    );
  const compiler = new ModuleCompiler(project);
  /** Vite learns what a module depends on only when it compiles. */
  const inputsOfFailed = new Map<string, readonly string[]>();
  const exportSchemas = (): void => compiler.exportSchemas();
  return {
    name: "ts-room",
    enforce: "pre",
    transform: {
      filter: { id: { include: SOURCE, exclude: SKIPPED }, code: DATABASE_CLUE },
      handler(text, id) {
        const { inputs = [], warnings = [], error, output } = compiler.compile(id.replace(/\?.*/, ""), text) ?? {};
        for (const input of inputs) this.addWatchFile(resolve(input));
        for (const warning of warnings) this.warn(warning);
        inputsOfFailed.set(id, error === undefined ? [] : inputs.map((input) => resolve(input)));
        if (error !== undefined) this.error(error);
        return output;
      },
    },
    rollup: { writeBundle: exportSchemas },
    vite: {
      writeBundle: exportSchemas,
      handleHotUpdate({
        file,
        server,
      }: {
        file: string;
        server: { ws: { send(payload: { type: "full-reload" }): void } };
      }) {
        if ([...inputsOfFailed.values()].flat().includes(resolve(file))) server.ws.send({ type: "full-reload" });
      },
    },
    esbuild: {
      onLoadFilter: /\.[cm]?tsx?$/,
      setup(build: { onEnd(listener: (result: { errors: readonly unknown[] }) => void): void }) {
        build.onEnd(({ errors }) => void (errors.length === 0 && exportSchemas()));
      },
    },
    webpack({
      hooks,
    }: {
      hooks: { done: { tap(name: string, listener: (stats: { hasErrors(): boolean }) => void): void } };
    }) {
      hooks.done.tap("ts-room", (stats) => void (!stats.hasErrors() && exportSchemas()));
    },
  };
}

/** Compiles each `@Database` that a bundler meets: `plugins: [tsRoom.vite()]`. */
const tsRoom: RoomPlugin = createUnplugin<PluginOptions | undefined, false>(createPlugin);

export default tsRoom;
