import type { Session } from "../connection/session.js";
import { allRows, firstOrNull } from "../dao/collectors.js";
import { requireCount } from "../dao/count.js";
import type { Collector, Query } from "../dao/descriptors.js";
import { fetch } from "../dao/fetch.js";
import { load, present } from "../dao/load.js";
import { performWrite } from "../dao/perform-write.js";
import { bindCounting, bindReturning, changesOf } from "../dao/query-write.js";
import { settled } from "../dao/statement.js";
import { streamOf } from "../dao/stream.js";
import { liveOf } from "../live/live.js";
import type { Live } from "../live/types.js";
import { asWritten, BadValue } from "../values/bad-value.js";
import { inMethod } from "../dao/method-error.js";
import { aggregateProperty, type Aggregate } from "./aggregate.js";
import { deleteStatement, updateStatement } from "./bulk.js";
import { compileFilter } from "./filter.js";
import { Groups } from "./groups.js";
import { clause, comparable, comparableNamed, propertiesNamed, type Clause, type Source } from "./source.js";
import { firstSql, lastSql, projection, selectSql, type View } from "./view.js";

/** Implements `Selection`. Its view throws again whatever went wrong while it was built. */
export class Rows {
  readonly #session: Session;
  readonly #owner: Pick<Source, "name" | "table" | "locateConstraint">;
  readonly view: () => View;

  constructor(session: Session, owner: Pick<Source, "name" | "table" | "locateConstraint">, view: () => View) {
    this.#session = session;
    this.#owner = owner;
    this.view = view;
  }

  where(filter: unknown): Rows {
    return this.#with(({ source, conditions }) => ({
      conditions: [...conditions, compileFilter(this.#session, source, filter)],
    }));
  }

  orderBy(property: unknown, direction: unknown = "asc"): Rows {
    return this.#with(({ source, order }) => {
      if (direction !== "asc" && direction !== "desc") throw new BadValue('the direction must be "asc" or "desc".');
      const columns = propertiesNamed(source, property).map((found) => comparable(found).column);
      return { order: [...order, ...columns.map((column) => ({ column, descending: direction === "desc" }))] };
    });
  }

  limit(count: unknown): Rows {
    return this.#with(() => ({ limit: requireCount(count, "limit") }));
  }

  offset(count: unknown): Rows {
    return this.#with(() => ({ offset: requireCount(count, "offset") }));
  }

  distinct(): Rows {
    return this.#with(() => ({ distinct: true }));
  }

  select(...properties: unknown[]): Rows {
    return this.#with(({ source }) => {
      if (properties.length === 0) throw new BadValue("select needs at least one property.");
      const selected = properties.map((name) => {
        const whole = propertiesNamed(source, name)[0]!.path[0]!;
        if (whole !== String(name)) throw new BadValue(`select takes whole properties, such as "${whole}".`);
        return whole;
      });
      return { selected };
    });
  }

  groupBy(...properties: unknown[]): Groups {
    return new Groups((view) => new Rows(this.#session, this.#owner, view), { rows: this.view, by: properties });
  }

  all(): Promise<unknown> {
    return this.#rows("all", allRows, (view, columns) => selectSql(view, columns, "sorted"));
  }

  first(): Promise<unknown> {
    return this.#rows("first", firstOrNull, firstSql);
  }

  last(): Promise<unknown> {
    return this.#rows("last", firstOrNull, lastSql);
  }

  stream(): AsyncIterable<unknown> {
    const method = `${this.#owner.name}.stream`;
    const plan = settled(() => this.#plan());
    return streamOf(this.#session, method, () => {
      const { shape, sql, parameters } = plan();
      return { shape, chunks: this.#session.forMethod(method).stream(sql, parameters) };
    });
  }

  live(): Live<unknown> {
    const plan = settled(() => this.#plan());
    return liveOf(this.#session, {
      method: `${this.#owner.name}.live`,
      tables: [this.#owner.table],
      load: (session) => load(session, plan().shape, (reader) => reader.read(plan().sql, plan().parameters)),
      present: (loaded) => present(plan().shape, allRows, loaded),
    });
  }

  count(): Promise<unknown> {
    return this.#aggregate("count");
  }

  exists(): Promise<unknown> {
    return this.#fetch("exists", (view) => ({
      ...clause("SELECT EXISTS (", selectSql(view, []), ") AS c0"),
      read: (row) => row[0] === 1,
    }));
  }

  sum(property: unknown): Promise<unknown> {
    return this.#aggregate("sum", property);
  }

  avg(property: unknown): Promise<unknown> {
    return this.#aggregate("avg", property);
  }

  min(property: unknown): Promise<unknown> {
    return this.#aggregate("min", property);
  }

  max(property: unknown): Promise<unknown> {
    return this.#aggregate("max", property);
  }

  updateAll(changes: unknown): Promise<number> {
    return this.#write("updateAll", (view) => updateStatement(view, changes));
  }

  deleteAll(): Promise<number> {
    return this.#write("deleteAll", deleteStatement);
  }

  #with(change: (view: View) => Partial<View>): Rows {
    const view = settled(() => ({ ...this.view(), ...change(this.view()) }));
    return new Rows(this.#session, this.#owner, view);
  }

  #plan() {
    const { columns, shape } = projection(this.view());
    return { shape, ...selectSql(this.view(), columns, "sorted") };
  }

  #rows(name: string, collector: Collector, sqlOf: (view: View, columns: string[]) => Clause): Promise<unknown> {
    return this.#fetch(name, (view) => {
      const { columns, shape } = projection(view);
      return { ...shape, ...sqlOf(view, columns), collector };
    });
  }

  #aggregate(aggregate: Aggregate, name?: unknown): Promise<unknown> {
    return this.#fetch(aggregate, (view) => {
      const property = aggregate === "count" ? undefined : comparableNamed(view.source, name);
      const { read } = aggregateProperty(aggregate, `${aggregate}(${property?.column})`, property);
      const rows = selectSql(view, property ? [property.column] : []);
      return {
        ...clause(`SELECT ${aggregate}(${property ? "c0" : "*"}) AS c0 FROM (`, rows, ")"),
        read: ([stored = null]) => (stored === null ? null : read(stored)),
      };
    });
  }

  async #fetch(name: string, make: (view: View) => Clause & Omit<Query, "method">): Promise<unknown> {
    const method = `${this.#owner.name}.${name}`;
    let made: ReturnType<typeof make>;
    try {
      made = make(this.view());
    } catch (error) {
      throw inMethod(asWritten(error), method);
    }
    // Without `await`, a failure may come before the caller is among those who wait, and miss it in its stack.
    return await fetch(
      this.#session,
      { collector: firstOrNull, ...made, method, bind: () => made.parameters.slice() },
      [],
    );
  }

  #write(name: string, make: (view: View) => Clause & Partial<Query>): Promise<number> {
    const source = { method: `${this.#owner.name}.${name}`, locateConstraint: this.#owner.locateConstraint };
    return performWrite(this.#session, source, () => {
      const made = make(this.view());
      const bound = { sql: made.sql, parameters: made.parameters.slice() };
      return made.collector ? bindReturning<number>(made as Query, bound) : bindCounting(made, bound, changesOf);
    });
  }
}
