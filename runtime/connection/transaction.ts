import { RoomError } from "../error.js";
import type { TransactionOptions } from "../types.js";
import { isPromise } from "./is-promise.js";
import { abortedBy } from "./lock.js";
import { Scope, type Operation } from "./scope.js";
import type { Awaitable } from "./session.js";

const UNNAMED = "an unnamed transaction";
const ENDING = "the end of a transaction";
const NO_OPTIONS: TransactionOptions = {};

/**
 * Runs `work` in a transaction under `parent`, whose lock it holds meanwhile. It awaits only what is a promise, so on
 * a synchronous driver it costs little more than BEGIN and COMMIT.
 */
export async function transact<R>(
  parent: Scope,
  purpose: "write" | "snapshot",
  work: (scope: Scope) => Awaitable<R>,
  { name, priority = 0, signal }: TransactionOptions = NO_OPTIONS,
): Promise<R> {
  if (typeof priority !== "number" || Number.isNaN(priority)) {
    throw new RoomError("BAD_VALUE", "The priority of a transaction must be a number.");
  }
  if (signal?.aborted) throw abortedBy(signal);
  const { line, depth } = parent;
  const label = name === undefined ? UNNAMED : `the transaction "${name}"`;
  const writes = purpose === "write";
  // Within a transaction, or where no other connection can write, the lock alone keeps a snapshot steady.
  const begins = writes || (depth === 0 && !line.connection.unshared);
  const scope = new Scope(line, parent, name ?? parent.name);
  let abortion: RoomError | undefined;
  const abort = signal && (() => scope.abandon((abortion = abortedBy(signal))));

  if (writes) line.slowCalls++;
  try {
    if (abort) signal.addEventListener("abort", abort);
    if (!parent.lock.tryAcquire(label)) await parent.lock.acquire(label, priority, signal);
    parent.child = scope;
    parent.hasNested = true;
    try {
      if (parent.failure) throw parent.closedError();
      if (begins) {
        const begun = scope.attempt((connection) => connection.begin(depth, writes && !line.readOnly), "");
        if (begun) await begun;
        scope.depth++;
      }
      if (scope.failure) throw scope.closedError();

      let result = work(scope);
      // Only a signal or an outer transaction can interrupt.
      if (isPromise(result)) result = await (abort || depth > 0 ? untilInterrupted(scope, result) : result);
      scope.settle();
      // Work that the callback started and did not await still belongs to the transaction.
      if (!scope.lock.tryAcquire(ENDING)) await scope.lock.acquire(ENDING, -Infinity);
      try {
        const committed = scope.attempt(begins ? (connection) => connection.commit(depth) : NOTHING, "");
        if (committed) await committed;
      } finally {
        scope.lock.release();
      }
      return result;
    } catch (error) {
      scope.abandon(error);
      if (scope.depth > depth) await rollBack(scope, depth);
      else await drain(scope);
      throw abortion ?? error;
    } finally {
      parent.child = undefined;
      if (writes && depth === 0 && line.tracker?.concerns(parent)) await line.tracker.announce();
      parent.lock.release();
    }
  } finally {
    if (abort) signal.removeEventListener("abort", abort);
    if (writes) line.slowCalls--;
  }
}

const NOTHING: Operation<void> = () => {};

function untilInterrupted<R>(scope: Scope, result: Promise<R>): Promise<R> {
  return new Promise((resolve, reject) => {
    scope.interrupt = reject;
    // An interrupted callback stays `running`, so that its calls fail rather than commit on their own.
    result.then(
      (value) => {
        scope.settle();
        resolve(value);
      },
      (error) => {
        scope.settle();
        reject(error);
      },
    );
    if (scope.failure) reject(scope.closedError());
  });
}

/** Outlasts the statement in flight, however long it takes. All that is queued behind it fails at once. */
async function drain(scope: Scope): Promise<void> {
  if (!scope.interrupt) scope.settle();
  while (!scope.lock.tryAcquire(ENDING)) {
    const acquired = await scope.lock.acquire(ENDING, -Infinity).then(
      () => true,
      () => false,
    );
    if (acquired) break;
  }
  scope.lock.release();
}

async function rollBack(scope: Scope, depth: number): Promise<void> {
  await drain(scope);
  try {
    await scope.line.connection.rollback(depth);
  } catch (error) {
    // Either SQLite has rolled everything back already, or the outer transaction holds writes that it must not commit.
    scope.outermost().fail(error);
  }
  scope.line.tracker?.rolledBack(scope);
}
