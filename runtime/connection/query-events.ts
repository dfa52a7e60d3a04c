import type { RoomError } from "../error.js";
import type { QueryEvent } from "../types.js";
import type { AmbientTransaction } from "./ambient.js";
import { isPromise } from "./is-promise.js";
import { callListener } from "./listener.js";
import type { Operation } from "./operation.js";
import type { NamedRows, RunResult } from "./session.js";
import { statementError } from "./statement-error.js";

// Not imported, so that a bundle for another platform needs no stand-in.
const channel = globalThis.process?.getBuiltinModule?.("node:diagnostics_channel")?.channel("ts-room:query");

function rowCountOf(result: unknown): number | undefined {
  if (Array.isArray(result)) return result.length;
  const known = result as Partial<NamedRows & RunResult> | undefined;
  return known?.rows?.length ?? known?.changes;
}

/** Tells the query callback, and the subscribers of the diagnostics channel, of users' statements. */
export class QueryEvents {
  readonly #callback: ((event: QueryEvent) => void) | undefined;
  readonly #ambient: AmbientTransaction;

  constructor(callback: ((event: QueryEvent) => void) | undefined, ambient: AmbientTransaction) {
    this.#callback = callback;
    this.#ambient = ambient;
  }

  get isListenedTo(): boolean {
    return this.#callback !== undefined || channel?.hasSubscribers === true;
  }

  /** Reports each run of the operation, failed ones too, but not attempts that found the file locked. */
  reported<T>(operation: Operation<T>, origin: Pick<QueryEvent, "method" | "transaction">): Operation<T> {
    // A grouped write runs in another caller's context, where a tracer would find the wrong parent span.
    const inCallersContext = globalThis.process?.getBuiltinModule?.("node:async_hooks")?.AsyncLocalStorage.snapshot?.();
    return (driver, sql, parameters) => {
      const start = performance.now();
      const report = (outcome: Pick<QueryEvent, "rowCount" | "error">) => {
        const members = {
          sql,
          parameters: [...parameters],
          durationMs: performance.now() - start,
          ...origin,
          ...outcome,
        };
        const event = Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined));
        const publish = () =>
          this.#ambient.within(undefined, () => {
            const callback = this.#callback;
            callListener(() => callback?.(event as typeof members));
            channel?.publish(event);
          });
        if (inCallersContext) inCallersContext(publish);
        else publish();
      };
      const succeeded = (result: T) => report({ rowCount: rowCountOf(result) });
      const failed = (error: unknown) => {
        if ((error as RoomError | undefined)?.code !== "BUSY")
          report({ error: statementError(error, sql, parameters) });
      };
      try {
        const result = operation(driver, sql, parameters);
        if (isPromise(result)) result.then(succeeded, failed);
        else succeeded(result);
        return result;
      } catch (error) {
        failed(error);
        throw error;
      }
    };
  }
}
