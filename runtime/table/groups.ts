import { settled } from "../dao/statement.js";
import type { Live } from "../live/types.js";
import { quote, sameName } from "../sql-text/identifier.js";
import { BadValue } from "../values/bad-value.js";
import { writeString } from "../values/primitives.js";
import { aggregateProperty, renamed, type Aggregate } from "./aggregate.js";
import type { Rows } from "./selection.js";
import { clause, comparableNamed, nameOf, type Source } from "./source.js";
import { plainShape, selectSql, viewOf, type View } from "./view.js";

interface Grouping {
  readonly rows: () => View;
  readonly by: readonly unknown[];
  readonly aggregates?: readonly { readonly aggregate: Aggregate; readonly of?: unknown; readonly as: unknown }[];
  /** The filters, order and limits that apply to the groups. */
  readonly refined?: () => View;
}

/** Implements `Groups`. The groups form a table of their own, so that `having` is a `where` over that. */
export class Groups {
  readonly #rowsOf: (view: () => View) => Rows;
  readonly #grouping: Grouping;
  readonly #rows: Rows;

  constructor(rowsOf: (view: () => View) => Rows, grouping: Grouping) {
    this.#rowsOf = rowsOf;
    this.#grouping = grouping;
    this.#rows = rowsOf(
      settled(() => {
        const source = sourceOf(grouping);
        return { ...(grouping.refined?.() ?? viewOf(source)), source };
      }),
    );
  }

  count(as: unknown): Groups {
    return this.#adding("count", undefined, as);
  }

  sum(property: unknown, as: unknown): Groups {
    return this.#adding("sum", property, as);
  }

  avg(property: unknown, as: unknown): Groups {
    return this.#adding("avg", property, as);
  }

  min(property: unknown, as: unknown): Groups {
    return this.#adding("min", property, as);
  }

  max(property: unknown, as: unknown): Groups {
    return this.#adding("max", property, as);
  }

  having(filter: unknown): Groups {
    return this.#refined(this.#rows.where(filter));
  }

  orderBy(property: unknown, direction?: unknown): Groups {
    return this.#refined(this.#rows.orderBy(property, direction));
  }

  limit(count: unknown): Groups {
    return this.#refined(this.#rows.limit(count));
  }

  offset(count: unknown): Groups {
    return this.#refined(this.#rows.offset(count));
  }

  all(): Promise<unknown> {
    return this.#rows.all();
  }

  first(): Promise<unknown> {
    return this.#rows.first();
  }

  live(): Live<unknown> {
    return this.#rows.live();
  }

  #adding(aggregate: Aggregate, of: unknown, as: unknown): Groups {
    const aggregates = [...(this.#grouping.aggregates ?? []), { aggregate, of, as }];
    return new Groups(this.#rowsOf, { ...this.#grouping, aggregates });
  }

  #refined(rows: Rows): Groups {
    return new Groups(this.#rowsOf, { ...this.#grouping, refined: rows.view });
  }
}

function sourceOf({ rows, by, aggregates = [] }: Grouping): Source {
  const view = rows();
  if (by.length === 0) throw new BadValue("groupBy needs at least one property.");
  const keys = [...new Set(by.map((name) => comparableNamed(view.source, name)))];
  const properties = keys.map((key) => renamed(key, nameOf(key.path)));
  const inputs = keys.map(({ column }) => column);
  const expressions = keys.map((_, index) => `r.c${index}`);
  const groups = expressions.join(", ");
  for (const { aggregate, of, as } of aggregates) {
    const name = writeString(as, `the name for ${aggregate}`);
    if (properties.some(({ path, column }) => path[0] === name || sameName(column, name))) {
      throw new BadValue(`the groups already have a "${name}". Give ${aggregate} another name.`);
    }
    const property = aggregate === "count" ? undefined : comparableNamed(view.source, of);
    expressions.push(`${aggregate}(${property ? `r.c${inputs.push(property.column) - 1}` : "*"})`);
    properties.push(aggregateProperty(aggregate, name, property));
  }
  const list = expressions.map((expression, index) => `${expression} AS ${quote(properties[index]!.column)}`);
  return {
    name: view.source.name,
    table: view.source.table,
    from: clause(`(SELECT ${list.join(", ")} FROM (`, selectSql(view, inputs), `) AS r GROUP BY ${groups}) AS g`),
    alias: "g",
    properties,
    shape: plainShape(properties),
    key: inputs.slice(0, keys.length),
  };
}
