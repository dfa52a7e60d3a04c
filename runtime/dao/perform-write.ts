// Every write of a DAO or a table passes through `performWrite`, which runs it or hands it to `batch`.

import { isPromise } from "../connection/is-promise.js";
import type { Awaitable, Command, CommandResult, Session } from "../connection/session.js";
import { whileWriting } from "../values/bad-value.js";
import type { Method } from "./descriptors.js";
import { inWriteMethod } from "./method-error.js";
import { runCommand, type WritePlan } from "./write-plan.js";

/** A write whose statements are all known beforehand. It may share a commit with others. */
export interface PlannedWrite<R = unknown> extends WritePlan<R> {
  /** It is one statement that is atomic by itself, so it needs no BEGIN. A failure of `finish` does not undo it. */
  readonly standalone?: boolean;
  /** Takes back a standalone statement whose result `finish` has refused, where that is possible. */
  readonly undo?: ((session: Session, result: CommandResult) => Awaitable<unknown>) | undefined;
}

/** A write that waits for results, or for encryption, between its statements, and so needs an open transaction. */
export interface InteractiveWrite<R = unknown> {
  run(transaction: Session): Promise<R>;
  /** A slower way to the same effect that needs no open transaction, if there is one. */
  readonly plan?: (() => WritePlan<R>) | undefined;
}

/** A call whose values have been checked and taken out of its arguments. */
export type BoundWrite<R = unknown> = PlannedWrite<R> | InteractiveWrite<R>;

/** Takes a write instead of its being run, and gives the promise that the caller gets. */
export type WriteInterceptor = (session: Session, source: Method, bind: () => BoundWrite) => Promise<unknown>;

let interceptor: WriteInterceptor | undefined;

/** Hands every write that is asked for during the synchronous `work` to `intercept`. */
export function interceptWrites<R>(intercept: WriteInterceptor, work: () => R): R {
  const outer = interceptor;
  interceptor = intercept;
  try {
    return work();
  } finally {
    interceptor = outer;
  }
}

/** Binds at once, and then writes all or nothing. Return its promise as it is, since `batch` knows a write by that. */
export function performWrite<R>(session: Session, source: Method, bind: () => BoundWrite<R>): Promise<R> {
  return interceptor ? (interceptor(session, source, bind) as Promise<R>) : runWrite(session, source, bind);
}

async function runWrite<R>(caller: Session, source: Method, bind: () => BoundWrite<R>): Promise<R> {
  let commands: readonly Command[] = [];
  try {
    const write = whileWriting(bind);
    const session = caller.forMethod(source.method);
    if ("run" in write) return await session.atomically(write.run);
    commands = write.commands;
    if (!write.standalone) return await session.batch(commands, write.finish);
    const pending = runCommand(session, commands[0]!);
    const result = isPromise(pending) ? await pending : pending;
    try {
      return write.finish([result]);
    } catch (error) {
      await write.undo?.(session, result);
      throw error;
    }
  } catch (error) {
    throw inWriteMethod(error, source, commands[0]?.sql);
  }
}
