// Runs the user's module with a `Room` that notes what its builders are told, and opens nothing.

import { relative } from "node:path";
import { compiledDatabase, type DatabaseClass, type RoomDatabase } from "../../../runtime/database.js";
import { RoomError } from "../../../runtime/error.js";
import * as generated from "../../../runtime/generated.js";
import * as runtime from "../../../runtime/index.js";
import type { Build } from "../project-compiler.js";
import { SetupError } from "../project.js";
import { Application, type BuilderCall, type BuilderMethod } from "./application.js";
import { ModuleLoader } from "./module-loader.js";

/** A builder, or a list of migrations. */
export type Found = Application | readonly unknown[];

/** `file` is given to a function that the module exports. `wanted` names the database, if there is a choice. */
export async function readBuilder(
  build: Build,
  path: string,
  file: string,
  wanted: string | undefined,
): Promise<Found> {
  const recorded = new WeakMap<object, Application>();
  const isWanted = ({ database }: Application): boolean =>
    wanted === undefined || compiledDatabase(database).definition.name === wanted;
  let stopAt: ((application: Application) => void) | undefined;
  const reachedBuild = new Promise<Application>((resolve) => (stopAt = resolve));
  const refuse = async (): Promise<never> => {
    throw new RoomError(
      "UNSUPPORTED",
      "Under this command, the builder's module cannot open or delete other databases.",
    );
  };

  const recorder = (database: DatabaseClass<RoomDatabase>): object => {
    const calls: BuilderCall[] = [];
    const application = new Application(database, calls);
    const builder: Record<string, unknown> = {};
    for (const method of Object.keys(runtime.Room.inMemoryDatabaseBuilder(database)) as BuilderMethod[])
      builder[method] = (...args: unknown[]) => (calls.push({ method, args }), builder);
    builder["build"] = async () => {
      // A static member may open its own class, whose generated code runs right after it.
      await Promise.resolve();
      if (!stopAt || !isWanted(application)) return refuse();
      stopAt(application);
      // The code that awaits the database goes no further.
      return new Promise(() => {});
    };
    recorded.set(builder, application);
    return builder;
  };
  const Room = { databaseBuilder: recorder, inMemoryDatabaseBuilder: recorder, deleteDatabase: refuse };
  const provided = new Map<string, object>([
    ["ts-room", { ...runtime, Room, __esModule: true }],
    ["ts-room/generated", { ...generated, __esModule: true }],
  ]);

  const shown = relative(".", path);
  const fromExports = async (): Promise<Found> => {
    const exports = await new ModuleLoader(build, provided).load(path);
    const exported = exports["default"] ?? exports["builder"] ?? exports["migrations"];
    const value: unknown = await (typeof exported === "function" ? exported(file) : exported);
    const found = Array.isArray(value) ? value : recorded.get(value as object);
    if (found && (Array.isArray(found) || isWanted(found))) return found;
    // A call of build() that nothing awaits may be about to arrive.
    await new Promise((resolve) => setImmediate(resolve));
    throw new SetupError(
      `${shown} gives no builder${wanted === undefined ? "" : ` of ${wanted}`}. Export one as the default, or a function ` +
        "that makes one: export default (file: string) => Room.databaseBuilder(AppDatabase, file).addMigrations(…)",
    );
  };
  try {
    return await Promise.race([reachedBuild, fromExports()]);
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Running ${shown} failed: ${error instanceof Error ? error.message : String(error)}`, {
      cause: error,
    });
  } finally {
    stopAt = undefined;
  }
}
