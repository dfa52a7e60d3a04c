// All that `ts-room` exports on every platform. Each entry adds its own `Room`.

export { batch } from "./batch.js";
export type { DatabaseBuilder } from "./builder.js";
export type { Driver, DriverConnection, DriverCursor, DriverLimits } from "./connection/driver.js";
export { RoomDatabase, withSignal } from "./database.js";
export { RoomError, type ConstraintKind, type RoomErrorCode } from "./error.js";
export * from "./live/public.js";
export * from "./migration/public.js";
export { sql, type Fragment } from "./sql.js";
export * from "./table/public.js";
export type {
  Callback,
  Migration,
  MigrationProgress,
  New,
  QueryEvent,
  Row,
  Sql,
  SqlRunner,
  SqlValue,
  TransactionOptions,
  TypeConverter,
} from "./types.js";
