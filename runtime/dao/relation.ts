import { expandList } from "../connection/list.js";
import type { Awaitable, RawRow, Session } from "../connection/session.js";
import type { SqlValue } from "../types.js";
import type { Related, Relation, RelationDescriptor } from "./descriptors.js";
import { identityOf, type Identity } from "./identity.js";
import { relate, type Loaded } from "./load.js";

/** Gives a `@Relation` its ways to be loaded and handed to its parents. */
export function relation(descriptor: RelationDescriptor): Relation {
  return {
    ...descriptor,
    fetch: (session, parents) => readRelated(session, descriptor, parents),
    group: (loaded) => groupByKey(descriptor, loaded),
  };
}

function readRelated(session: Session, relation: RelationDescriptor, parents: readonly RawRow[]): Awaitable<RawRow[]> {
  const wanted = new Map<Identity, SqlValue>();
  for (const row of parents) {
    const value = row[relation.parentColumn]!;
    if (value !== null) wanted.set(identityOf(value), value);
  }
  if (wanted.size === 0) return [];
  const { sql, parameters } = expandList([...wanted.values()], undefined, session.maxParameters);
  return session.read(textOf(relation, sql), parameters);
}

const texts = new WeakMap<RelationDescriptor, Map<string, string>>();

/** Lists have few forms. A driver finds its statement faster by a string that it has seen than by an equal one. */
function textOf(relation: RelationDescriptor, list: string): string {
  let known = texts.get(relation);
  if (!known) texts.set(relation, (known = new Map()));
  let text = known.get(list);
  if (!text) known.set(list, (text = relation.sql.join(list)));
  return text;
}

function groupByKey(relation: RelationDescriptor, loaded: Loaded): Related {
  const { read, keyColumn, collate } = relation;
  const related = relate(relation, loaded);
  const groups = new Map<Identity, RawRow[]>();
  let group: RawRow[] | undefined;
  for (const row of loaded.rows) {
    // The rows of one parent usually come together.
    if (!group || row[keyColumn] !== group[0]![keyColumn]) {
      const key = identityOf(row[keyColumn], collate);
      group = groups.get(key);
      if (!group) groups.set(key, (group = []));
    }
    group.push(row);
  }
  const textual = typeof loaded.rows[0]?.[keyColumn] === "string";
  return {
    of(value) {
      const rows = groups.get(identityOf(value, collate)) ?? groups.get(withAffinity(value, textual));
      return rows ? rows.map((row) => read(row, related)) : [];
    },
  };
}

/** SQLite finds the text "1" in an INTEGER column, and the integer 1 in a TEXT column. */
function withAffinity(value: SqlValue | undefined, textual: boolean): Identity {
  if (textual) return typeof value === "number" || typeof value === "bigint" ? String(value) : null;
  return typeof value === "string" && /^-?\d+$/.test(value) ? identityOf(BigInt(value)) : null;
}
