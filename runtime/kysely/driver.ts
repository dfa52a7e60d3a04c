import type { CompiledQuery, DatabaseConnection, Driver, QueryResult } from "kysely";
import { keyedRows } from "../connection/runner.js";
import type { Session } from "../connection/session.js";
import { isWriting, statementsOf } from "../sql-text/statements.js";
import { bindRaw, bindSelect, streamNamed } from "../dao/raw-sql.js";
import { RoomError } from "../error.js";
import { sameName } from "../sql-text/identifier.js";
import { hold, type HeldTransaction } from "./held-transaction.js";

/** Its connections are only handles: the session beneath does all waiting and locking. */
export function driverFor(session: Session): Driver {
  const nothing = async () => {};
  return {
    init: nothing,
    acquireConnection: async () => new RoomConnection(session),
    beginTransaction: (connection: RoomConnection) => connection.begin(),
    commitTransaction: (connection: RoomConnection) => connection.endFrom(0, "commit"),
    rollbackTransaction: (connection: RoomConnection) => connection.endFrom(0, "rollback"),
    savepoint: (connection: RoomConnection, name) => connection.begin(name),
    releaseSavepoint: async (connection: RoomConnection, name) =>
      connection.endFrom(connection.depthOf(name), "commit"),
    async rollbackToSavepoint(connection: RoomConnection, name) {
      // As in SQL, the savepoint itself stays.
      await connection.endFrom(connection.depthOf(name), "rollback");
      await connection.begin(name);
    },
    releaseConnection: (connection: RoomConnection) => connection.endFrom(0, "rollback"),
    destroy: nothing,
  };
}

export class RoomConnection implements DatabaseConnection {
  readonly #root: Session;
  /** The transaction, then its savepoints. */
  readonly #open: { readonly name: string | undefined; readonly held: HeldTransaction }[] = [];

  constructor(session: Session) {
    this.#root = session;
  }

  get #session(): Session {
    return this.#open.at(-1)?.held.session ?? this.#root;
  }

  async executeQuery<R>(compiled: CompiledQuery): Promise<QueryResult<R>> {
    const { sql, parameters } = bindRaw(compiled);
    if (writesWithoutRows(compiled)) {
      const { changes, lastInsertRowId } = await this.#session.write(sql, parameters);
      return { rows: [], numAffectedRows: BigInt(changes), ...(changes > 0 && { insertId: BigInt(lastInsertRowId) }) };
    }
    return { rows: keyedRows(await this.#session.query(sql, parameters)) as R[] };
  }

  async *streamQuery<R>(compiled: CompiledQuery): AsyncIterableIterator<QueryResult<R>> {
    for await (const chunk of streamNamed(this.#session, bindSelect(compiled))) yield { rows: keyedRows(chunk) as R[] };
  }

  async begin(name?: string): Promise<void> {
    this.#open.push({ name, held: await hold(this.#session) });
  }

  within<R>(work: () => Promise<R>): Promise<R> {
    return this.#open[0]!.held.within(work);
  }

  depthOf(savepoint: string): number {
    const depth = this.#open.findLastIndex(({ name }) => name !== undefined && sameName(name, savepoint));
    if (depth < 0) throw new RoomError("SQL", `There is no savepoint "${savepoint}".`);
    return depth;
  }

  /** Ends the levels from this depth inward, innermost first. Where a commit fails, the outer ones stay open. */
  async endFrom(depth: number, how: "commit" | "rollback"): Promise<void> {
    while (this.#open.length > depth) await this.#open.pop()!.held[how]();
  }
}

function writesWithoutRows({ query, sql }: CompiledQuery): boolean {
  if (query.kind === "RawNode") {
    const statements = statementsOf(sql);
    return statements.length === 1 && isWriting(statements[0]!.verb) && !/\breturning\b/i.test(sql);
  }
  const writes =
    query.kind === "InsertQueryNode" || query.kind === "UpdateQueryNode" || query.kind === "DeleteQueryNode";
  return writes && !query.returning && !query.explain;
}
