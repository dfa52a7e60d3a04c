// Paths into JSON whose shape is declared.

import type { Expr } from "sqlite3-parser";
import { literal } from "../../../runtime/sql-text/identifier.js";
import type { JsonShape, Meaning } from "../../../runtime/schema/meaning.js";
import { meaningMessages } from "../../diagnostics/meaning-messages.js";
import { nullReasons } from "../../diagnostics/sql-messages.js";
import { followPath, keysOf, parsePath, type PathStep } from "../../meaning/json-paths.js";
import { allowsNull, alternativesOf, ANY, describeShape, withoutNull } from "../../meaning/json-shapes.js";
import { classesOf } from "../../meaning/storage-classes.js";
import { numberOf, unwrap } from "../syntax/nodes.js";
import type { Context } from "./context.js";
import { isNestedAsJson, memberAt } from "./json-members.js";
import type { Placed } from "./meaning-checks.js";
import {
  armsOf,
  computed,
  isBareParameter,
  isWithin,
  NEVER,
  oneOf,
  possible,
  strict,
  TEXT,
  UNKNOWN,
  UNKNOWN_VALUE,
  type Value,
} from "./value.js";

/** Has each object or array that a value passes on bound as JSON text. Gives whether there was one. */
export function bindAsJson(value: Value, context: Context): boolean {
  const objects = armsOf(value).filter((arm) => isBareParameter(arm) && arm.meaning?.kind === "json");
  for (const { parameters, meaning } of objects) context.parameterMeanings.set(parameters[0]!, meaning!);
  return objects.length > 0;
}

export const declaredShapeOf = ({ meaning }: Value): JsonShape => (meaning?.kind === "json" ? meaning.shape : ANY);

interface Path {
  readonly text: string;
  readonly steps: readonly PathStep[];
  /** The SQL of this path with another key at one step. */
  respell(step: PathStep, key: string): string;
}

const spellKey = (key: string): string => (/^\w+$/.test(key) ? key : `"${key}"`);

/** The operators also take a bare key or position. */
export function readPath(wrapped: Expr, isOperator = false): Path | undefined {
  const expr = unwrap(wrapped);
  const position = isOperator ? numberOf(expr) : undefined;
  let text = expr.type === "StringLiteral" ? expr.value : undefined;
  const isBareKey = isOperator && text !== undefined && /^[A-Za-z_]\w*$/.test(text);
  if (position !== undefined) text = position < 0 ? `$[#${position}]` : `$[${position}]`;
  else if (isBareKey) text = `$.${text}`;
  const steps = text === undefined ? undefined : parsePath(text);
  if (text === undefined || !steps) return undefined;
  const whole = text;
  const respell = ({ start, end }: PathStep, key: string): string =>
    literal(isBareKey && /^\w+$/.test(key) ? key : whole.slice(0, start) + spellKey(key) + whole.slice(end));
  return { text, steps, respell };
}

export interface PathEnd {
  readonly text: string;
  readonly steps: readonly PathStep[];
  readonly shape: JsonShape;
  readonly mayBeAbsent: boolean;
}

/** What the document's type has at a path. Reports a path that it lacks. Absent where that cannot be told. */
export function resolvePath(
  document: Placed,
  expr: Expr,
  context: Context,
  { isOperator = false } = {},
): PathEnd | undefined {
  const root = declaredShapeOf(document.value);
  const path = root.kind === "any" ? undefined : readPath(expr, isOperator);
  if (!path) return undefined;
  const target = followPath(root, path.steps);
  if (target.shape) return target.shape.kind === "any" ? undefined : { ...path, ...target };
  const { lacking, within } = target;
  const [label, before, keys] = [
    context.labelOf(document.place),
    path.text.slice(0, lacking.start - 1),
    keysOf(within),
  ];
  const problem =
    typeof lacking.key === "string" && keys.length > 0
      ? meaningMessages.unknownKey(label, before, lacking.key, keys, (key) => path.respell(lacking, key))
      : meaningMessages.notAContainer(
          label,
          before,
          describeShape(within),
          path.text.slice(lacking.start - 1, lacking.end),
        );
  context.report(problem, expr, document.value.origins[0]);
  return undefined;
}

