import { RoomError } from "../error.js";
import type { SqlValue, TransactionOptions } from "../types.js";
import type { Engine } from "./engine.js";
import { isPromise } from "./is-promise.js";
import { callListener } from "./listener.js";
import { EXEC, READ, type Operation, type Scope } from "./scope.js";
import { changesSchema, controlsTransaction, runScript, strayTransaction } from "./script.js";
import type {
  Awaitable,
  Command,
  CommandResult,
  NamedRows,
  Observer,
  RawRow,
  RunResult,
  Session,
  Watch,
} from "./session.js";
import { excerpt, isReading, statementsOf } from "../sql-text/statements.js";
import { transact } from "./transaction.js";

const READ_FIRST: Operation<RawRow[]> = (connection, sql, parameters) => connection.read(sql, parameters, true);
const WRITE: Operation<RunResult> = (connection, sql, parameters) => connection.write(sql, parameters);
const QUERY: Operation<NamedRows> = (connection, sql, parameters) => connection.query(sql, parameters);
const WRITE_RETURNING: Operation<RawRow[]> = (connection, sql, parameters) =>
  connection.writeReturning?.(sql, parameters) ??
  Promise.resolve(connection.query(sql, parameters)).then((result) => result.rows);

/** Loaded on demand, since few programs stream. */
let streaming: typeof import("./stream.js") | undefined;

/** The one implementation of `Session`. It decides which scope a call belongs to. */
export class EngineSession implements Session {
  #detached: EngineSession | undefined;

  constructor(
    readonly engine: Engine,
    /** Absent for the database as a whole. */
    readonly scope?: Scope,
    readonly joins = true,
  ) {}

  get maxParameters(): number {
    return this.engine.connection.limits.maxParameters;
  }

  get fieldKey(): Uint8Array | undefined {
    return this.engine.options.fieldKey;
  }

  get inTransaction(): boolean {
    return this.scope !== undefined || (this.joins && this.engine.ambient.current() !== undefined);
  }

