// What becomes of a column's values if they stay as they are stored, and its declaration changes.

import { includesMeaning, isCounted, storedMeaning } from "../schema/compare-meanings.js";
import {
  storedValues,
  type ChoiceMeaning,
  type JsonMeaning,
  type Meaning,
  type TimeMeaning,
  type TimeUnit,
} from "../schema/meaning.js";
import {
  hasUnknownPart,
  movedInJson,
  movedMembers,
  type JsonStep,
  type MovedInJson,
  type MovedMember,
} from "../schema/moved-members.js";
import type { AnyColumn } from "../schema/schema.js";
import { isEncrypted } from "../schema/stored-as.js";
import { convertTimeSql } from "../schema/time-sql.js";
import { nameInFill } from "./fill-hint.js";
import { isListOfMembers, withItemsMapped } from "./member-lists.js";
import { anyOf, memberOf, rootOf, someItem, valueSql, type JsonPlace } from "./json-place.js";

export type { AnyColumn };

export interface HarmfulChange {
  /** Under `dependsOnRows`, some values would be misread or could not be read. */
  readonly kind: "dependsOnRows" | "movedMembers";
  /** Continues the column's name, as in "task.due changes from a number to a Date". It has no full stop. */
  readonly reason: string;
  /** SQL over the old row that converts the values, if that can be known. */
  readonly fill?: string | undefined;
  /** The fill for numbers that look like seconds, and are not. */
  readonly fillForMilliseconds?: string | undefined;
  /** Given SQL for an old value, SQL that is true if it would be read as something else, with no error. */
  readonly misread?: (value: string) => string;
  /** `misread` is false of a value that has been converted, so it can be asked after the migration. */
  readonly showsInValue?: boolean;
}

export type MeaningChange = { readonly kind: "harmless" } | HarmfulChange;

const HARMLESS = { kind: "harmless" } as const;
const isPresent = (value: string): string => `${value} IS NOT NULL`;

/** Where either meaning is unrecorded, the declaration is believed. */
export function changeOfMeaning(before: AnyColumn, after: AnyColumn): MeaningChange {
  if (!before.meaning || !after.meaning) return HARMLESS;
  const [was, is] = [storedMeaning(before.meaning), storedMeaning(after.meaning)];
  const name = nameInFill(before.name);
  const change = reinterpretation(was, is, name) ?? narrowing(was, is, name);
  if (change && (isEncrypted(before) || isEncrypted(after))) {
    // SQL can neither tell which values are in use nor convert them.
    const isCertain = change.kind === "movedMembers" || change.misread === isPresent;
    return { kind: change.kind, reason: change.reason, ...(isCertain && { misread: isPresent }) };
  }
  if (change) return change;
  if (after.required && !before.required) return { kind: "dependsOnRows", reason: "no longer takes NULL" };
  const isNewlyRequired = after.partOf?.required && !before.partOf?.required && !before.notNull;
  return isNewlyRequired
    ? { kind: "dependsOnRows", reason: `becomes a required part of ${after.partOf.object}` }
    : HARMLESS;
}

/** Such as "a Date in seconds", for messages. */
export function describeMeaning(meaning: Meaning): string {
  switch (meaning.kind) {
    case "time":
      return isCounted(meaning) ? `a Date in ${meaning.unit}` : `a Date stored as "${meaning.unit}"`;
    case "choice":
      return meaning.typeName;
    case "json":
      return "JSON of its type";
    case "converter":
      return describeMeaning(meaning.stored);
    case "untyped":
      return meaning.only?.join(" | ") ?? "any value";
    default:
      return `a ${meaning.kind}`;
  }
}

const fromTo = (was: Meaning, is: Meaning): string => `changes from ${describeMeaning(was)} to ${describeMeaning(is)}`;

/** The changes after which a value may still be read, but as something else. */
function reinterpretation(was: Meaning, is: Meaning, name: string): HarmfulChange | undefined {
  if (was.kind === "choice" && is.kind === "choice") return changeOfMembers(was, is, name);
  if (was.kind === "json" && is.kind === "json") return changeOfMembersInJson(was, is, name);
  if (is.kind === "time") return changeToTime(was, is, name);
  if (is.kind === "boolean" && was.kind !== "boolean") {
    return {
      kind: "dependsOnRows",
      reason: `${fromTo(was, is)}, which keeps only 0 and 1`,
      fill: includesMeaning({ kind: "number" }, was) ? `${name} <> 0` : undefined,
      misread: (value) => `${value} NOT IN (0, 1)`,
      showsInValue: true,
    };
  }
  const fill = includesMeaning({ kind: "string" }, is) ? spelledOut(was, name) : undefined;
  if (fill === undefined) return undefined;
  return { kind: "dependsOnRows", reason: `${fromTo(was, is)}, and would read as digits`, fill, misread: isPresent };
}

