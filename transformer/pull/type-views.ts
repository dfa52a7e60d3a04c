import { messageOf, type Steps } from "../../runtime/catalogue/steps.js";
import type { Schema, TableSchema } from "../../runtime/schema/schema.js";
import { findNamed, quote } from "../../runtime/sql-text/identifier.js";
import { mentions } from "../../runtime/sql-text/tokens.js";
import { misfitOf } from "../meaning/fit.js";
import type { Catalog, ColumnRef, ResultColumn, SchemaPart } from "../sql/analysis.js";
import { openCatalog } from "../sql/catalog.js";
import { chooseType, classesOfChoice, covers, meaningOfChoice } from "./choose-type.js";
import { profileColumns, type Profile } from "./profile.js";
import type { Note, Pulled, PulledColumn } from "./pulled.js";

/** Asks the compiler's own analysis what it accepts of the schema, and what the views' columns can hold. */
export function* typeViews(pulled: Pulled, note: Note): Steps<Pulled> {
  const columnAt = ({ table, column }: ColumnRef) => findNamed(pulled.columns.get(table) ?? [], column);
  const catalog = openCatalog({
    databaseName: "the file",
    schema: pulled.schema,
    classesOf: (ref) => classesOfChoice(columnAt(ref) ?? { type: "SqlValue" }),
    meaningOf: (ref) => meaningOfChoice(columnAt(ref) ?? { type: "SqlValue" }),
    isRequired: (ref) => columnAt(ref)?.nullable === false,
  });
  const columns = new Map(pulled.columns);
  let fault: { readonly part: SchemaPart; readonly message: string } | undefined = catalog.problems[0];
  try {
    for (const { name } of pulled.schema.views) {
      if (fault) break;
      const typed = yield* viewColumns(catalog, name, columnAt);
      if (typeof typed === "string") fault = { part: { kind: "view", name }, message: typed };
      else columns.set(name, typed);
    }
  } finally {
    catalog.close();
  }
  if (!fault) return { ...pulled, columns, findings: catalog.findings };
  // One at a time, since what depends on the faulty part may have to go as well.
  note(`${describe(fault.part)} is not declared: ${fault.message}`);
  return yield* typeViews({ ...pulled, schema: without(pulled.schema, fault.part) }, note);
}

/** Gives the reason instead, if the view cannot be read. */
function* viewColumns(
  catalog: Catalog,
  view: string,
  columnAt: (ref: ColumnRef) => PulledColumn | undefined,
): Steps<PulledColumn[] | string> {
  const analysis = catalog.analyze(`SELECT * FROM ${quote(view)}`);
  if (!analysis.ok) return analysis.problems[0]!.message;
  let profiles: Profile[];
  try {
    profiles = yield* profileColumns(
      view,
      analysis.columns.map(({ name }) => name),
    );
  } catch (error) {
    if ((error as { code?: string }).code !== "SQL") throw error;
    return messageOf(error).split("\n")[0]!;
  }
  return analysis.columns.map((column, at) => {
    const { name, origin, nullability } = column;
    const nullable = nullability.kind !== "never" || profiles[at]!.has("null");
    const source = origin && columnAt(origin);
    const choice = source && !isMixed(column, source, columnAt) ? source : computedType(column, profiles[at]!);
    return { ...(covers(choice, profiles[at]!) ? choice : { type: "SqlValue" }), name, nullable };
  });
}

/** Whether an arm of a CASE, a `coalesce` or a UNION can give what the type of the column's source cannot read. */
function isMixed(
  { arms = [] }: ResultColumn,
  source: PulledColumn,
  columnAt: (ref: ColumnRef) => PulledColumn | undefined,
): boolean {
  const wanted = meaningOfChoice(source);
  return (
    (wanted.kind === "time" || wanted.kind === "choice" || wanted.kind === "json") &&
    arms.some((arm) => {
      const other = arm.origin && columnAt(arm.origin);
      const given = other ? meaningOfChoice(other) : arm.meaning;
      return given ? misfitOf(wanted, given, "stored") !== undefined : arm.classes?.length !== 0;
    })
  );
}

/** The type must cover what the analysis thinks possible as well as what is there. */
function computedType({ name, classes = [] }: ResultColumn, seen: Profile): Pick<PulledColumn, "type"> {
  const possible = classes.filter((each) => each !== "real" || !seen.has("bigint"));
  const profile = new Set([...seen, ...possible]);
  return chooseType({ name, affinity: "BLOB", declaredType: "", profile, plainOnly: true });
}

function describe(part: SchemaPart): string {
  if (part.kind === "check" || part.kind === "index")
    return `${part.kind === "check" ? "A check" : "An index"} of ${part.name}`;
  if (part.kind === "generated") return `The generated column ${part.name}.${part.column}`;
  if ("column" in part)
    return `The ${part.kind === "collate" ? "collation" : "default"} of ${part.name}.${part.column}`;
  return `The ${part.kind} ${part.name}`;
}

function without(schema: Schema, part: SchemaPart): Schema {
  const others = <Item extends { readonly name: string }>(items: readonly Item[]): Item[] =>
    items.filter(({ name }) => name !== part.name);
  if (part.kind !== "table" && part.kind !== "view") {
    return {
      ...schema,
      tables: schema.tables.map((table) => (table.name === part.name ? trimmed(table, part) : table)),
    };
  }
  return {
    tables: others(schema.tables).map((table) => ({
      ...table,
      foreignKeys: table.foreignKeys.filter(({ references }) => references !== part.name),
    })),
    ftsTables: others(schema.ftsTables).filter(({ content }) => content !== part.name),
    views: others(schema.views),
  };
}

function trimmed(table: TableSchema, part: SchemaPart): TableSchema {
  if (part.kind === "check") return { ...table, checks: table.checks.toSpliced(part.index, 1) };
  if (part.kind === "index") return { ...table, indices: table.indices.toSpliced(part.index, 1) };
  if (!("column" in part)) return table;
  if (part.kind === "generated") {
    const columns = table.columns.filter(({ name }) => name !== part.column);
    const indices = table.indices.filter((index) => !mentions(index.columns.map(quote).join(), part.column));
    return { ...table, columns, indices };
  }
  const lost = part.kind === "default" ? { defaultValue: undefined } : { collate: undefined };
  return {
    ...table,
    columns: table.columns.map((column) => (column.name === part.column ? { ...column, ...lost } : column)),
  };
}
