import {
  Kysely,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  TransactionBuilder,
  type Dialect,
  type KyselyConfig,
  type Transaction,
} from "kysely";
import { sessionOf, type RoomDatabase } from "../database.js";
import { driverFor, type RoomConnection } from "./driver.js";

/**
 * A Kysely dialect on the connection of a database, or of the `tx` of a transaction. Its queries join
 * `withTransaction`, and live queries see its writes. Kysely's `destroy()` leaves the database open.
 */
export function roomDialect(db: RoomDatabase): Dialect {
  const session = sessionOf(db);
  return {
    createDriver: () => driverFor(session),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createAdapter: () => new RoomAdapter(),
    createIntrospector: (kysely) => new SqliteIntrospector(kysely),
  };
}

/** A `Kysely` on `roomDialect(db)`, in whose `transaction().execute(…)` the calls of DAOs and tables join too. */
export function kyselyOf<Schema>(db: RoomDatabase, config: Omit<KyselyConfig, "dialect"> = {}): Kysely<Schema> {
  return new RoomKysely({ ...config, dialect: roomDialect(db) });
}

class RoomAdapter extends SqliteAdapter {
  /** Kysely 0.29 would else hold back each query until an open stream or transaction has ended. */
  get supportsMultipleConnections(): boolean {
    return true;
  }
}

class RoomKysely<Schema> extends Kysely<Schema> {
  override transaction(): TransactionBuilder<Schema> {
    return joinable(super.transaction());
  }
}

/** A dialect never sees the callback of a transaction, so it is wrapped here. */
function joinable<Schema>(builder: TransactionBuilder<Schema>): TransactionBuilder<Schema> {
  const execute = <R>(work: (transaction: Transaction<Schema>) => Promise<R>) =>
    builder.execute(async (transaction) => {
      const connection = await transaction.getExecutor().provideConnection(async (held) => held as RoomConnection);
      return connection.within(() => work(transaction));
    });
  return Object.assign(Object.create(TransactionBuilder.prototype) as TransactionBuilder<Schema>, {
    execute,
    setAccessMode: (mode: never) => joinable(builder.setAccessMode(mode)),
    setIsolationLevel: (level: never) => joinable(builder.setIsolationLevel(level)),
  });
}
