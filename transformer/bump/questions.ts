// What two schemas leave open about the way from one to the other.

import { changeOfMeaning, type AnyColumn, type HarmfulChange } from "../../runtime/migration/meaning-change.js";
import { pairTables, rowHolders, sourceOf, valueFor } from "../../runtime/migration/pair-tables.js";
import type { TableChange } from "../../runtime/migration/plan.js";
import { storedMeaning } from "../../runtime/schema/compare-meanings.js";
import { schemaChanges } from "../../runtime/schema/differences.js";
import { movedInJson, movedMembers } from "../../runtime/schema/moved-members.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { findNamed, namesOf } from "../../runtime/sql-text/identifier.js";
import { nestHints, subjectOf, type Hint } from "./hints.js";

export type Question =
  | {
      readonly kind: "vanished";
      readonly table: string;
      readonly column?: string;
      /** The names that it may have been given. */
      readonly newcomers: readonly string[];
    }
  | {
      readonly kind: "fill";
      readonly table: string;
      readonly column: string;
      /** A sentence that says why the old values will not do. */
      readonly reason: string;
      readonly suggestion?: string | undefined;
      /** True if the suggestion is the only right answer. */
      readonly isCertain?: boolean;
    };

/** Gives the answer, or nothing if nobody can be asked. */
export type Ask = (question: Question) => Promise<Hint | undefined>;

const columnsOf = (schema: Schema, table: string): readonly AnyColumn[] =>
  findNamed(rowHolders(schema), table)!.columns;

/** A time keeps its instant and a member its name. All else is for the user to decide, as is what replaces NULL. */
function isCertain(before: AnyColumn, after: AnyColumn, { kind, fill }: HarmfulChange): boolean {
  if (fill === undefined || (after.notNull && !before.notNull)) return false;
  const [was, is] = [storedMeaning(before.meaning!), storedMeaning(after.meaning!)];
  if (kind !== "movedMembers") return was.kind === "time" && is.kind === "time";
  if (was.kind === "choice" && is.kind === "choice") return movedMembers(was, is).every(({ to }) => to !== undefined);
  const moves = was.kind === "json" && is.kind === "json" ? movedInJson(was.shape, is.shape) : [];
  return moves.every(({ members }) => members.every(({ to }) => to !== undefined));
}

function* changesOfMeaning(before: Schema, after: Schema, change: TableChange): Generator<Question> {
  for (const column of columnsOf(after, change.to)) {
    const sourceName = sourceOf(change, column.name);
    const source = sourceName === undefined ? undefined : findNamed(columnsOf(before, change.from), sourceName);
    if (!source || column.generated || valueFor(change.fill, column.name) !== undefined) continue;
    const found = changeOfMeaning(source, column);
    if (found.kind === "harmless") continue;
    const place = { table: change.to, column: column.name };
    const certain = isCertain(source, column, found);
    const reason = `${subjectOf(place)} ${found.reason}. If its stored values are right as they are, its fill is ${source.name}.`;
    yield { kind: "fill", ...place, reason, suggestion: found.fill, isCertain: certain };
  }
}

/** The tables come first, then the columns, then the fills, since each answer may settle later questions. */
export function openQuestions(before: Schema, after: Schema, hints: readonly Hint[]): Question[] {
  const { obstacles, changes } = pairTables(before, after, nestHints(hints));
  const newTables = namesOf(rowHolders(after)).filter((name) => !changes.some(({ to }) => to === name));
  const newColumns = (change: TableChange): string[] =>
    namesOf(columnsOf(after, change.to)).filter(
      (name) => !findNamed(columnsOf(before, change.from), sourceOf(change, name) ?? "\0"),
    );
  const tables: Question[] = [];
  const columns: Question[] = [];
  const fills = changes.flatMap((change) => [...changesOfMeaning(before, after, change)]);
  for (const obstacle of obstacles) {
    const { kind, table } = obstacle;
    if (kind === "vanishedTable") {
      tables.push({ kind: "vanished", table, newcomers: newTables.filter((name) => name !== table) });
      continue;
    }
    const { column } = obstacle;
    const subject = subjectOf(obstacle);
    if (kind === "vanishedColumn") {
      const newcomers = newColumns(changes.find(({ from }) => from === table)!);
      columns.push({ kind: "vanished", table, column, newcomers });
    } else if (!fills.some((other) => subjectOf(other) === subject)) {
      const reason =
        kind === "required"
          ? `${subject} is required, and existing rows may have no value for it.`
          : kind === "encryption"
            ? `${subject} would have to be encrypted or decrypted, which needs --hand-written. The fill NULL discards its values.`
            : `The stored form of ${subject} changes, so its old values would be misread.`;
      fills.push({ kind: "fill", table, column, reason });
    }
  }
  // A new column that may be an old one under another name needs no fill if it is.
  const mayBeRenamed = ({ table, column }: Question): boolean =>
    columns.some(
      (gone) =>
        gone.kind === "vanished" &&
        gone.newcomers.includes(column!) &&
        changes.some(({ from, to }) => from === gone.table && to === table),
    );
  return [...tables, ...columns, ...fills.filter((fill) => !mayBeRenamed(fill))];
}

/** True unless a file of one schema can be opened with the other as it is. Stored values may change their meaning alone. */
export const needsNewVersion = (before: Schema, after: Schema): boolean =>
  schemaChanges(before, after).length > 0 || openQuestions(before, after, []).length > 0;

/** Adds what is certain and what `ask` answers. The questions that it leaves unanswered are `open`. */
export async function completeHints(
  before: Schema,
  after: Schema,
  given: readonly Hint[],
  ask: Ask,
): Promise<{ hints: Hint[]; open: Question[] }> {
  const hints = [...given];
  for (;;) {
    // A fill that is there and does not serve is reported when the step is checked.
    const questions = openQuestions(before, after, hints).filter(
      (question) =>
        !hints.some(
          (hint) => hint.kind === "fill" && question.kind === "fill" && subjectOf(hint) === subjectOf(question),
        ),
    );
    const certain = questions.find((question) => question.kind === "fill" && question.isCertain);
    const [next] = questions;
    const answer: Hint | undefined =
      certain?.kind === "fill"
        ? { kind: "fill", table: certain.table, column: certain.column, sql: certain.suggestion! }
        : next && (await ask(next));
    if (!answer) return { hints, open: questions };
    hints.push(answer);
  }
}
