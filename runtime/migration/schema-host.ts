import type { Session } from "../connection/session.js";
import type { Callback, Migration, SqlRunner } from "../types.js";
import type { AfterMigration } from "./after-migration.js";

/** A database that has been connected to but not yet accepted: nothing in its file has changed. */
export interface SchemaHost {
  readonly session: Session;
  readonly readOnly: boolean;
  /** Whether the engine has `PRAGMA user_version`. Where not, the version lives in our own table. */
  readonly hasUserVersion: boolean;
  /** Turns foreign keys off, runs `work`, which may begin a transaction, and turns them on again. */
  withoutForeignKeys<R>(work: () => Promise<R>): Promise<R>;
  /** The session as users see it in callbacks and migrations. */
  runnerOf(session: Session): SqlRunner;
}

/** What the builder was told about versions. */
export interface UpgradeOptions {
  readonly migrations: readonly (Migration | AfterMigration)[];
  readonly autoUpgrade: boolean;
  readonly allowNewerFile?: boolean;
  readonly allowUnversionedChanges?: boolean;
  readonly ignoreUserVersion?: boolean;
  readonly destructiveFallback?: { readonly from?: readonly number[]; readonly onDowngradeOnly?: boolean };
  /** The builder itself calls `onConnect` and `onOpen`. */
  readonly callbacks: readonly Callback[];
}
