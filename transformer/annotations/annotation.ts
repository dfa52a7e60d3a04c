import { annotationMessages as messages } from "../diagnostics/annotation-messages.js";
import type { DiagnosticName } from "../diagnostics/catalogue.js";
import { locate, type Location, type SourceText } from "../diagnostics/location.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { LiteralError, type Entry, type Literal } from "./literal.js";
import { insideQuotes } from "./option-types.js";
import type { Tag } from "./tags.js";
import { leadingOption, vocabulary, type AnnotationName, type OptionsOf } from "./vocabulary.js";

export interface Annotation<N extends AnnotationName = AnnotationName> {
  readonly name: N;
  readonly location: Location;
  readonly options: OptionsOf<N>;
  /** The options as they were written. */
  readonly literal: Literal;
}

/** The annotations of one declaration. */
export type Annotations = { readonly [N in AnnotationName]?: Annotation<N> } & {
  readonly suppressed: readonly DiagnosticName[];
  /** One of them was too faulty to use. That has been reported, so its absence should not be. */
  readonly damaged: boolean;
  /** What the strict checks found in the comments. Whoever reports it knows what the enclosing type suppresses. */
  readonly findings: readonly Finding[];
  /** The tags that are not ts-room's. */
  readonly otherTags: readonly Tag[];
};

export interface Finding {
  readonly problem: Problem;
  readonly location: Location;
}

export const noAnnotations: Annotations = { suppressed: [], damaged: false, findings: [], otherTags: [] };

export type OptionPath = readonly (string | number)[];

function literalAt({ literal }: Pick<Annotation, "literal">, path: OptionPath): Literal {
  for (const step of path) {
    let next: Literal | undefined;
    if (literal.kind === "array") next = literal.items[step as number];
    if (literal.kind === "object") next = literal.entries.find(({ key }) => key === step)?.value;
    if (!next) break;
    literal = next;
  }
  return literal;
}

/** Where an option was written, or else the nearest thing that would hold it. */
export function optionLocation(annotation: Pick<Annotation, "literal">, ...path: OptionPath): Location {
  const literal = literalAt(annotation, path);
  return literal.kind === "string" && literal.source.text ? locate(literal.source) : insideQuotes(literal);
}

/** Where a range of the SQL in an option was written. */
export function spanLocation(
  annotation: Pick<Annotation, "literal">,
  path: OptionPath,
  span: { readonly start: number; readonly end: number } | undefined,
): Location {
  const literal = literalAt(annotation, path);
  const source: SourceText | undefined = literal.kind === "string" ? literal.source : undefined;
  return source && span ? locate(source, span.start, span.end) : optionLocation(annotation, ...path);
}

/** Gathers the arguments into one object, whose leading strings get the name of their option. */
function asOptions(name: AnnotationName, values: readonly Literal[], location: Location): [Literal, Literal?] {
  const key = leadingOption(name);
  if (key === undefined) return [values[0] ?? { kind: "object", entries: [], location }, values[1]];
  const entry = (value: Literal): Entry => ({ key, keyLocation: value.location, value });
  if (key === "names") {
    const list: Literal = values[0]?.kind === "array" ? values[0] : { kind: "array", items: values, location };
    return [{ kind: "object", entries: [entry(list)], location }];
  }
  const [first, second] = values;
  if (first?.kind === "object") return [first, second];
  const rest = second?.kind === "object" ? second.entries : undefined;
  return [{ kind: "object", entries: first ? [entry(first), ...(rest ?? [])] : [], location }, values[rest ? 2 : 1]];
}

export function annotationOf(name: AnnotationName, tag: Tag, reporter: Reporter): Annotation | undefined {
  if (tag.values instanceof LiteralError) {
    reporter.report(tag.values.problem, tag.values.location);
    return undefined;
  }
  if (tag.values.length === 0 && leadingOption(name) === "sql") {
    reporter.report(messages.missingSql(name), tag.location);
    return undefined;
  }
  const [literal, surplus] = asOptions(name, tag.values, tag.location);
  if (surplus) reporter.report(messages.surplusArgument(name), surplus.location);
  const options = vocabulary[name].options(literal, `@${name}`, reporter);
  return options && { name, location: tag.location, options, literal };
}
