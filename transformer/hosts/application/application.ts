import type { DatabaseBuilder } from "../../../runtime/builder.js";
import { compiledDatabase, defineDatabase, RoomDatabase, type DatabaseClass } from "../../../runtime/database.js";
import type { DatabaseDefinition } from "../../../runtime/definition.js";
import { Room } from "../../../runtime/index.js";
import { autoMigration } from "../../../runtime/migration/auto-migration.js";
import type { DatabasePlan } from "../../plan/plan.js";

type Builder = DatabaseBuilder<RoomDatabase>;
export type BuilderMethod = Exclude<keyof Builder, "build">;

export interface BuilderCall {
  readonly method: BuilderMethod;
  readonly args: readonly unknown[];
}

/** A database class and all that the user's code tells its builder, but for the path. */
export class Application {
  constructor(
    readonly database: DatabaseClass<RoomDatabase>,
    private readonly calls: readonly BuilderCall[],
  ) {}

  /** With the schema and the automatic steps alone, for which none of the user's code has to run. */
  static ofPlan(
    { name, version, schema, autoMigrations: steps }: DatabasePlan,
    calls: readonly BuilderCall[] = [],
  ): Application {
    class Bare extends RoomDatabase {}
    const autoMigrations = steps.map(({ from, to, plan }) => autoMigration(from, to, plan));
    defineDatabase(Bare, Bare, { format: 1, name, version, schema, autoMigrations, members: {} });
    return new Application(Bare, calls);
  }

  get definition(): DatabaseDefinition {
    return compiledDatabase(this.database).definition;
  }

  uses(wanted: BuilderMethod): boolean {
    return this.calls.some(({ method }) => method === wanted);
  }

  /** Those of every call of the method. */
  argumentsOf<Method extends BuilderMethod>(wanted: Method): Parameters<Builder[Method]>[number][] {
    return this.calls.flatMap(({ method, args }) => (method === wanted ? args : [])) as Parameters<Builder[Method]>;
  }

  /** A command neither creates nor empties a file, whatever the application would do. */
  builderFor(file: string, without: readonly BuilderMethod[] = []): Builder {
    const left: BuilderMethod[] = ["createFromFile", "fallbackToDestructiveMigration", "readOnly", ...without];
    const builder = Room.databaseBuilder(this.database, file);
    for (const { method, args } of this.calls)
      if (!left.includes(method)) Reflect.apply(builder[method], builder, args);
    return builder;
  }
}
