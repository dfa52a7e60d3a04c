// Every message about what values mean.

import type { DiagnosticName } from "./catalogue.js";
import { nearestName } from "./nearest-name.js";
import { problem, type Problem } from "./problem.js";
import { unknownName } from "./unknown-name.js";

/** One of two things that meet: its SQL or its name, and what it is. */
export interface Party {
  readonly label: string;
  readonly is: string;
}

/** `sql` is offered as a quick fix too. */
export function withFix(name: DiagnosticName, cause: string, sql: string, otherwise = ""): Problem {
  return { name, message: `${cause} Write ${sql}${otherwise && `, or ${otherwise}`}.`, replacement: sql };
}

export const meaningCauses = {
  compared: (given: Party, wanted: Party) => `${given.label} is ${given.is}, but ${wanted.label} is ${wanted.is}.`,
  stored: (given: Party, wanted: Party) => `${given.label} is ${given.is}, but ${wanted.label} holds ${wanted.is}.`,
  notAMember: (given: Party, wanted: Party) => `${given.label} is not a value of ${wanted.label} (${wanted.is}).`,
  looksLike: (given: Party, wanted: Party, unit: string) =>
    `${given.label} looks like ${unit}, but ${wanted.label} is ${wanted.is}.`,
  orderedAsText: (given: Party, wanted: Party) =>
    `${wanted.label} is text, so ${given.label} is compared with it as text, in which '10' comes before '9'.`,
  mayNotFit: (given: Party, wanted: Party) =>
    `${given.label} is ${given.is}, and may be a value that ${wanted.label} (${wanted.is}) cannot read back.`,
  jsonShape: (target: string, detail: string) => `This JSON does not fit ${target}: ${detail}.`,
};

export const meaningAdvice = {
  members: (members: string) => `Choose from: ${members}.`,
  mapMembers: (members: string) => `Pass a parameter, or choose with CASE from: ${members}.`,
  passValue: "Pass the value as a parameter.",
  passDate: "Pass a Date as a parameter, or compute the time with a date function.",
  sameType: "Use a value of the same type.",
  declareBigint: "Declare both as bigint.",
  repair: 'If this repairs rows that were written in another unit, add @SuppressWarnings("DOUBTFUL_TIME").',
  joinWithOn: "Join with ON, and convert one side there.",
  castColumn: "Declare the column as a number, or CAST it to one.",
  fitJson: "Change the SQL, or the type.",
};

