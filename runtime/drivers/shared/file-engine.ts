import type { Awaitable, DriverConnection, DriverLimits } from "../../connection/driver.js";

/** Those of an ordinary build of SQLite. */
export const NATIVE_LIMITS: DriverLimits = {
  maxParameters: 32766,
  userVersion: true,
  temporaryObjects: true,
  wal: true,
};

/** SQLite's own wait blocks a thread, so it only bridges the briefest locks. Longer waits happen above the driver. */
export const NATIVE_BUSY_MS = 5;

/** A build of SQLite that opens the files which Node can reach. */
export interface FileEngine {
  /** The package or module that holds it. */
  readonly library: string;
  /** Opens an absolute path, or `:memory:`. */
  connect(file: string, readOnly: boolean): Awaitable<DriverConnection>;
  /** Opens a file read-only, without locks or journals. Gives nothing if it cannot. */
  connectImmutable(file: string): Awaitable<DriverConnection | undefined>;
}
