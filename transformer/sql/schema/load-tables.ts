// Puts the declared tables into SQLite, and reports each part that it would refuse, now or on the first write.

import { createIndexSql, createTableSql, isLiteral } from "../../../runtime/schema/ddl.js";
import { createFtsTableSql } from "../../../runtime/schema/fts-ddl.js";
import { findNamed, quote } from "../../../runtime/sql-text/identifier.js";
import type { ColumnSchema, FtsTableSchema, TableSchema } from "../../../runtime/schema/schema.js";
import { catalogue } from "../../diagnostics/catalogue.js";
import type { Problem } from "../../diagnostics/problem.js";
import { nameMessages, schemaMessages, statementMessages } from "../../diagnostics/sql-messages.js";
import type { SchemaPart, SchemaProblem } from "../analysis.js";
import { COLLATIONS } from "../infer/expression.js";
import { spell } from "../syntax/tokens.js";
import { features, isOlder, type Feature } from "../versions.js";
import { checkDefault, checkFragment, fragmentFindings } from "./fragments.js";
import { fullTextRelation, tableColumn, tableRelation } from "./relations.js";
import type { SchemaWorld } from "./world.js";

/** A piece of SQL in a table's declaration. */
interface Piece {
  readonly part: SchemaPart;
  readonly what: string;
  readonly check: () => readonly Problem[];
  /** For one that has passed `check`. */
  readonly findings: () => readonly Problem[];
  readonly addTo: (table: TableSchema) => TableSchema;
}

const inPart = (part: SchemaPart, problems: readonly Problem[]): SchemaProblem[] =>
  problems.map((problem) => ({ ...problem, part }));

function tooNew(feature: Feature, { options: { oldestSqlite } }: SchemaWorld): Problem[] {
  const isTooNew = oldestSqlite !== undefined && isOlder(oldestSqlite, feature.since);
  return isTooNew ? [statementMessages.tooNew(feature.name, feature.since, oldestSqlite)] : [];
}

export function loadTable(table: TableSchema, world: SchemaWorld): SchemaProblem[] {
  const { engine } = world;
  const { name } = table;
  const part: SchemaPart = { kind: "table", name };
  const pieces = piecesOf(table, world);
  const columns = table.columns.map(({ name, type, notNull }): ColumnSchema => ({ name, type, notNull }));
  const bare: TableSchema = { ...table, columns, checks: [], foreignKeys: [] };

  // Expressions are checked against the bare table, which then makes way for the real one.
  const needsBare = table.checks.length > 0 || table.columns.some((column) => column.generated !== undefined);
  const staysBare = pieces.length === 0;
  const refusal = needsBare || staysBare ? engine.define(createTableSql(bare)) : engine.refusal(createTableSql(bare));
  if (refusal !== undefined) return inPart(part, [schemaMessages.refused(`the table "${name}"`, refusal)]);
  world.provideOnce(name, () => tableRelation(table, world.options));
  const problems = inPart(part, table.strict ? tooNew(features.strictTable, world) : []);
  if (staysBare) return problems;
  const sound = pieces.filter((piece) => {
    const found = piece.check();
    problems.push(...inPart(piece.part, found));
    if (found.length === 0) world.findings.push(...inPart(piece.part, piece.findings()));
    return found.length === 0;
  });
  if (needsBare) engine.define(`DROP TABLE ${quote(name)}`);

  if (engine.define(createTableSql(sound.reduce((built, piece) => piece.addTo(built), bare))) !== undefined) {
    let accepted = bare;
    for (const piece of sound) {
      const reason = engine.define(createTableSql(piece.addTo(accepted))) ?? engine.define(`DROP TABLE ${quote(name)}`);
      if (reason === undefined) accepted = piece.addTo(accepted);
      else problems.push(...inPart(piece.part, [schemaMessages.refused(piece.what, reason)]));
    }
    engine.define(createTableSql(accepted));
  }
  return problems;
}

/** A default or a generated value must read back as its column's type. */
function valueFindings(
  table: TableSchema,
  position: number,
  { defaultValue, generated }: Partial<ColumnSchema>,
  world: SchemaWorld,
): Problem[] {
  const sql = defaultValue ?? generated;
  if (sql === undefined) return [];
  const { name, value } = tableColumn(table, table.columns[position]!, world.options);
  const target = { label: `${table.name}.${name}`, value };
  return fragmentFindings(sql, generated === undefined ? undefined : table.name, world, target).map((finding) =>
    // Programs suppress it by this name, those that `pull` wrote among them.
    catalogue[finding.name].severity === "error" ? { ...finding, name: "RESULT_TYPE_MISMATCH" } : finding,
  );
}

