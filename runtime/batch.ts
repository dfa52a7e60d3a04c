import { isPromise } from "./connection/is-promise.js";
import type { Command, Session } from "./connection/session.js";
import { failedStatement } from "./connection/statement-error.js";
import type { Method } from "./dao/descriptors.js";
import { inMethod, inWriteMethod } from "./dao/method-error.js";
import { interceptWrites, type BoundWrite } from "./dao/perform-write.js";
import { combinePlans, runCommands, type WritePlan } from "./dao/write-plan.js";
import { RoomDatabase, sessionOf, viewOf } from "./database.js";
import { RoomError, withCallerStack } from "./error.js";
import { whileWriting } from "./values/bad-value.js";

/** One call that the callback made on `b`. */
interface Entry {
  readonly source: Method;
  readonly write: BoundWrite;
  /** What the call returned. It settles with the batch. */
  readonly promise: Promise<unknown>;
}

/**
 * Runs several writes, all or none, and gives their results in the order of the array. They run in the order in which
 * they were called. Inside a transaction, the batch is part of it.
 *
 * ```ts
 * const [id, removed] = await batch(db, (b) => [b.notes.add(note), b.tags.remove(tag)]);
 * ```
 *
 * @param writes Calls write methods of the DAOs and tables of `b`, awaits nothing, and returns all their promises.
 */
export async function batch<D extends RoomDatabase, Writes extends readonly Promise<unknown>[] | []>(
  database: D,
  writes: (b: D) => Writes,
): Promise<{ -readonly [K in keyof Writes]: Awaited<Writes[K]> }> {
  const session = sessionOf(database);
  let settle!: (results: Promise<unknown[]>) => void;
  const outcome = new Promise<unknown[]>((resolve) => (settle = resolve));
  outcome.catch(ignore);
  let recorded: ReturnType<typeof record>;
  try {
    recorded = record(database, session, writes, outcome);
  } catch (error) {
    settle(Promise.reject(error));
    throw error;
  }
  const running = run(session, recorded.entries);
  try {
    const results = await running;
    return recorded.order.map((position) => results[position]) as never;
  } catch (error) {
    throw withCallerStack(error);
  } finally {
    settle(running);
  }
}

function ignore(): void {}

/** Calls the callback, and gives its writes with the position of each item of its array among them. */
function record<D extends RoomDatabase>(
  database: D,
  session: Session,
  writes: (b: D) => unknown,
  outcome: Promise<unknown[]>,
): { entries: Entry[]; order: number[] } {
  if (typeof writes !== "function")
    throw misuse("the second argument must be a function, such as (b) => [b.notes.add(x)].");
  const entries: Entry[] = [];
  const failures: unknown[] = [];
  let isRecording = true;
  let isAsync = false;

  /** Only the batch itself rejects: a call whose promise nobody holds must not end the process. */
  function refuse(name: string): Promise<never> {
    if (isRecording)
      failures.push(
        misuse(
          `${name} cannot be part of a batch, which takes only the write methods of DAOs and tables. Call it outside, or use withTransaction().`,
        ),
      );
    else if (!isAsync)
      throw new RoomError("TRANSACTION_CLOSED", "The batch has ended. Use `b` only inside its callback.");
    return new Promise(ignore);
  }
  const recorder = refusingSession(session, refuse, "This call");
  const view = viewOf(database, recorder);
  for (const name of Object.getOwnPropertyNames(RoomDatabase.prototype)) {
    if (name !== "constructor") Object.defineProperty(view, name, { value: () => refuse(`${name}()`) });
  }

  function intercept(caller: Session, source: Method, bind: () => BoundWrite): Promise<unknown> {
    const position = entries.length;
    const promise = outcome.then((results) => results[position]);
    promise.catch(ignore);
    if (caller !== recorder) {
      failures.push(misuse(`${source.method} was not called on \`b\`. Use the callback's parameter for every write.`));
      return promise;
    }
    try {
      entries.push({ source, write: whileWriting(bind), promise });
    } catch (error) {
      failures.push(inMethod(error, source.method));
    }
    return promise;
  }

  let returned: unknown;
  try {
    returned = interceptWrites(intercept, () => writes(view));
  } finally {
    isRecording = false;
  }
  isAsync = isPromise(returned);
  for (const item of [returned].flat()) if (isPromise(item)) item.then(undefined, ignore);
  if (isAsync)
    throw misuse("the callback must return an array, not a promise. Remove `async`, or use withTransaction().");
  if (failures.length > 0) throw failures[0];
  return { entries, order: positionsOf(returned, entries) };
}

