import type { Session } from "../connection/session.js";
import { locatorOf, resultList } from "../dao/batch.js";
import { BatchInserter } from "../dao/batch-inserter.js";
import { Changer } from "../dao/changer.js";
import { firstOrNull } from "../dao/collectors.js";
import type { Query, Statement, TableDefinition, Write } from "../dao/descriptors.js";
import { countChanges, fetch } from "../dao/fetch.js";
import { bindItem, writeAll, writeBound, writeOne } from "../dao/write.js";
import { quote } from "../schema/identifier.js";
import { inMethod } from "../values/bad-value.js";
import { scopedReader } from "./identity-scope.js";
import { keyOfRow, keyOfValue, keyProperties } from "./key.js";
import { saveQueue } from "./save-queue.js";
import { Rows } from "./selection.js";
import { clause, columnOf, type Source } from "./source.js";
import type { SaveQueue, SaveQueueOptions, Table } from "./types.js";
import { viewOf, type View } from "./view.js";

/** Makes a `Table` member of a database. */
export function table<R = Table<unknown>>(session: Session, definition: TableDefinition): R {
  return new EntityTable(session, definition) as R;
}

/** What the tables of a database and of all its transactions share. */
interface Plan extends Record<"save" | "saveAll" | "saveIfAbsent" | "saveQueue", Write> {
  readonly view: View;
  readonly find: Query;
  readonly delete: Statement;
}

const plans = new WeakMap<TableDefinition, Plan>();

function planOf(definition: TableDefinition): Plan {
  let plan = plans.get(definition);
  if (!plan) plans.set(definition, (plan = makePlan(definition)));
  return plan;
}

function makePlan(definition: TableDefinition): Plan {
  const { name, binder, properties, ...shape } = definition;
  const { table } = binder.entity;
  const from = quote(table);
  const key = locatorOf(binder.entity);
  const source: Source = { name, table, from: clause(from), alias: table, properties, shape, key };
  const columns = properties.map(({ column }) => column);
  const returning = { ...shape, columns };
  const upsert = (method: string): Write => ({
    method: `${name}.${method}`,
    kind: "upsert",
    binder,
    changer: Changer,
    inserter: BatchInserter,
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
      sql: `DELETE ${byKey}`,
      bind: (row) => keyOfRow((keys ??= keyProperties(definition)), row),
    },
  };
}

class EntityTable extends Rows {
  readonly #session: Session;
  readonly #definition: TableDefinition;
  readonly #plan: Plan;

  constructor(session: Session, definition: TableDefinition, plan = planOf(definition)) {
    super(session, plan.view.source, () => plan.view);
    this.#session = session;
    this.#definition = definition;
    this.#plan = plan;
  }

  find(key: unknown): Promise<unknown> {
    return fetch(this.#session, this.#plan.find, [key]);
  }

  save(row: unknown): Promise<unknown> {
    return writeOne(this.#session, this.#plan.save, row);
  }

  saveAll(rows: unknown): Promise<unknown> {
    return writeAll(this.#session, this.#plan.saveAll, rows);
  }

  async saveIfAbsent(row: unknown, filter: unknown): Promise<boolean> {
    const write = this.#plan.saveIfAbsent;
    try {
      const values = bindItem(write, row);
      const matching = this.where(filter).view();
      return await this.#session.atomically(async (transaction) => {
        if (await new Rows(transaction, matching.source, () => matching).exists()) return false;
        await writeBound(transaction, write, [values]);
        return true;
      });
    } catch (error) {
      throw inMethod(error, write.method);
    }
  }

  async delete(row: unknown): Promise<boolean> {
    return (await countChanges(this.#session, this.#plan.delete, [row])) > 0;
  }

  saveQueue(options?: SaveQueueOptions): SaveQueue<unknown> {
    return saveQueue(this.#session, this.#plan.saveQueue, options);
  }

  identityScope(): EntityTable {
    const definition = this.#definition;
    try {
      return new EntityTable(this.#session, definition, makePlan({ ...definition, read: scopedReader(definition) }));
    } catch (error) {
      throw inMethod(error, `${definition.name}.identityScope`);
    }
  }
}