/** The tags of a union's variants are one choice, as a column of that union would be. */
function withChoicesJoined(meanings: readonly Meaning[]): readonly Meaning[] {
  const choices = meanings.filter((meaning) => meaning.kind === "choice");
  const enumName = choices[0]?.enumName;
  if (choices.length < 2 || choices.some((choice) => choice.enumName !== enumName)) return meanings;
  const nameOf = new Map(choices.flatMap(({ values, names }) => values.map((value, at) => [value, names?.[at] ?? ""])));
  const values = [...nameOf.keys()];
  const joined: Meaning = enumName
    ? { kind: "choice", typeName: enumName, values, enumName, names: [...nameOf.values()] }
    : { kind: "choice", typeName: values.map((value) => JSON.stringify(value)).join(" | "), values };
  return [joined, ...meanings.filter(({ kind }) => kind !== "choice")];
}

/** The SQL value of JSON that is not null: a string, a number, 0 or 1, or the text of an object or array. */
export function valueOfShape(shape: JsonShape): Value {
  const shapes = alternativesOf(withoutNull(shape));
  if (shapes.length === 0 || shapes[0]!.kind === "any") return UNKNOWN_VALUE;
  const scalars = shapes.flatMap((each) => (each.kind === "scalar" ? each.meaning : []));
  if (scalars.length === 0)
    return { ...computed(TEXT, NEVER), meaning: { kind: "json", shape: withoutNull(shape), derived: true } };
  // An object among them would come as text, which a string cannot be told from.
  if (scalars.length < shapes.length) return UNKNOWN_VALUE;
  const values = withChoicesJoined(scalars).map((meaning) => ({ ...computed(classesOf(meaning), NEVER), meaning }));
  // Whether it is a string or a number depends on the row, and the statement may keep only the rows of one kind.
  return new Set(values.map((value) => isWithin(value, TEXT))).size > 1 ? UNKNOWN_VALUE : oneOf(values);
}

/** What is known of the value at a path of JSON that SQL has made. */
function madeMemberAt(operator: string, document: Value, path: Expr): Partial<Value> | undefined {
  const steps = readPath(path, operator.startsWith("->"))?.steps;
  const member = document.json && steps && !operator.startsWith("jsonb") && memberAt(document.json, steps);
  if (!member) return undefined;
  const { classes, meaning, origins, json, arms, parameters } = member.value;
  if (json && isNestedAsJson(member)) return { classes: TEXT, meaning, json };
  // A `@Json` column is put in as a string, and so comes out as the column's own text.
  const isScalar = meaning?.kind !== "json" || (origins.length > 0 && !arms);
  const isPlainValue = operator !== "->" && isScalar && parameters.length === 0;
  return isPlainValue ? { classes, meaning, origins, arms, computed: member.value.computed } : undefined;
}

/** `->` gives JSON text, and the others an SQL value. */
export function inferExtraction(
  operator: string,
  document: Placed,
  path: Placed & { place: Expr },
  context: Context,
): Value {
  bindAsJson(document.value, context);
  const isText = operator === "->";
  const end = resolvePath(document, path.place, context, { isOperator: operator.startsWith("->") });
  const missing = possible(nullReasons.jsonPath(operator));
  // The stored shape is trusted, not checked, so a required value is not promised either.
  const isThere = end && !end.mayBeAbsent && !document.value.arms && (isText || !allowsNull(end.shape));
  const result = strict(isText ? TEXT : undefined, [document.value, path.value], isThere ? UNKNOWN : missing);
  const member = madeMemberAt(operator, document.value, path.place);
  if (member) return { ...result, ...member };
  if (isText) return { ...result, meaning: { kind: "json", shape: end?.shape ?? ANY, derived: true } };
  if (!end || operator.startsWith("jsonb")) return result;
  const { classes, meaning, arms } = valueOfShape(end.shape);
  return { ...result, classes, meaning, arms };
}
