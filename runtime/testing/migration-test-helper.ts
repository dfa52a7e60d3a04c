import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { DatabaseBuilder } from "../builder.js";
import type { Driver } from "../connection/driver.js";
import { compiledDatabase, defineDatabase, RoomDatabase, type DatabaseClass } from "../database.js";
import type { DatabaseDefinition } from "../definition.js";
import { RoomError } from "../error.js";
import { Room } from "../index.js";
import type { AfterMigration } from "../migration/after-migration.js";
import type { Schema } from "../schema/schema.js";
import type { Callback, Migration } from "../types.js";
import { readExportedSchemas } from "./exported-schemas.js";

/** Where the old versions are, and what the application tells its own builder. */
export interface MigrationTestOptions {
  /** The folder that the plugin option of this name points to. */
  readonly schemaLocation: string;
  /** The hand-written steps, `after` steps included. Those in `autoMigrations` come with the class. */
  readonly migrations?: readonly (Migration | AfterMigration)[];
  readonly autoUpgrade?: boolean;
  /** They run when a database is migrated, not when an old version is created. */
  readonly callbacks?: readonly Callback[];
  readonly fieldKey?: Uint8Array;
  readonly driver?: Driver;
}

/** Creates old versions of a database in temporary files, and migrates them as `build()` would. */
export class MigrationTestHelper<D extends RoomDatabase> {
  /** @internal */
  readonly schemas: ReadonlyMap<number, Schema>;
  readonly #database: DatabaseClass<D>;
  readonly #definition: DatabaseDefinition;
  readonly #options: MigrationTestOptions;
  readonly #files = new Map<RoomDatabase, string>();
  #folder: string | undefined;
  #created = 0;

  constructor(database: DatabaseClass<D>, options: MigrationTestOptions) {
    this.#database = database;
    this.#definition = compiledDatabase(database).definition;
    this.#options = options;
    const { name, version, schema } = this.#definition;
    this.schemas = readExportedSchemas(options?.schemaLocation, name).set(version, schema);
  }

  /** The exported versions and the current one, oldest first. */
  get versions(): number[] {
    return [...this.schemas.keys()].sort((left, right) => left - right);
  }

  /** A new, empty database of that version. Fill it with `exec`: the DAOs belong to the current version. */
  async createDatabase(version: number): Promise<RoomDatabase> {
    const database = this.#classOf(version);
    this.#folder ??= mkdtempSync(join(tmpdir(), "ts-room-migration-"));
    const file = join(this.#folder, `${++this.#created}.sqlite`);
    return this.#open(this.#builder(database, file), file);
  }

  /** Closes a database of this helper, migrates and validates it, and opens it as the current version. */
  migrate(db: RoomDatabase): Promise<D>;
  /** The same, up to or down to another exported version. */
  migrate(db: RoomDatabase, version: number): Promise<RoomDatabase>;
  async migrate(db: RoomDatabase, version = this.#definition.version): Promise<RoomDatabase> {
    const file = this.#files.get(db);
    if (!file) throw new RoomError("BAD_VALUE", "migrate() takes a database that the same helper has made.");
    const database = version === this.#definition.version ? this.#database : this.#classOf(version);
    await db.close();
    const { migrations = [], callbacks = [], autoUpgrade } = this.#options;
    const builder = this.#builder(database, file).addMigrations(...migrations);
    for (const callback of callbacks) builder.addCallback(callback);
    return this.#open(autoUpgrade ? builder.autoUpgrade() : builder, file);
  }

  /** Closes every database of this helper, and deletes their files. */
  async close(): Promise<void> {
    await Promise.all([...this.#files.keys()].map((db) => db.close()));
    this.#files.clear();
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
    this.#folder = undefined;
  }

  /** Closes, at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #classOf(version: number): DatabaseClass<RoomDatabase> {
    const schema = this.schemas.get(version);
    if (!schema) {
      const { name } = this.#definition;
      throw new RoomError(
        "BAD_VALUE",
        `${name} has no exported version ${version}. It has ${this.versions.join(", ")}.`,
      );
    }
    class ExportedVersion extends RoomDatabase {}
    defineDatabase(ExportedVersion, ExportedVersion, { ...this.#definition, version, schema, members: {} });
    return ExportedVersion;
  }

  #builder(database: DatabaseClass<RoomDatabase>, file: string): DatabaseBuilder<RoomDatabase> {
    const { driver, fieldKey } = this.#options;
    const builder = Room.databaseBuilder(database, file);
    if (driver) builder.driver(driver);
    return fieldKey ? builder.setFieldKey(fieldKey) : builder;
  }

  async #open(builder: DatabaseBuilder<RoomDatabase>, file: string): Promise<RoomDatabase> {
    const db = await builder.build();
    this.#files.set(db, file);
    return db;
  }
}