export const meaningMessages = {
  unreadableTime: (name: string, time: Party, modifier: string | undefined, sql: string) =>
    withFix(
      "WRONG_TIME_UNIT",
      `${name}() ${modifier ? `with '${modifier}' ` : ""}cannot read ${time.label}, which is ${time.is}.`,
      sql,
    ),
  unknownModifier: (modifier: string) =>
    problem(
      "DOUBTFUL_TIME",
      `SQLite has no modifier ${modifier}, so the function gives NULL. Write one such as '-30 days' or 'start of month'.`,
    ),
  notATime: (name: string, literal: string) =>
    problem(
      "DOUBTFUL_TIME",
      `${name}() cannot read ${literal} as a time, so it gives NULL. ` +
        (name === "strftime" && literal.includes("%")
          ? "Give the format first, and the time after it."
          : "Write one such as 'now' or '2024-05-01', and any modifier after it."),
    ),
  unknownFormatCode: (code: string) =>
    problem(
      "DOUBTFUL_TIME",
      `strftime() has no code ${code}, so it gives NULL. Use such codes as in '%Y-%m-%d %H:%M:%S'.`,
    ),
  unquotedDay: (day: string) =>
    problem("DOUBTFUL_TIME", `${day} is a subtraction, and gives a small number. Put a day in quotes: '${day}'.`),
  patternOnNumber: (subject: Party, sql: string | undefined): Problem => {
    const cause = `${subject.label} is ${subject.is} and stored as a number, so it never matches this pattern.`;
    return sql ? withFix("WRONG_KIND", cause, sql) : problem("WRONG_KIND", `${cause} Compare it with = or IN.`);
  },
  literalInArithmetic: (literal: string, sql: string | undefined): Problem => {
    const cause = `${literal} is not a number, and arithmetic takes only the digits that it starts with, or 0.`;
    return sql
      ? withFix("WRONG_KIND", `${cause} Text is joined with ||.`, sql)
      : problem("WRONG_KIND", `${cause} Give a number; a date function takes a modifier, as in date(x, '+1 day').`);
  },
  textInArithmetic: (text: Party, sql: string, otherwise: string) =>
    withFix(
      "MIXED_KINDS",
      `${text.label} is ${text.is}, and arithmetic takes only the digits that it starts with, or 0.`,
      sql,
      otherwise,
    ),
  orderOfNames: (label: string, typeName: string, sql: string, isEnough: boolean): Problem => {
    const cause = `${label} holds the names of ${typeName}, and SQL goes by those, not by its values.`;
    return isEnough
      ? withFix("STORED_FORM_USED", cause, sql)
      : problem("STORED_FORM_USED", `${cause} Name the members with IN, or work with the values throughout: ${sql}.`);
  },
  usesConverted: (label: string, converter: string) =>
    problem(
      "STORED_FORM_USED",
      `${label} holds what the converter "${converter}" stores, and SQL orders and computes on that. ` +
        'If it follows the order of the values, put @SuppressWarnings("STORED_FORM_USED") on the property.',
    ),

  unknownKey(
    label: string,
    path: string,
    key: string,
    known: readonly string[],
    respell: (key: string) => string,
  ): Problem {
    const cause = `The type of ${label} has no key "${key}" at ${path}.`;
    const meant = nearestName(key, known);
    return meant === undefined
      ? unknownName("UNKNOWN_JSON_PATH", cause, key, known)
      : withFix("UNKNOWN_JSON_PATH", cause, respell(meant));
  },
  notAContainer: (label: string, path: string, shape: string, step: string) =>
    problem("UNKNOWN_JSON_PATH", `In ${label}, ${path} is ${shape}, which has no ${step}. Correct the path.`),
  removesRequired: (label: string, path: string) =>
    problem("DOUBTFUL_JSON", `The type of ${label} requires ${path}. Set it instead, or make the property optional.`),
  blobInJson: (label: string) =>
    withFix("JSON_MISMATCH", `${label} is a blob, which JSON cannot hold.`, `hex(${label})`),
  missingKey: (type: string, key: string, offered: readonly string[]) =>
    problem(
      "JSON_MISMATCH",
      `${type} needs the key "${key}", and this JSON has ${offered.map((each) => `"${each}"`).join(", ") || "none"}. ` +
        "Add it, or make the property optional.",
    ),
  misspeltKey: (type: string, key: string, written: string, isRequired: boolean, sql: string) =>
    withFix(isRequired ? "JSON_MISMATCH" : "DOUBTFUL_JSON", `${type} has the key "${key}", not "${written}".`, sql),
  keyMayBeMissing: (type: string, key: string) =>
    problem(
      "DOUBTFUL_JSON",
      `The keys of this JSON depend on the rows, so it may lack "${key}". Declare Partial<${type}>.`,
    ),
  itemCount: (label: string, type: string, isCertain: boolean) =>
    problem(
      isCertain ? "JSON_MISMATCH" : "DOUBTFUL_JSON",
      `${label} has the type ${type}, but this array ${isCertain ? "has" : "may have"} another number of items. Declare an array.`,
    ),
  jsonKind: (name: string, holds: string, label: string, type: string, better: string) =>
    problem("JSON_MISMATCH", `"${name}" holds ${holds}, but ${label} has the type ${type}. Declare it as ${better}.`),
  nullInJson: (name: string, reason: string, label: string, type: string) =>
    problem(
      "DOUBTFUL_JSON",
      `"${name}" may be null in this JSON: ${reason}. Declare ${label} as ${type} | null, or rule NULL out in the SQL.`,
    ),

  narrowResult: (name: string, holds: string, label: string, type: string, better: string) =>
    problem(
      "NARROW_RESULT",
      `"${name}" holds ${holds}, which may be a value that ${type} lacks. Declare ${label} as ${better}, or rule the others out in the SQL.`,
    ),
  otherResultType: (name: string, holds: string, label: string, type: string) =>
    problem("MIXED_TYPES", `"${name}" holds ${holds}, but ${label} has the type ${type}. Declare it as ${holds}.`),
  otherParameterType: (label: string, type: string, target: string, holds: string) =>
    problem("MIXED_TYPES", `${label} has the type ${type}, but ${target} holds ${holds}. Declare it as ${holds}.`),
  uncheckedParameter: (label: string, type: string, target: string, holds: string) =>
    problem(
      "UNCHECKED_VALUE",
      `${label} has the type ${type}, but ${target} can read only ${holds}. Declare it as that.`,
    ),
  dateNeedsConversion: (label: string, use: string, target: string, holds: string, sql: string) =>
    withFix(
      "PARAMETER_TYPE_MISMATCH",
      `${label} is a Date, but ${use === "compared" ? `is compared with ${target}, which is` : "meets"} ${holds}.`,
      sql,
    ),
  timeNeedsConversion: (name: string, holds: string, label: string, sql: string) =>
    problem("RESULT_TYPE_MISMATCH", `"${name}" holds ${holds}, which ${label} cannot read as a Date. Select ${sql}.`),
};
