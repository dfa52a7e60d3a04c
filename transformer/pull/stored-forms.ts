// A file that ts-room made says how each column is encoded, and opens only if that is declared again.

import { read, type Steps } from "../../runtime/catalogue/steps.js";
import { storedValues, type ChoiceMeaning, type Meaning } from "../../runtime/schema/meaning.js";
import type { Affinity, Schema } from "../../runtime/schema/schema.js";
import { isEncrypted, meaningFromStoredAs, storedAsOf } from "../../runtime/schema/stored-as.js";
import { quote } from "../../runtime/sql-text/identifier.js";
import { chooseType, type Choice, type StandIn } from "./choose-type.js";
import { profileColumns, type Kind } from "./profile.js";
import type { Note } from "./pulled.js";

interface Encoded {
  readonly table: string;
  readonly name: string;
  readonly type?: Affinity;
  readonly storedAs?: string;
  readonly meaning?: Meaning;
}

/** The choice for a column of a table, if the file records how it is stored or what it means. */
export type StoredForms = (table: string, column: string) => Choice | undefined;

const PLAIN_TYPES = {
  string: "string",
  number: "number",
  bigint: "bigint",
  boolean: "boolean",
  blob: "Uint8Array",
  untyped: "SqlValue",
} as const;

const labelOf = ({ table, name }: Encoded): string => `${table}.${name}`;

export function* readStoredForms({ tables, ftsTables }: Schema, note: Note): Steps<StoredForms> {
  const encoded = [...tables, ...ftsTables.filter(({ content }) => content === undefined)]
    .flatMap(({ name: table, columns }): Encoded[] => columns.map((column) => ({ ...column, table })))
    .filter(({ storedAs, meaning }) => storedAs !== undefined || meaning !== undefined);
  const choices = new Map<string, Choice>();
  const choiceFor = function* (column: Encoded): Steps<Choice> {
    const meaning = column.meaning ?? meaningFromStoredAs(column);
    if (meaning?.kind === "json") return { type: "Json" };
    if (meaning?.kind === "time") return { type: "Date", unit: meaning.unit };
    if (column.meaning?.kind === "choice") return recordedChoice(column.meaning, choices);
    if (meaning?.kind === "choice") return { type: "string", storeAs: "name", standIn: yield* enumOf(column, note) };
    if (meaning?.kind !== "converter") return { type: PLAIN_TYPES[meaning?.kind ?? "untyped"] };
    const { member } = meaning;
    const alike = encoded.filter(
      (other) => storedAsOf(meaningFromStoredAs(other) ?? { kind: "untyped" }) === storedAsOf(meaning),
    );
    if (!choices.has(member)) choices.set(member, yield* converterOf(member, alike, note));
    return choices.get(member)!;
  };
  const chosen = new Map<Encoded, Choice>();
  for (const column of encoded) chosen.set(column, yield* choiceFor(column));
  return (table, name) => chosen.get(encoded.find((column) => column.table === table && column.name === name)!);
}

/** Columns of one enum share its declaration, which `made` remembers. */
function recordedChoice(meaning: ChoiceMeaning, made: Map<string, Choice>): Choice {
  const { names, values, enumName = meaning.typeName, byName, flags } = meaning;
  const kinds = new Set(storedValues(meaning).map((value) => typeof value));
  const type = kinds.size > 1 ? "SqlValue" : kinds.has("string") ? "string" : "number";
  if (!names) return { type, members: values };
  const key = JSON.stringify([enumName, names, values]);
  if (!made.has(key)) made.set(key, { type, standIn: { kind: "enum", name: enumName, members: names, values } });
  return { ...made.get(key), type, storeAs: byName ? "name" : flags ? "flags" : undefined };
}

function* enumOf(column: Encoded, note: Note): Steps<StandIn> {
  const value = `t.${quote(column.name)}`;
  const distinct = `SELECT DISTINCT ${value} COLLATE BINARY AS name FROM ${quote(column.table)} t WHERE typeof(${value}) = 'text' ORDER BY 1`;
  const found = isEncrypted(column) ? [] : (yield* read<{ name: string }>(distinct)).map(({ name }) => name);
  // No member of an enum can have a number for its name.
  const members = found.filter((name) => String(Number(name)) !== name);
  note(
    `${labelOf(column)} holds an enum by name. Add the members that ${members.length > 0 ? "no row uses" : "it has"}.`,
  );
  const names = members.length > 0 ? members : ["Unknown"];
  return { kind: "enum", name: `${column.table} ${column.name}`, members: names, values: names };
}

function* converterOf(name: string, columns: readonly Encoded[], note: Note): Steps<Choice> {
  const readable = columns.filter((column) => !isEncrypted(column));
  const profile = new Set<Kind>();
  for (const { table, name } of readable)
    for (const kind of (yield* profileColumns(table, [name]))[0]!) profile.add(kind);
  const affinity = readable[0]?.type ?? "TEXT";
  const evidence = { name, affinity, declaredType: affinity, profile, plainOnly: true };
  const type = readable.length > 0 ? chooseType(evidence).type : "SqlValue";
  note(
    `The converter ${name}, of ${columns.map(labelOf).join(", ")}, is not in the file. ` +
      "The one declared here leaves values as they are stored: replace it with your own, under the same name.",
  );
  return { type, standIn: { kind: "converter", name, stored: type } };
}
