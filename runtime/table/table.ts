import type { Session } from "../connection/session.js";
import { locatorOf, resultList } from "../dao/write-sql.js";
import { firstOrNull } from "../dao/collectors.js";
import type { Query, Statement, TableDefinition, Write } from "../dao/descriptors.js";
import { fetch } from "../dao/fetch.js";
import { performWrite } from "../dao/perform-write.js";
import { changesAny } from "../dao/query-write.js";
import { bindItem, writeAll, writeBound } from "../dao/write-all.js";
import { writeOne } from "../dao/write-one.js";
import { quote } from "../sql-text/identifier.js";
import { asWritten } from "../values/bad-value.js";
import { inMethod } from "../dao/method-error.js";
import { scopedReader } from "./identity-scope.js";
import { keyOfRow, keyOfValue, keyProperties } from "./key.js";
import { saveQueue } from "./save-queue.js";
import { Rows } from "./selection.js";
import { clause, columnOf, type Source } from "./source.js";
import type { SaveQueue, SaveQueueOptions, Table } from "./types.js";
import { selectSql, viewOf, type View } from "./view.js";

/** Makes a `Table` member of a database. */
export function table<R = Table<unknown>>(session: Session, definition: TableDefinition): R {
  return new EntityTable(session, definition) as R;
}

/** What the tables of a database and of all its transactions share. */
interface Descriptors extends Record<"save" | "saveAll" | "saveIfAbsent" | "saveQueue", Write> {
  readonly view: View;
  readonly find: Query;
  readonly delete: Statement;
}

const known = new WeakMap<TableDefinition, Descriptors>();

function descriptorsOf(definition: TableDefinition): Descriptors {
  let descriptors = known.get(definition);
  if (!descriptors) known.set(definition, (descriptors = makeDescriptors(definition)));
  return descriptors;
}

function makeDescriptors(definition: TableDefinition): Descriptors {
  const { name, locateConstraint, binder, properties, ...shape } = definition;
  const { table } = binder.entity;
  const from = quote(table);
  const key = locatorOf(binder.entity);
  const source: Source = { name, locateConstraint, table, from: clause(from), alias: table, properties, shape, key };
  const columns = properties.map(({ column }) => column);
  const returning = { ...shape, columns };
  const upsert = (method: string): Write => ({
    method: `${name}.${method}`,
    locateConstraint,
    kind: "upsert",
    binder,
  });
  const byKey = `FROM ${from} WHERE ${key.map((column) => `${columnOf(source, column)} = ?`).join(" AND ")}`;
  let keys: ReturnType<typeof keyProperties> | undefined;
  return {
    view: viewOf(source),
    save: { ...upsert("save"), returning },
    saveAll: { ...upsert("saveAll"), returning },
    saveIfAbsent: upsert("saveIfAbsent"),
    saveQueue: upsert("saveQueue"),
    find: {
      ...shape,
      method: `${name}.find`,
      sql: `SELECT ${resultList(columns, `${from}.`)} ${byKey}`,
      bind: (value) => keyOfValue((keys ??= keyProperties(definition)), value),
      collector: firstOrNull,
    },
    delete: {
      method: `${name}.delete`,
      locateConstraint,
      sql: `DELETE ${byKey}`,
      bind: (row) => keyOfRow((keys ??= keyProperties(definition)), row),
    },
  };
}

class EntityTable extends Rows {
  readonly #session: Session;
  readonly #definition: TableDefinition;
  readonly #descriptors: Descriptors;

  constructor(session: Session, definition: TableDefinition, descriptors = descriptorsOf(definition)) {
    super(session, descriptors.view.source, () => descriptors.view);
    this.#session = session;
    this.#definition = definition;
    this.#descriptors = descriptors;
  }

  find(key: unknown): Promise<unknown> {
    return fetch(this.#session, this.#descriptors.find, [key]);
  }

  save(row: unknown): Promise<unknown> {
    return writeOne(this.#session, this.#descriptors.save, row);
  }

  saveAll(rows: unknown): Promise<unknown> {
    return writeAll(this.#session, this.#descriptors.saveAll, rows);
  }

  saveIfAbsent(row: unknown, filter: unknown): Promise<boolean> {
    const write = this.#descriptors.saveIfAbsent;
    return performWrite(this.#session, write, () => {
      const values = bindItem(write, row);
      const { sql, parameters } = selectSql(this.where(filter).view(), []);
      return {
        async run(transaction) {
          const isAbsent = (await transaction.read(`${sql} LIMIT 1`, parameters)).length === 0;
          if (isAbsent) await writeBound(transaction, write, [values]);
          return isAbsent;
        },
      };
    });
  }

  delete(row: unknown): Promise<boolean> {
    return changesAny(this.#session, this.#descriptors.delete, [row]);
  }

  saveQueue(options?: SaveQueueOptions): SaveQueue<unknown> {
    return saveQueue(this.#session, this.#descriptors.saveQueue, options);
  }

  identityScope(): EntityTable {
    const definition = this.#definition;
    try {
      return new EntityTable(
        this.#session,
        definition,
        makeDescriptors({ ...definition, read: scopedReader(definition) }),
      );
    } catch (error) {
      throw inMethod(asWritten(error), `${definition.name}.identityScope`);
    }
  }
}
