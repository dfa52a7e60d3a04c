import type { Finding } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { ObjectModel, PropertyModel, TypeModel } from "./model.js";

/** A property that is neither embedded nor a relation, seen from the outermost object. */
export interface Leaf {
  /** The name of its column, with the prefixes. */
  readonly name: string;
  readonly path: readonly PropertyModel[];
  readonly property: PropertyModel;
}

/** Generic types can embed themselves without ever repeating. */
export const MAX_NESTING = 16;

/** SQLite's limit for a table and for a result. */
const MAX_COLUMNS = 2000;

export const isNullable = (type: TypeModel): boolean => type.allowsNull || type.allowsUndefined;

export function columnName(property: PropertyModel, prefix = ""): string {
  return prefix + (property.annotations.ColumnInfo?.options.name ?? property.name);
}

/** Why an object cannot be embedded within those that enclose it. */
function nestingProblem({ name, type }: PropertyModel, enclosing: readonly ObjectModel[]): Problem | undefined {
  if (enclosing.includes(type.object!)) return messages.embeddedCycle(name);
  return enclosing.length > MAX_NESTING ? messages.nestedTooDeeply("Embedded", name, MAX_NESTING) : undefined;
}

/**
 * Reports an object that has more columns than SQLite allows. It stops counting there, since a few types that each
 * embed the next twice make millions of columns.
 */
export function fitsColumnLimit(object: ObjectModel, label: string, location: Location, reporter: Reporter): boolean {
  let count = 0;
  let cause: Finding | undefined;
  const fits = (enclosing: readonly ObjectModel[]): boolean =>
    enclosing.at(-1)!.properties.every((property) => {
      if (property.annotations.Relation) return true;
      const inner = property.annotations.Embedded && property.type.object;
      const problem = inner && nestingProblem(property, enclosing);
      if (problem) cause ??= { problem, location: property.location };
      return inner?.properties.length && !problem ? fits([...enclosing, inner]) : ++count <= MAX_COLUMNS;
    });
  if (fits([object])) return true;
  reporter.report(cause?.problem ?? messages.tooManyColumns(label, MAX_COLUMNS), cause?.location ?? location);
  return false;
}

/** The object of an `@Embedded` property, unless it is none or one of those that enclose it. */
export function embeddedObject(
  property: PropertyModel,
  enclosing: readonly ObjectModel[],
  reporter: Reporter,
): ObjectModel | undefined {
  const { name, type, location, annotations } = property;
  const other =
    annotations.Relation ??
    annotations.Json ??
    annotations.Encrypted ??
    annotations.ColumnInfo ??
    annotations.ForeignKey;
  if (other) reporter.report(messages.notOnEmbedded(other.name), other.location);
  if (type.special === "unresolved") return undefined;
  const problem = type.object ? nestingProblem(property, enclosing) : messages.embeddedNotObject(name, type.text);
  if (problem) return void reporter.report(problem, location);
  // An object further in was counted with the outermost one.
  return enclosing.length > 1 || fitsColumnLimit(type.object!, `"${name}"`, location, reporter)
    ? type.object
    : undefined;
}

/** Flattens an object. Its relations, at any depth, go to `onRelation`. */
export function leavesOf(
  object: ObjectModel,
  reporter: Reporter,
  onRelation?: (path: readonly PropertyModel[]) => void,
): Leaf[] {
  function visit(enclosing: readonly ObjectModel[], prefix: string, above: readonly PropertyModel[]): Leaf[] {
    return enclosing.at(-1)!.properties.flatMap((property) => {
      const path = [...above, property];
      const { Embedded, Relation } = property.annotations;
      if (Embedded) {
        const inner = embeddedObject(property, enclosing, reporter);
        return inner ? visit([...enclosing, inner], prefix + (Embedded.options.prefix ?? ""), path) : [];
      }
      if (Relation) onRelation?.(path);
      return Relation ? [] : [{ name: columnName(property, prefix), path, property }];
    });
  }
  return visit([object], "", []);
}