function timeFill(name: string, from: TimeUnit, to: TimeUnit): string {
  return from === "seconds" && to === "milliseconds" ? `${name} * 1000` : convertTimeSql(name, from, to);
}

/** SQL that puts into words a number which stands for something else. */
function spelledOut(meaning: Meaning, name: string): string | undefined {
  if (meaning.kind === "time") return isCounted(meaning) ? timeFill(name, meaning.unit, "iso") : undefined;
  if (meaning.kind === "boolean") return `CASE WHEN ${name} THEN 'true' WHEN NOT ${name} THEN 'false' END`;
  if (meaning.kind !== "choice" || !meaning.names || !includesMeaning({ kind: "number" }, meaning)) return undefined;
  return caseSql(
    name,
    meaning.names.map((to, at) => ({ name: to, from: meaning.values[at]!, to })),
  );
}

/** Seconds up to the year 5000 are, as milliseconds, a time before March 1973. Zero is the same in both. */
const isNear1970 = (value: string): string => `(${value} + 0 BETWEEN -1e10 AND 1e11 AND ${value} + 0 <> 0)`;

function changeToTime(was: Meaning, is: TimeMeaning, name: string): HarmfulChange | undefined {
  const [kind, reason] = ["dependsOnRows", fromTo(was, is)] as const;
  if (was.kind === "time") {
    return was.unit === is.unit
      ? undefined
      : { kind, reason, fill: timeFill(name, was.unit, is.unit), misread: isPresent };
  }
  const isText = includesMeaning({ kind: "string" }, was);
  const fill = timeFill(name, isText ? "text" : "seconds", is.unit);
  if (is.unit !== "milliseconds") return { kind, reason, fill };
  if (isText) return { kind, reason, fill, misread: isNear1970, showsInValue: true };
  return {
    kind,
    reason: `${reason}, so that seconds would read as a time in the early 1970s`,
    fill,
    fillForMilliseconds: name,
    misread: isNear1970,
    showsInValue: true,
  };
}

function caseSql(value: string, members: readonly MovedMember[]): string | undefined {
  // A member that is gone gets a value that cannot be read, so that its rows are refused and not taken for another's.
  const arms = members.map(({ name, from, to }) => `WHEN ${valueSql(from)} THEN ${valueSql(to ?? `${name} is gone`)}`);
  return arms.length > 0 ? `CASE ${value} ${arms.join(" ")} ELSE ${value} END` : undefined;
}

function flagsSql(value: string, members: readonly MovedMember[]): string {
  const old = members.reduce((bits, { from }) => bits | BigInt(from), 0n);
  const bits = members.flatMap(({ from, to }) =>
    to === undefined ? [] : `iif(${value} & ${from} = ${from}, ${to}, 0)`,
  );
  return [`(${value} & ~${old})`, ...bits].join(" | ");
}

function describeMoves(members: readonly MovedMember[]): string {
  const moves = members.map(({ name, from, to }) =>
    to === undefined
      ? `${name} is gone and another has its ${valueSql(from)}, so its rows need a value of your choice`
      : `${name} from ${valueSql(from)} to ${valueSql(to)}`,
  );
  return moves.length > 8 ? `${moves.slice(0, 8).join(", ")} and ${moves.length - 8} more` : moves.join(", ");
}

const isAmong = (value: string, members: readonly MovedMember[]): string =>
  `${value} COLLATE BINARY IN (${members.map(({ from }) => valueSql(from)).join(", ")})`;

const hasBitsOf = (value: string, members: readonly MovedMember[]): string =>
  anyOf(members.map(({ from }) => `${value} & ${from} = ${from}`));

