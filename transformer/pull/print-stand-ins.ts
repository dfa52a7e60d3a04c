import type { StandIn } from "./choose-type.js";
import { isIdentifier } from "./names.js";
import { WIDTH } from "./print-annotation.js";

const memberName = (name: string): string => (isIdentifier(name) ? name : JSON.stringify(name));
const storedType = (stored: string): string => (stored === "SqlValue" ? "NonNullable<SqlValue>" : stored);

/** In the quotes that Prettier would choose. */
export function printLiteral(value: string | number): string {
  const json = JSON.stringify(value);
  const count = (mark: string): number => String(value).split(mark).length;
  return count('"') > count("'") ? `'${json.slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'` : json;
}

/** The declaration of the type that stands for an enum, or for the values of a converter. */
export function printStandIn(standIn: StandIn, type: string): string[] {
  if (standIn.kind === "enum") {
    return [
      `export enum ${type} {`,
      ...standIn.members.map((name, at) => `  ${memberName(name)} = ${printLiteral(standIn.values[at]!)},`),
      "}",
    ];
  }
  // A type of its own, because a converter applies wherever its type occurs.
  return [`export interface ${type} {`, `  stored: ${storedType(standIn.stored)};`, "}"];
}

/** The member of the database class, if the stand-in needs one. */
export function printConverter(standIn: StandIn, type: string): string[] {
  if (standIn.kind !== "converter") return [];
  const head = `static readonly ${memberName(standIn.name)}: TypeConverter<${type}, ${storedType(standIn.stored)}> =`;
  const body = ["toColumn: (value) => value.stored,", "fromColumn: (stored) => ({ stored }),"];
  const block = ["{", ...body.map((line) => `  ${line}`), "};"];
  const fits = head.length + 4 <= WIDTH;
  return [
    "/** @TypeConverter */",
    ...(fits ? [`${head} {`, ...block.slice(1)] : [head, ...block.map((line) => `  ${line}`)]),
    "",
  ];
}
