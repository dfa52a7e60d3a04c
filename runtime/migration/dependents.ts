import { findObject, isOurs, isVirtual, listObjects, type LiveObject } from "../catalogue/objects.js";
import { lookUp, probe, probeAll, type Steps } from "../catalogue/steps.js";
import { columnsOf } from "../catalogue/tables.js";
import { ftsHelperName } from "../schema/fts-ddl.js";
import { quote } from "../sql-text/identifier.js";
import { tokenize } from "../sql-text/tokens.js";
import { refusal } from "./refusal.js";
import { DOOMED } from "./renames.js";

/** SQLite's objections to views, triggers and virtual tables, each under a label such as `view recent`. */
export type Faults = ReadonlyMap<string, string>;

/** SQLite checks a view or trigger only when it is used, so each is used here, on no rows. */
export function* findFaults(): Steps<Faults> {
  const objects = yield* listObjects();
  const theirs = objects.filter(({ name }) => !isOurs(name) && !findObject(objects, ftsHelperName(name)));
  const readable = theirs.filter((object) => object.type === "view" || isVirtual(object));
  const objections = yield* probeAll(
    readable.map(({ type, name }) => `SELECT * FROM ${quote(name)} LIMIT ${type === "view" ? 0 : 1}`),
  );
  const faults = new Map<string, string>();
  for (const object of theirs) {
    const fault = object.type === "trigger" ? yield* triggerFault(object) : objections[readable.indexOf(object)];
    if (fault !== undefined) faults.set(`${object.type} ${object.name}`, fault);
  }
  return faults;
}

function* triggerFault({ tableName, sql }: LiveObject): Steps<string | undefined> {
  const table = quote(tableName);
  const event = tokenize(sql).find(({ text }) => /^(insert|update|delete)$/i.test(text))!.text;
  if (/delete/i.test(event)) return yield* probe(`DELETE FROM ${table} WHERE 0`);
  const unreadable = yield* probe(`SELECT * FROM ${table} LIMIT 0`);
  if (unreadable) return unreadable;
  const columns = (yield* lookUp(columnsOf(tableName)))
    .filter(({ generated }) => !generated)
    .map(({ name }) => quote(name));
  return yield* probe(
    /insert/i.test(event)
      ? `INSERT INTO ${table} (${columns[0]}) SELECT NULL WHERE 0`
      : `UPDATE ${table} SET ${columns.map((column) => `${column} = NULL`)} WHERE 0`,
  );
}

const ADVICE = "Drop or rewrite it first, in a hand-written migration.";

export function* assertNoneUsesDeleted(): Steps {
  for (const { type, name, sql } of yield* listObjects()) {
    if ((type !== "view" && type !== "trigger") || !sql.includes(DOOMED)) continue;
    const used = new RegExp(`${DOOMED}([^"]*)`).exec(sql)![1];
    throw refusal(`The ${type} ${name} uses ${used}, which is being deleted. ${ADVICE}`);
  }
}

export function* assertNoNewFaults(known: Faults): Steps {
  const broken = [...(yield* findFaults())].find(([label]) => !known.has(label));
  if (broken) throw refusal(`The ${broken[0]} would no longer work (${broken[1]}). ${ADVICE}`);
}
