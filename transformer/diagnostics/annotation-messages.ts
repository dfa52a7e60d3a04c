import { problem, type Problem } from "./problem.js";
import { unknownName } from "./unknown-name.js";

export const annotationMessages = {
  misspelt: (written: string, meant: string): Problem => ({
    ...problem("UNKNOWN_ANNOTATION", `No annotation is called @${written}. Did you mean @${meant}?`),
    replacement: `@${meant}`,
  }),
  withoutEffect: (written: string, meant: string): Problem => ({
    ...problem("FOREIGN_ANNOTATION", `@${written} has no effect in ts-room. Did you mean @${meant}?`),
    replacement: `@${meant}`,
  }),
  foreign: (written: string, advice: string): Problem =>
    problem("FOREIGN_ANNOTATION", `@${written} has no effect in ts-room. ${advice}`),
  commentedOutSql: (): Problem =>
    problem(
      "COMMENTED_OUT_SQL",
      "This -- comment also swallows the string that is joined to it, since no line break ends it. End the comment with \\n, or remove it.",
    ),
  wrongCommentStyle: (name: string, style: "line" | "block"): Problem =>
    problem(
      "NOT_A_DOC_COMMENT",
      `@${name} stands in a ${style === "line" ? "//" : "/* */"} comment. Use a doc comment: /** @${name} */.`,
    ),
  trailingComment: (name: string): Problem =>
    problem(
      "MISPLACED_ANNOTATION",
      `@${name} ends the line of another declaration. Put it before the one it describes.`,
    ),
  misplaced: (name: string, target: string, allowed: readonly string[]): Problem =>
    problem("MISPLACED_ANNOTATION", `@${name} belongs on a ${allowed.join(" or ")}, not on a ${target}. Move it.`),
  repeated: (name: string): Problem => problem("CONFLICTING_ANNOTATIONS", `@${name} is given twice. Keep one.`),
  clash: (first: string, second: string): Problem =>
    problem("CONFLICTING_ANNOTATIONS", `@${first} and @${second} cannot share a declaration. Keep one.`),

  expected: (what: string): Problem => problem("ANNOTATION_SYNTAX", `Expected ${what} in the annotation's arguments.`),
  nestedTooDeeply: (): Problem => problem("ANNOTATION_SYNTAX", "No option is nested this deeply. Check the brackets."),
  unterminatedString: (): Problem =>
    problem("ANNOTATION_SYNTAX", "This string does not end. Close it, and write */ inside a string as *\\/."),
  interpolation: (): Problem =>
    problem("ANNOTATION_SYNTAX", "An annotation cannot interpolate with ${…}. Pass values as :parameters."),
  identifierArgument: (word: string): Problem =>
    problem(
      "ANNOTATION_SYNTAX",
      `Arguments are literals, and ${word} is an identifier. Write a string, such as "${word.split(".").at(-1)}"; ` +
        "a table goes by its table name.",
    ),
  optionOutsideBraces: (word: string): Problem =>
    problem("ANNOTATION_SYNTAX", `Options go in an object. Write { ${word}: … }.`),
  unquotedSql: (): Problem =>
    problem("ANNOTATION_SYNTAX", "SQL in parentheses is a string. Put it in quotes, or drop the parentheses."),
  missingParentheses: (name: string): Problem =>
    problem(
      "ANNOTATION_SYNTAX",
      `The arguments of @${name} go in parentheses, as in @${name}("…") or @${name}({ … }).`,
    ),
  missingSql: (name: string): Problem => problem("BAD_OPTION", `@${name} needs SQL, as in @${name}("SELECT …").`),
  surplusArgument: (name: string): Problem => problem("BAD_OPTION", `@${name} takes no further argument. Remove it.`),

  unknownOption: (owner: string, key: string, known: readonly string[]): Problem =>
    unknownName(
      "UNKNOWN_OPTION",
      `${owner} has no option "${key}".${known.length ? "" : " It takes none."}`,
      key,
      known,
    ),
  repeatedOption: (key: string): Problem => problem("BAD_OPTION", `The option "${key}" is given twice. Keep one.`),
  missingOption: (owner: string, keys: readonly string[]): Problem =>
    problem("BAD_OPTION", `${owner} needs { ${keys.map((key) => `${key}: …`).join(", ")} }.`),
  wrongValue: (label: string, expected: string): Problem => problem("BAD_OPTION", `${label} must be ${expected}.`),
  unknownKeyword: (label: string, given: string, keywords: readonly string[]): Problem =>
    unknownName("BAD_OPTION", `${label} cannot be "${given}".`, given, keywords),
  notSuppressible: (name: string, allowed: readonly string[]): Problem =>
    unknownName("BAD_OPTION", `"${name}" is not a diagnostic that can be suppressed.`, name, allowed),
};
