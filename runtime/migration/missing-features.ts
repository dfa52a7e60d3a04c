// Another tool's file may use a collation, function or module that only that tool has. SQLite opens such a file, and
// objects when a statement needs the thing.

import { isVirtual, listObjects, type LiveObject } from "../catalogue/objects.js";
import { probe, type Steps } from "../catalogue/steps.js";
import { hasName } from "../schema/compare.js";
import { shortList } from "../schema/differences.js";
import type { Schema } from "../schema/schema.js";
import { doubleQuote, quote, unquote } from "../sql-text/identifier.js";
import { mentions, tokenize } from "../sql-text/tokens.js";
import { findFaults } from "./dependents.js";
import { objectNames } from "./schema-part.js";
import { warn } from "./warn.js";

interface Feature {
  readonly kind: "collation" | "function" | "module";
  readonly name: string;
}

/** Names each object on a declared table that needs what this SQLite lacks. Read-only, only collations matter. */
export function* warnOfMissingFeatures(databaseName: string, schema: Schema, readOnly: boolean): Steps {
  const objects = yield* listObjects();
  const relevant = objects.filter(({ tableName }) => hasName(objectNames(schema), tableName));
  const features = [...(yield* missingCollations(relevant)), ...(readOnly ? [] : yield* missingForWrites(relevant))];
  const lines = relevant.flatMap((object) =>
    features
      .filter((feature) => needs(object, feature, objects))
      .map(({ kind, name }) => {
        const place = object.name === object.tableName ? "" : ` on ${object.tableName}`;
        return `${object.type} ${object.name}${place} needs the ${kind} ${name}`;
      }),
  );
  if (lines.length === 0) return;
  warn(
    `The file of ${databaseName} uses what this SQLite lacks:${shortList([...new Set(lines)])}\n` +
      "Statements that need it will fail, and the rest works. Drop or rewrite these objects with the tool that made " +
      "them, or use a driver that has what they need.",
    "TS_ROOM_MISSING_FEATURE",
  );
}

function collationsIn({ sql }: LiveObject): string[] {
  if (!/collate/i.test(sql)) return [];
  const tokens = tokenize(sql);
  return tokens.filter((_, at) => /^collate$/i.test(tokens[at - 1]?.raw ?? "")).map(({ raw }) => unquote(raw));
}

function* missingCollations(objects: readonly LiveObject[]): Steps<Feature[]> {
  const missing: Feature[] = [];
  for (const name of new Set(objects.flatMap(collationsIn))) {
    if (hasName(["BINARY", "NOCASE", "RTRIM"], name)) continue;
    if (yield* probe(`SELECT 'a' < 'b' COLLATE ${doubleQuote(name)}`)) missing.push({ kind: "collation", name });
  }
  return missing;
}

/** Tries the triggers, and the expressions of tables and indices, on no rows. */
function* missingForWrites(objects: readonly LiveObject[]): Steps<Feature[]> {
  const faults = objects.some(({ type }) => type === "trigger") ? [...(yield* findFaults()).values()] : [];
  const calling = objects.filter(
    (object) => /^(table|index)$/.test(object.type) && !isVirtual(object) && mayCall(object),
  );
  for (const table of new Set(calling.map(({ tableName }) => tableName))) {
    faults.push((yield* probe(`EXPLAIN INSERT INTO ${quote(table)} DEFAULT VALUES`)) ?? "");
  }
  return faults.flatMap((fault): Feature[] => {
    const [, kind, name] = /(?:no such|unknown) (function|module): ([^\s(]+)/.exec(fault) ?? [];
    return name ? [{ kind: kind as Feature["kind"], name }] : [];
  });
}

const mayCall = ({ type, sql }: LiveObject): boolean =>
  type === "index" ? /\(.*\(/s.test(sql) : /\b(check|as|default)\s*\(/i.test(sql);

function needs(object: LiveObject, { kind, name }: Feature, objects: readonly LiveObject[]): boolean {
  if (kind === "collation") return hasName(collationsIn(object), name);
  if (kind === "function") return mentions(object.sql, name);
  const tables = objects.filter((other) => isVirtual(other) && mentions(other.sql, name));
  return object.type === "trigger" && tables.some((table) => mentions(object.sql, table.name));
}
