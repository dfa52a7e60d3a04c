// How `bump` gets its answers: at a terminal it asks, and elsewhere it names the options to give.

import { createInterface, type Interface } from "node:readline";
import { shortList } from "../../../runtime/schema/differences.js";
import { sameName } from "../../../runtime/sql-text/identifier.js";
import { SIDES, type Side } from "../../bump/conflict.js";
import { flagText } from "../../bump/hint-flags.js";
import { subjectOf, type Hint } from "../../bump/hints.js";
import type { Fork } from "../../bump/merge.js";
import type { Question } from "../../bump/questions.js";
import { BumpRefusal } from "../../bump/refusal.js";

const statementOf = (question: Question): string =>
  question.kind === "fill"
    ? question.reason
    : `The ${question.column === undefined ? "table" : "stored column"} ${subjectOf(question)} is gone.`;

const lossOf = ({ column }: Question): string => `deleted, with its ${column === undefined ? "rows" : "values"}`;

/** A question, with the options that answer it. */
export function describeQuestion(question: Question): string {
  const subject = subjectOf(question);
  const options =
    question.kind === "fill"
      ? [flagText("fill", `${subject}=${question.suggestion ?? "<SQL over the old row>"}`)]
      : [
          ...question.newcomers.map((name) => flagText("rename", `${subject}=${name}`)),
          `${flagText("delete", subject)}  (${lossOf(question)})`,
        ];
  return `${statementOf(question)} Give${options.length > 1 ? " one of" : ""}:\n${options.map((each) => `  ${each}\n`).join("")}`;
}

const describeSide = ({ sides }: Fork, side: Side): string =>
  `${side} (${sides[side].label})${shortList(sides[side].changes).replaceAll("\n", "\n  ")}`;

const forkStatement = ({ version }: Fork): string =>
  `Two branches took version ${version}. The one that was released, or merged first, keeps it.`;

export function describeFork(fork: Fork): string {
  return `${forkStatement(fork)} Give one of:${SIDES.map((side) => `\n  --keep ${describeSide(fork, side)}`).join("")}`;
}

/** Asks at a terminal. No question has a default, so a stray Enter deletes nothing. */
export class Dialogue {
  #reader: Interface | undefined;
  #lines: AsyncIterator<string> | undefined;

  async ask(question: Question): Promise<Hint> {
    const { table, column } = question;
    if (question.kind === "fill") {
      const example = question.suggestion === undefined ? "" : `\nFor example: ${question.suggestion}`;
      process.stdout.write(`${question.reason}${example}\n`);
      const sql = await this.#answer("SQL for its value, over the old row: ", (line) => line || undefined);
      return { kind: "fill", table, column: question.column, sql };
    }
    const subject = column === undefined ? { table } : { table, column };
    const { newcomers } = question;
    const choices = [...newcomers.map((name) => `renamed to ${name}`), lossOf(question)];
    const to = newcomers[await this.#choose(statementOf(question), choices, newcomers)];
    return to === undefined ? { kind: "delete", ...subject } : { kind: "rename", ...subject, to };
  }

  async chooseSide(fork: Fork): Promise<Side> {
    const choices = SIDES.map((side) => describeSide(fork, side));
    return SIDES[await this.#choose(forkStatement(fork), choices, SIDES)]!;
  }

  close(): void {
    this.#reader?.close();
  }

  /** The index of the choice, which is given by its number or its name. */
  #choose(statement: string, choices: readonly string[], names: readonly string[]): Promise<number> {
    process.stdout.write(`${statement}\n${choices.map((choice, index) => `  ${index + 1}) ${choice}\n`).join("")}`);
    return this.#answer("Which? ", (line) => {
      const index = /^\d+$/.test(line) ? Number(line) - 1 : names.findIndex((name) => sameName(name, line));
      return index in choices ? index : undefined;
    });
  }

  async #answer<Answer>(prompt: string, read: (line: string) => Answer | undefined): Promise<Answer> {
    this.#reader ??= createInterface({ input: process.stdin, output: process.stdout, terminal: false });
    // The iterator keeps lines that were typed ahead.
    this.#lines ??= this.#reader[Symbol.asyncIterator]();
    for (;;) {
      process.stdout.write(prompt);
      const line = await this.#lines.next();
      if (line.done) throw new BumpRefusal("\nNo answer was given.");
      const answer = read(line.value.trim());
      if (answer !== undefined) return answer;
    }
  }
}
