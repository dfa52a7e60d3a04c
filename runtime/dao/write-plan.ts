// A write is planned first, as plain statements, and run afterwards. Planning touches no connection.

import { isPromise } from "../connection/is-promise.js";
import type { Awaitable, Command, CommandResult, Session } from "../connection/session.js";

/** The statements of a write, and the way from their results to its own. */
export interface WritePlan<R = unknown> {
  readonly commands: readonly Command[];
  /** Gets one result for each command. It may be called more than once. */
  readonly finish: (results: CommandResult[]) => R;
}

/** The plans one after the other, with an array of their results. */
export function combinePlans<R>(plans: readonly WritePlan<R>[]): WritePlan<R[]> {
  return {
    commands: plans.flatMap((plan) => plan.commands),
    finish(results) {
      let at = 0;
      return plans.map(({ commands, finish }) => finish(results.slice(at, (at += commands.length))));
    },
  };
}

/** The same statements, with `convert` applied to their result. */
export function mapPlan<T, R>({ commands, finish }: WritePlan<T>, convert: (result: T) => R): WritePlan<R> {
  return { commands, finish: (results) => convert(finish(results)) };
}

export function runCommand(session: Session, { kind, sql, parameters }: Command): Awaitable<CommandResult> {
  if (kind === "write") return session.write(sql, parameters);
  return kind === "read" ? session.read(sql, parameters) : session.writeReturning(sql, parameters);
}

/** Runs a plan inside an open transaction, whose owner undoes it after a failure. */
export async function runCommands<R>(transaction: Session, { commands, finish }: WritePlan<R>): Promise<R> {
  const results: CommandResult[] = [];
  for (const command of commands) {
    const result = runCommand(transaction, command);
    results.push(isPromise(result) ? await result : result);
  }
  return finish(results);
}