function changeOfMembers(was: ChoiceMeaning, is: ChoiceMeaning, name: string): HarmfulChange | undefined {
  const members = movedMembers(was, is);
  if (members.length === 0) return undefined;
  const areBits = was.flags && is.flags;
  return {
    kind: "movedMembers",
    reason: `has members of ${is.enumName} that move (${describeMoves(members)})`,
    fill: areBits ? flagsSql(name, members) : caseSql(name, members),
    misread: (value) => (areBits ? hasBitsOf : isAmong)(value, members),
  };
}

/** For members that an earlier step removed, and whose values others have in `after`. */
export function changeOfLostMembers(members: readonly MovedMember[], after: AnyColumn): HarmfulChange | undefined {
  const is = after.meaning && storedMeaning(after.meaning);
  if (members.length === 0 || is?.kind !== "choice" || isEncrypted(after)) return undefined;
  return {
    kind: "movedMembers",
    reason: `reuses values of ${is.enumName} that an earlier step removed (${describeMoves(members)})`,
    misread: (value) => (is.flags ? hasBitsOf : isAmong)(value, members),
  };
}

function changeOfMembersInJson(was: JsonMeaning, is: JsonMeaning, name: string): HarmfulChange | undefined {
  const moves = movedInJson(was.shape, is.shape);
  if (moves.length === 0) return undefined;
  const holds = (place: JsonPlace | undefined, [step, ...rest]: readonly JsonStep[], move: MovedInJson): string => {
    if (!place) return "1";
    if (step === null) return someItem(place, (item) => holds(item, rest, move));
    if (step !== undefined) return holds(memberOf(place, step), rest, move);
    const { members, areKeys } = move;
    if (areKeys) return anyOf(members.map(({ from }) => `${memberOf(place, String(from))?.type ?? 1} IS NOT NULL`));
    return `${place.type} NOT IN ('true', 'false') AND ${isAmong(place.value, members)}`;
  };
  const fill = moves.reduce<string | undefined>((sql, { path, members, isShared, areKeys }) => {
    if (isShared || areKeys) return undefined;
    const isList = isListOfMembers(was.shape, path);
    const place = (isList ? path.slice(0, -1) : path).reduce<JsonPlace | undefined>(
      (at, step) => (at && step !== null ? memberOf(at, step) : undefined),
      rootOf(name),
    );
    if (isList) return sql && place && withItemsMapped(sql, place, (item) => caseSql(item, members)!);
    const value = place && caseSql(place.value, members);
    return sql && value && `json_replace(${sql}, ${valueSql(place.path)}, ${value})`;
  }, name);
  const places = moves.map(
    ({ path, members }) => `${["$", ...path.map((step) => step ?? "*")].join(".")}: ${describeMoves(members)}`,
  );
  return {
    kind: "movedMembers",
    reason: `has members of an enum in its JSON that move (${places.join("; ")})`,
    // The inner levels of a type that contains itself are not recorded, and the fill would pass them over.
    fill: hasUnknownPart(was.shape) ? undefined : fill,
    misread: (value) =>
      `CASE WHEN json_valid(${value}) THEN ${anyOf(moves.map((move) => holds(rootOf(value), move.path, move)))} END`,
  };
}

/** The changes after which some value may not be readable. */
function narrowing(was: Meaning, is: Meaning, name: string): HarmfulChange | undefined {
  if (includesMeaning(is, was)) return undefined;
  // The column's new affinity converts these, and the rebuild refuses a value that would not survive.
  if (is.kind === "string" && (was.kind === "number" || was.kind === "bigint")) return undefined;
  const kind = "dependsOnRows";
  if (was.kind === "json" && is.kind === "json") {
    return { kind, reason: "has a JSON type that gains a required part, or takes less than before" };
  }
  if (was.kind !== "choice" || is.kind !== "choice") return { kind, reason: fromTo(was, is) };
  const lost = storedValues(was).filter((value) => !storedValues(is).includes(value));
  if (lost.length === 0) return { kind, reason: "no longer takes combinations of flags" };
  const labels = lost.map((value) => was.names?.[storedValues(was).indexOf(value)] ?? valueSql(value));
  const arms = lost.map((value) => `WHEN ${valueSql(value)} THEN <new value>`);
  return {
    kind,
    reason: `loses the ${lost.length > 1 ? "members" : "member"} ${labels.join(", ")}`,
    fill: was.flags ? `${name} & (${is.values.join(" | ")})` : `CASE ${name} ${arms.join(" ")} ELSE ${name} END`,
  };
}
