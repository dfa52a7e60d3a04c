// SQLite names no table or column for a foreign key or a check. The declared schema may tell.

import { failedStatement } from "../connection/statement-error.js";
import { sameName } from "../sql-text/identifier.js";
import type { Schema, TableSchema } from "../schema/schema.js";
import { isWriting } from "../sql-text/statements.js";
import { nameAt, tokensOf } from "../sql-text/tokens.js";
import type { ConstraintLocator } from "./descriptors.js";

/** The words between the verb of a write and the name of its table. */
const BEFORE_TARGET = /^(or|abort|fail|ignore|replace|rollback|into|from|main|\.)$/;

interface Origin {
  readonly table: string;
  readonly columns: readonly string[];
}

/** Made by generated code, for a schema that has a foreign key or a check. */
export function constraintLocator(schema: Schema): ConstraintLocator {
  return (error, firstStatement = "") => {
    const { constraint, message } = error;
    if (constraint !== "CHECK" && constraint !== "FOREIGN_KEY") return undefined;
    const sql = failedStatement(error)?.sql || firstStatement;
    const tokens = [...tokensOf(sql)].filter(({ depth }) => depth === 0);
    const words = tokens.map(({ text }) => text);
    const verb = words.findIndex(isWriting);
    const named = tokens.slice(verb + 1).find(({ text }) => !BEFORE_TARGET.test(text));
    const target = verb >= 0 && named && schema.tables.find(({ name }) => sameName(name, nameAt(sql, named)));
    if (!target) return undefined;
    const [first, ...others] =
      constraint === "CHECK" ? checks(schema, target, message) : foreignKeys(schema, target, words);
    // Only what all constraints that could have failed agree on.
    if (!first || others.some(({ table }) => table !== first.table)) return undefined;
    return {
      table: first.table,
      ...(others.length === 0 && first.columns.length > 0 && { columns: [...first.columns] }),
    };
  };
}

/** The message quotes the expression. A trigger or a cascade may have met it in another table than the target. */
function checks({ tables }: Schema, target: TableSchema, message: string): Origin[] {
  const found = tables.flatMap(({ name: table, checks: expressions, columns }) =>
    expressions
      .filter((check) => ["\n", ":"].some((end) => message.includes(`failed: ${check.trim()}${end}`)))
      .map((check) => {
        const words = [...tokensOf(check)].flatMap((token) => (token.text[0] === "'" ? [] : nameAt(check, token)));
        const names = columns.map(({ name }) => name);
        return { table, columns: names.filter((name) => words.some((word) => sameName(word, name))) };
      }),
  );
  const own = found.filter(({ table }) => table === target.name);
  return own.length > 0 ? own : found;
}

/** The keys that a statement with these top-level words can break. */
function foreignKeys({ tables }: Schema, target: TableSchema, words: readonly string[]): Origin[] {
  const all = tables.flatMap((child) => child.foreignKeys.map((key) => ({ ...key, table: child.name })));
  const referring = (parent: string) => all.filter(({ references }) => sameName(references, parent));
  const found = new Set(words.includes("delete") ? [] : all.filter(({ table }) => table === target.name));
  if (words.includes("delete") || words.includes("replace")) {
    const emptied = new Set([target.name]);
    for (const parent of emptied) {
      for (const key of referring(parent)) {
        if (key.onDelete === "CASCADE") emptied.add(key.table);
        else if (key.onDelete !== "SET NULL") found.add(key);
      }
    }
  }
  if (words.includes("set")) {
    const assigned = words.slice(
      words.indexOf("set"),
      words.includes("where") ? words.lastIndexOf("where") : undefined,
    );
    // A list of columns in parentheses is not among the top-level words, and may hold any.
    const isSet = (column: string) =>
      assigned.some((word, at) =>
        word === ")" ? assigned[at + 1] === "=" : sameName(word.replace(/^["`[]|["`\]]$/g, ""), column),
      );
    if (!words.includes("into"))
      for (const key of found) if (key.table === target.name && !key.columns.some(isSet)) found.delete(key);
    for (const key of referring(target.name))
      if (key.onUpdate !== "CASCADE" && key.parentColumns.some(isSet)) found.add(key);
  }
  return [...found];
}
