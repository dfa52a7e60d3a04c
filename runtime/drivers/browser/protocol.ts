// What the page and its worker say to each other.

import type { NamedRows, RunResult } from "../../connection/driver.js";
import type { ConstraintKind, RoomErrorCode } from "../../error.js";
import type { SqlValue } from "../../types.js";

/** What the worker does on request. The page gives each connection its `id`. */
export interface Calls {
  open(id: number, path: string | null, readOnly: boolean): void;
  run(id: number, sql: string, parameters: readonly SqlValue[], firstOnly?: boolean): NamedRows & RunResult;
  exec(id: number, sql: string): void;
  inTransaction(id: number): boolean;
  keepVersion(id: number, version: number): void;
  backup(id: number, path: string): void;
  close(id: number): void;
  /** Gives the path of the fetched copy, unless there is a database at `path`. `finishDraft` must follow. */
  fetchDraft(url: string, path: string): string | undefined;
  finishDraft(draft: string, keep: boolean): void;
  deleteDatabase(path: string): void;
}

export type Request = readonly [ticket: number, method: keyof Calls, ...args: unknown[]];

/** News of other tabs: one may have committed, or has given the database another version. */
export type News = "commit" | "version";

export type Message =
  | readonly [kind: "result", ticket: number, value: unknown]
  | readonly [kind: "error", ticket: number, code: RoomErrorCode, message: string, constraint?: ConstraintKind]
  | readonly [kind: "news", id: number, news: News];
