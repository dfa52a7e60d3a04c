import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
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

export const isNullable = (type: TypeModel): boolean => type.allowsNull || type.allowsUndefined;

export function columnName(property: PropertyModel, prefix = ""): string {
  return prefix + (property.annotations.ColumnInfo?.options.name ?? property.name);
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
  if (!type.object) reporter.report(messages.embeddedNotObject(name, type.text), location);
  else if (enclosing.length > MAX_NESTING || enclosing.includes(type.object)) {
    reporter.report(messages.embeddedCycle(name), location);
  } else return type.object;
  return undefined;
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
