// Reads --rename, --delete and --fill. Names are matched against the schemas, so they may hold dots and equals signs.

import { rowHolders } from "../../runtime/migration/pair-tables.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { findNamed, foldCase, sameName } from "../../runtime/sql-text/identifier.js";
import { suggest } from "../diagnostics/nearest-name.js";
import { SetupError } from "../hosts/project.js";
import { sameSubject, subjectOf, type Hint } from "./hints.js";

export type HintFlags = Readonly<Record<Hint["kind"], readonly string[]>>;

interface Subject {
  readonly spelling: string;
  readonly table: string;
  readonly column?: string;
}

const FORMS = {
  rename: "<table>=<new name> or <table>.<column>=<new name>, with the old names",
  delete: "<table> or <table>.<column>, with the old names",
  fill: "<table>.<column>=<SQL>, with the new names",
};

const tablesOf = (schema: Schema): Subject[] => rowHolders(schema).map(({ name }) => ({ spelling: name, table: name }));

const columnsOf = (schema: Schema): Subject[] =>
  rowHolders(schema).flatMap(({ name: table, columns }) =>
    columns.map(({ name: column }) => ({ spelling: `${table}.${column}`, table, column })),
  );

function readFlag(kind: Hint["kind"], text: string, subjects: readonly Subject[]): Hint {
  const [found, rival] = subjects.filter(({ spelling }) =>
    kind === "delete" ? sameName(text, spelling) : foldCase(text).startsWith(`${foldCase(spelling)}=`),
  );
  const value = text.slice((found?.spelling.length ?? 0) + 1);
  if (!found || (kind !== "delete" && value.trim() === "")) {
    const name = text.split("=")[0]!;
    const spellings = subjects.map(({ spelling }) => spelling);
    const hint = spellings.some((each) => sameName(each, name))
      ? ""
      : ` There is no ${name}.${suggest(name, spellings)}`;
    throw new SetupError(`--${kind} takes ${FORMS[kind]}.${hint}`);
  }
  if (rival) throw new SetupError(`--${kind} ${text} can be read in two ways. Write this hint into @Database by hand.`);
  const { table, column } = found;
  if (kind === "fill") return { kind, table, column: column!, sql: value };
  const subject = column === undefined ? { table } : { table, column };
  return kind === "rename" ? { kind, ...subject, to: value } : { kind, ...subject };
}

/** A new name takes the letter case of its declaration. */
function asDeclared(hint: Hint, after: Schema): Hint {
  const table = hint.kind === "rename" && hint.column === undefined && findNamed(rowHolders(after), hint.to);
  return table ? { ...hint, to: table.name } : hint;
}

export function hintsOfFlags(flags: HintFlags, before: Schema, after: Schema): Hint[] {
  const old = [...tablesOf(before), ...columnsOf(before)];
  const hints = [
    ...flags.rename.map((text) => asDeclared(readFlag("rename", text, old), after)),
    ...flags.delete.map((text) => readFlag("delete", text, old)),
    ...flags.fill.map((text) => readFlag("fill", text, columnsOf(after))),
  ];
  const repeated = hints.find((hint, index) => hints.slice(0, index).some((other) => sameSubject(hint, other)));
  if (repeated) throw new SetupError(`Two options say what becomes of ${subjectOf(repeated)}. Give one.`);
  return hints;
}

/** A flag as it must be typed into a shell. */
export function flagText(kind: Hint["kind"], value: string): string {
  if (/^[\w.=-]+$/.test(value)) return `--${kind} ${value}`;
  return `--${kind} ${/["$`\\!]/.test(value) ? `'${value.replaceAll("'", "'\\''")}'` : `"${value}"`}`;
}