  get detached(): Session {
    return this.joins ? (this.#detached ??= new EngineSession(this.engine, undefined, false)) : this;
  }

  /** The scope of a call made now. */
  target(): Scope {
    const { engine, scope } = this;
    if (scope) {
      if (!scope.running) throw scope.closedError();
      const nested = scope.hasNested ? engine.ambient.current() : undefined;
      return nested?.isWithin(scope) ? nested : scope;
    }
    const ambient = this.joins ? engine.ambient.current() : undefined;
    if (ambient) return ambient;
    engine.checkOpen();
    return engine.writer;
  }

  read(sql: string, parameters: readonly SqlValue[], firstOnly?: boolean): Awaitable<RawRow[]> {
    return this.#read(firstOnly ? READ_FIRST : READ, sql, parameters);
  }

  write(sql: string, parameters: readonly SqlValue[]): Awaitable<RunResult> {
    const scope = this.target();
    return scope.run(this.#reported(WRITE, scope), sql, parameters, true);
  }

  writeReturning(sql: string, parameters: readonly SqlValue[]): Awaitable<RawRow[]> {
    const scope = this.target();
    return scope.run(this.#reported(WRITE_RETURNING, scope), sql, parameters, true);
  }

  forMethod(): Session {
    return this;
  }

  batch<R>(commands: readonly Command[], finish: (results: CommandResult[]) => R): Promise<R> {
    return this.atomically(async (session) => {
      const results: CommandResult[] = [];
      for (const { kind, sql, parameters } of commands)
        results.push(await session[kind === "returning" ? "writeReturning" : kind](sql, parameters));
      return finish(results);
    });
  }

  query(text: string, parameters: readonly SqlValue[]): Awaitable<NamedRows> {
    if (/^\s*select\s[^;\0]*$/i.test(text)) return this.#read(QUERY, text, parameters);
    const scope = this.target();
    const [statement, ...others] = statementsOf(text);
    if (!statement || others.length > 0) {
      const message = "Expected exactly one statement. Only exec() without values runs several.";
      throw new RoomError("SQL", `${message}\n  in: ${excerpt(text)}`);
    }
    const { sql, verb } = statement;
    if (isReading(verb)) return this.#read(QUERY, sql, parameters);
    if (controlsTransaction(verb) || (verb === "savepoint" && scope.depth === 0)) throw strayTransaction();
    const operation = this.#reported(QUERY, scope);
    if (!changesSchema(verb) && verb !== "savepoint") return scope.run(operation, sql, parameters, true);
    return scope.exclusively(async () => {
      const result = await scope.attempt(operation, sql, parameters);
      scope.line.tracker?.schemaChanged(scope);
      await scope.line.tracker?.install(scope);
      return result;
    }, true);
  }

  exec(script: string): Awaitable<void> {
    const scope = this.target();
    return runScript(scope, statementsOf(script), this.#reported(EXEC, scope));
  }

  stream(sql: string, parameters: readonly SqlValue[]): AsyncIterable<RawRow[]> {
    const request = { sql, parameters, target: () => this.target(), reported: this.#reported.bind(this) };
    const { engine } = this;
    return {
      async *[Symbol.asyncIterator]() {
        yield* (streaming ??= await import("./stream.js")).streamRows(engine, request);
      },
    };
  }

  atomically<R>(work: (session: Session) => Awaitable<R>, options?: TransactionOptions): Promise<R> {
    return this.#transact((scope) => work(new EngineSession(this.engine, scope)), options);
  }

  transaction<R>(work: (session: EngineSession) => Awaitable<R>, options?: TransactionOptions): Promise<R> {
    const { engine } = this;
    return this.#transact(
      (scope) => engine.ambient.enter(scope, () => work(new EngineSession(engine, scope))),
      options,
    );
  }

  snapshot<R>(work: (session: Session) => Awaitable<R>): Promise<R> {
    const { engine } = this;
    const read = (parent: Scope) => transact(parent, "snapshot", (scope) => work(new EngineSession(engine, scope)));
    try {
      const parent = this.target();
      return engine.readsAside(parent) ? engine.aside(read) : read(parent);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  outside<R>(work: () => R): R {
    return this.engine.ambient.within(undefined, work);
  }

  watch(tables: readonly string[], observer: Observer): Watch {
    try {
      this.engine.checkOpen();
      return this.engine.tracker!.watch(tables, observer, this.engine.readsAside(this.engine.writer));
    } catch (error) {
      return { ready: Promise.reject(error), stop() {} };
    }
  }

  beforeClose(flush: () => Promise<void>): () => void {
    this.engine.flushes.add(flush);
    return () => void this.engine.flushes.delete(flush);
  }

  #transact<R>(work: (scope: Scope) => Awaitable<R>, options: TransactionOptions | undefined): Promise<R> {
    try {
      return transact(this.target(), "write", work, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #read<T>(plain: Operation<T>, sql: string, parameters: readonly SqlValue[]): Awaitable<T> {
    const scope = this.target();
    const operation = this.#reported(plain, scope);
    if (!this.engine.readsAside(scope)) return scope.run(operation, sql, parameters, false);
    return this.engine.aside((reader) => reader.run(operation, sql, parameters, false));
  }

  #reported<T>(operation: Operation<T>, scope: Scope): Operation<T> {
    return this.engine.options.onQuery ? timed(operation, this.engine, scope.name) : operation;
  }
}

/** Tells the query callback of each run, failed ones too, but not of attempts that found the file locked. */
function timed<T>(operation: Operation<T>, engine: Engine, transaction: string | undefined): Operation<T> {
  return (connection, sql, parameters) => {
    const start = performance.now();
    const report = (error?: unknown) => {
      if (error instanceof RoomError && error.code === "BUSY") return;
      const durationMs = performance.now() - start;
      const event = { sql, parameters: [...parameters], durationMs, ...(transaction !== undefined && { transaction }) };
      callListener(() => engine.ambient.within(undefined, () => engine.options.onQuery!(event)));
    };
    try {
      const result = operation(connection, sql, parameters);
      if (isPromise(result)) result.then(() => report(), report);
      else report();
      return result;
    } catch (error) {
      report(error);
      throw error;
    }
  };
}
