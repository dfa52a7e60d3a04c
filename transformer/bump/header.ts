// Reads and edits the comments before a database class. All that an edit does not concern stays as it was.

import type { Annotation } from "../annotations/annotation.js";
import { commentsBetween } from "../annotations/comments.js";
import type { Literal } from "../annotations/literal.js";
import { readAnnotations } from "../annotations/read-annotations.js";
import { Reporter } from "../diagnostics/reporter.js";
import type { AutoMigrationSpec } from "../history/history.js";
import { splice } from "../hosts/init/text-edits.js";
import { BumpRefusal } from "./refusal.js";

type List = Extract<Literal, { kind: "object" | "array" }>;

const MARGIN = /^[ \t]*(\*[ \t]*)?$/;

/** A value as an annotation spells it. No string may end the comment or its line. */
export function spell(value: unknown): string {
  if (typeof value !== "object")
    return JSON.stringify(value)
      .replaceAll("*/", "*\\/")
      .replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);
  if (Array.isArray(value)) return `[${value.map(spell).join(", ")}]`;
  const members = Object.entries(value!).map(
    ([key, member]) => `${/^[A-Za-z_$][\w$]*$/.test(key) ? key : spell(key)}: ${spell(member)}`,
  );
  return `{ ${members.join(", ")} }`;
}

const memberOf = (object: Literal, name: string): Literal | undefined =>
  object.kind === "object" ? object.entries.find(({ key }) => key === name)?.value : undefined;

/** The text between the previous statement and the class. Each edit gives another header. */
export class Header {
  readonly #annotation: Annotation<"Database">;

  constructor(
    readonly text: string,
    private readonly newLine: string,
  ) {
    const reporter = new Reporter();
    const { Database } = readAnnotations(commentsBetween("", text, 0, text.length), "type", reporter);
    if (!Database || reporter.failed)
      throw new BumpRefusal(`@Database cannot be read. ${reporter.diagnostics[0]?.message ?? ""}`.trimEnd());
    this.#annotation = Database;
  }

  get version(): number {
    return this.#annotation.options.version;
  }

  get steps(): readonly AutoMigrationSpec[] {
    return this.#annotation.options.autoMigrations ?? [];
  }

  /** The words outside the options of `@Database`. */
  get prose(): string {
    const { start, end } = this.#annotation.literal.location;
    return splice(this.text, start, end, "").replace(/[\s*]+/g, "");
  }

  /** The `//` comments between the steps. */
  get remarks(): string[] {
    const list = this.#list;
    if (!list) return [];
    const { start, end } = list.location;
    const gaps = list.items.reduceRight(
      (text, { location }) => {
        return splice(text, location.start - start, location.end - start, "");
      },
      this.text.slice(start, end),
    );
    return gaps.match(/\/\/.*/g) ?? [];
  }

  textOfStep(index: number): string {
    const { start, end } = this.#list!.items[index]!.location;
    return this.text.slice(start, end);
  }

  withVersion(version: number): Header {
    return this.#replace(memberOf(this.#annotation.literal, "version")!, String(version));
  }

  /** Adds a step at the end of the list, after any `//` comments for it. */
  withStep(step: string, remarks: readonly string[] = []): Header {
    const header = this.#list ? this : this.#withEmptyList();
    return header.#append(header.#list!, step, remarks);
  }

  /** Makes a step say this. Only the members that differ are written again. */
  withStepAs(index: number, step: AutoMigrationSpec): Header {
    const old = new Map(Object.entries(this.steps[index]!));
    if ([...old.keys()].some((key) => !(key in step))) return this.#replace(this.#list!.items[index]!, spell(step));
    return Object.entries(step)
      .filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(old.get(key)))
      .reduce<Header>((header, [key, value]) => {
        const object = header.#list!.items[index] as List;
        const member = memberOf(object, key);
        return member ? header.#replace(member, spell(value)) : header.#append(object, `${key}: ${spell(value)}`);
      }, this);
  }

  get #list(): Extract<Literal, { kind: "array" }> | undefined {
    const list = memberOf(this.#annotation.literal, "autoMigrations");
    return list?.kind === "array" ? list : undefined;
  }

  #edited(text: string): Header {
    return new Header(text, this.newLine);
  }

  #replace({ location }: Literal, text: string): Header {
    return this.#edited(splice(this.text, location.start, location.end, text));
  }

  /** What stands before a position on its line. */
  #lead(position: number): string {
    return this.text
      .slice(0, position)
      .split(/\r\n?|\n/)
      .at(-1)!;
  }

  /** The list gets lines of its own, so that each step is one line of a diff. */
  #withEmptyList(): Header {
    const { newLine } = this;
    const tagStart = this.#annotation.location.start;
    const [, indent, gap] = /^([ \t]*)\/\*\*([ \t]*)/.exec(this.#lead(tagStart)) ?? [];
    if (indent !== undefined) {
      const bodyStart = tagStart - this.#lead(tagStart).length + indent.length + 3;
      const closing = this.text.indexOf("*/", tagStart);
      const body = this.text.slice(bodyStart + gap!.length, closing);
      if (!/[\r\n]/.test(body)) {
        const unfolded = `${newLine}${indent} * ${body.trimEnd()}${newLine}${indent} `;
        return this.#edited(splice(this.text, bodyStart, closing, unfolded)).#withEmptyList();
      }
    }
    const options = this.#annotation.literal;
    const margin = /^[ \t]*\*?[ \t]*/.exec(
      this.#lead(memberOf(options, "version")!.location.start).replace("/**", " *"),
    )![0];
    return this.#append(options as List, `autoMigrations: [${newLine}${margin}]`);
  }

  #append(list: List, item: string, remarks: readonly string[] = []): Header {
    const { text, newLine } = this;
    const last = (
      list.kind === "array"
        ? list.items.map(({ location }) => location)
        : list.entries.map(({ keyLocation, value }) => ({ start: keyLocation.start, end: value.location.end }))
    ).at(-1);
    const closing = list.location.end - 1;
    const closingLead = this.#lead(closing);
    const itemMargin = last && MARGIN.test(this.#lead(last.start)) ? this.#lead(last.start) : undefined;
    const linesAt = (margin: string): string => [...remarks, item].map((line) => margin + line).join(newLine);
    if (MARGIN.test(closingLead)) {
      const hasComma =
        !last ||
        text
          .slice(last.end, closing)
          .replace(/\/\/.*/g, "")
          .includes(",");
      const lineStart = closing - closingLead.length;
      const lines = `${linesAt(itemMargin ?? `${closingLead}  `)}${hasComma ? "," : ""}${newLine}`;
      const extended = splice(text, lineStart, lineStart, lines);
      return this.#edited(hasComma ? extended : splice(extended, last.end, last.end, ","));
    }
    const margin = itemMargin ?? (remarks.length > 0 ? " *   " : undefined);
    const added = margin === undefined ? `${last ? " " : ""}${item}` : newLine + linesAt(margin);
    const end = last?.end ?? closing;
    return this.#edited(splice(text, end, end, `${last ? "," : ""}${added}`));
  }
}