function piecesOf(table: TableSchema, world: SchemaWorld): Piece[] {
  const { name } = table;
  const ofColumns = table.columns.flatMap(({ name: column, defaultValue, generated, collate }, position) => {
    const pieces: Piece[] = [];
    const add = (
      kind: "default" | "generated" | "collate",
      noun: string,
      member: Partial<ColumnSchema>,
      check: (what: string) => readonly Problem[],
    ): void => {
      const what = `the ${noun} of ${name}.${column}`;
      const addTo = (built: TableSchema): TableSchema => ({
        ...built,
        columns: built.columns.with(position, { ...built.columns[position]!, ...member }),
      });
      const findings = (): Problem[] => valueFindings(table, position, member, world);
      pieces.push({ part: { kind, name, column }, what, check: () => check(what), findings, addTo });
    };
    if (collate) {
      add("collate", "collation", { collate }, () =>
        COLLATIONS.includes(collate.toUpperCase()) ? [] : [nameMessages.unknownCollation(collate, COLLATIONS)],
      );
    }
    if (defaultValue !== undefined) {
      add("default", "default", { defaultValue }, (what) =>
        isLiteral(defaultValue) ? [] : checkDefault(defaultValue, what, world),
      );
    }
    if (generated !== undefined) {
      add("generated", "expression", { generated }, (what) => [
        ...tooNew(features.generatedColumn, world),
        ...checkFragment(generated, what, name, world),
      ]);
    }
    return pieces;
  });
  const checks = table.checks.map((check, index): Piece => {
    const what = `a check of ${name}`;
    const addTo = (built: TableSchema): TableSchema => ({ ...built, checks: [...built.checks, check] });
    return {
      part: { kind: "check", name, index },
      what,
      check: () => checkFragment(check, what, name, world),
      findings: () => fragmentFindings(check, name, world),
      addTo,
    };
  });
  return [...ofColumns, ...checks];
}

export function loadIndices(table: TableSchema, world: SchemaWorld): SchemaProblem[] {
  const { name } = table;
  return table.indices.flatMap((declared, index) => {
    const part: SchemaPart = { kind: "index", name, index };
    const problems =
      declared.where === undefined ? [] : checkFragment(declared.where, "the condition of an index", name, world);
    if (problems.length > 0) return inPart(part, problems);
    if (declared.where !== undefined)
      world.findings.push(...inPart(part, fragmentFindings(declared.where, name, world)));
    const reason = world.engine.defineIndex(createIndexSql(name, declared));
    return reason === undefined ? [] : inPart(part, [schemaMessages.refused(`the index "${declared.name}"`, reason)]);
  });
}

export function loadFullTextTable(fullText: FtsTableSchema, world: SchemaWorld): SchemaProblem[] {
  const { name, tokenizer } = fullText;
  const problems = [
    ...contentProblems(fullText, world),
    ...(/\btrigram\b/.test(tokenizer ?? "") ? tooNew(features.trigram, world) : []),
  ];
  const reason = world.engine.define(createFtsTableSql(fullText));
  if (reason !== undefined) {
    const detail = reason.replace("error in tokenizer constructor", `the tokenizer "${tokenizer}" has a bad option`);
    problems.push(schemaMessages.refused(`the full-text table "${name}"`, detail));
  }
  const plain = { name, columns: fullText.columns };
  if (reason === undefined || world.engine.define(createFtsTableSql(plain)) === undefined) {
    world.provideOnce(name, () => fullTextRelation(fullText, world.options));
  }
  return inPart({ kind: "table", name }, problems);
}

/** FTS5 looks at its content table only when it reads a row. */
function contentProblems({ content, columns }: FtsTableSchema, { options }: SchemaWorld): Problem[] {
  if (content === undefined) return [];
  const { tables } = options.schema;
  const table = findNamed(tables, content);
  if (!table)
    return [
      nameMessages.unknownTable(
        content,
        options.databaseName,
        tables.map(({ name }) => name),
        String,
      ),
    ];
  const names = table.columns.map(({ name }) => name);
  return columns
    .filter(({ name }) => !findNamed(table.columns, name))
    .map(({ name }) => nameMessages.unknownColumn(name, [table.name], names, spell));
}