function positionsOf(returned: unknown, entries: readonly Entry[]): number[] {
  if (!Array.isArray(returned)) throw misuse("the callback must return an array of its writes.");
  const positions = new Map<unknown, number>(entries.map(({ promise }, position) => [promise, position]));
  const order = Array.from(returned, (item, index) => {
    const position = positions.get(item);
    if (position !== undefined) return position;
    throw misuse(
      `item ${index} of the array is not a write. Give just what a write method of \`b\` returns: no read or stream, ` +
        "no then(), and no async method of your own.",
    );
  });
  const listed = new Set(order);
  const forgotten = entries.find((_, position) => !listed.has(position));
  if (forgotten) throw misuse(`${forgotten.source.method} was called, but is not in the array. Return every write.`);
  return order;
}

function misuse(message: string): RoomError {
  return new RoomError("BAD_VALUE", `batch: ${message}`, { direction: "write" });
}

/** The session of `b`. Writes are intercepted before they reach it, so whatever does reach it is a mistake. */
function refusingSession(real: Session, refuse: (name: string) => Promise<never>, name: string): Session {
  const { maxParameters, fieldKey } = real;
  const refused = () => refuse(name);
  const session: Session = {
    maxParameters,
    fieldKey,
    inTransaction: true,
    get detached() {
      return session;
    },
    forMethod: (method) => refusingSession(real, refuse, method),
    read: refused,
    write: refused,
    writeReturning: refused,
    batch: refused,
    query: refused,
    exec: refused,
    atomically: refused,
    transaction: refused,
    snapshot: refused,
    stream: () => ({ [Symbol.asyncIterator]: () => ({ next: refused }) }),
    watch: () => ({ ready: refused(), stop: ignore }),
    outside: (work) => work(),
    beforeClose: () => ignore,
  };
  return session;
}

/** One `Session.batch` if every write can be planned, and else one transaction. */
async function run(session: Session, entries: readonly Entry[]): Promise<unknown[]> {
  const plans = entries.map(planOf);
  if (plans.every((plan) => plan !== undefined)) {
    const { commands, finish } = combinePlans(plans);
    try {
      return await session.batch(commands, finish);
    } catch (error) {
      throw blame(error, entries, plans);
    }
  }
  return session.atomically(async (transaction) => {
    const results: unknown[] = [];
    for (const { source, write } of entries) {
      const named = transaction.forMethod(source.method);
      try {
        results.push(await ("run" in write ? write.run(named) : runCommands(named, write)));
      } catch (error) {
        throw inWriteMethod(error, source);
      }
    }
    return results;
  });
}

function planOf({ source: { method }, write }: Entry): WritePlan | undefined {
  const named = <T>(work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw inMethod(error, method);
    }
  };
  const plan = "run" in write ? write.plan && named(write.plan) : write;
  return plan && { commands: plan.commands, finish: (results) => named(() => plan.finish(results)) };
}

/** Names the method whose statement failed. A failure of the commit belongs to none. */
function blame(error: unknown, entries: readonly Entry[], plans: readonly WritePlan[]): unknown {
  const failed = failedStatement(error);
  const having = (matches: (command: Command) => boolean) =>
    entries.filter((_, at) => plans[at]!.commands.some(matches));
  const byValues = having(({ parameters }) => parameters === failed?.parameters);
  const [entry, ...others] = byValues.length > 0 ? byValues : having(({ sql }) => sql === failed?.sql);
  if (!entry || others.some(({ source }) => source.method !== entry.source.method)) return error;
  return inWriteMethod(error, entry.source);
}
