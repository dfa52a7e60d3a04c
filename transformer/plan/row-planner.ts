import { sameName } from "../../runtime/sql-text/identifier.js";
import type { Location } from "../diagnostics/location.js";
import { methodMessages as messages } from "../diagnostics/method-messages.js";
import { Reporter } from "../diagnostics/reporter.js";
import { isSameType, naturalMeaning } from "../model/property-meaning.js";
import { columnName, embeddedObject, isNullable, leavesOf } from "../model/leaves.js";
import type { EntityModel, ObjectModel, PropertyModel, TypeModel } from "../model/model.js";
import type { ResultColumn, Span } from "../sql/analysis.js";
import { setItemOf } from "./argument.js";
import { ColumnChoice } from "./column-choice.js";
import { absenceOf, planColumn, type Receiver } from "./column-read.js";
import { hasOutlineOf } from "./json-outline.js";
import type { ColumnRead, ObjectRead, RelationPlan, ShapePlan, ValueRead } from "./plan.js";
import { planRelation } from "./relation.js";
import { resultName } from "./result-name.js";
import type { Scope } from "./scope.js";
import { readsDecoded } from "./stored-form.js";
import { rowCountOf } from "./tuple.js";

/** The columns of a result, and where to point when something is wrong with them. */
export interface RowSource {
  readonly columns: readonly ResultColumn[];
  /** Of a column; without one, of the result as a whole. */
  locate(column?: ResultColumn, property?: PropertyModel): Location;
  /** Whether it may stand for both sides of a join, as a column of USING does under a bare `*`. */
  isShared?(column: ResultColumn): boolean;
  /** The types whose relations led here. */
  readonly ancestors?: readonly ObjectModel[];
}

/** An object that is being filled. */
export interface Group {
  readonly enclosing: readonly ObjectModel[];
  readonly prefix: string;
  /** The item of FROM that it takes its columns from. */
  readonly item: number | undefined;
  /** The entity that it is, or is embedded in. */
  readonly entity: EntityModel | undefined;
  readonly onlyWhenMatched: boolean;
  readonly reporter: Reporter;
}

/** A column of the result that fills a property of an entity. */
export interface EntityRead {
  readonly entity: EntityModel;
  readonly property: PropertyModel;
  readonly index: number;
  readonly reporter: Reporter;
}

/** Every column that a value is made from. */
export function columnsOf(value: ValueRead): number[] {
  if (value.kind === "object") return value.members.flatMap((member) => columnsOf(member.value));
  if (value.kind === "tuple") return value.items.flatMap(columnsOf);
  return value.kind === "relation" ? [] : [value.index];
}

/** Matches the columns of one result with the types that they are to fill. */
export class RowPlanner {
  readonly choice: ColumnChoice;
  /** What its relations read. */
  readonly tables = new Set<string>();
  readonly entityReads: EntityRead[] = [];
  /** The members of JSON whose floats the SQL must write with all their digits. */
  readonly exactNumbers: Span[] = [];
  readonly #encrypted = new Set<number>();
  readonly #relations: RelationPlan[] = [];

  constructor(
    readonly scope: Scope,
    readonly source: RowSource,
    readonly reporter: Reporter,
  ) {
    this.choice = new ColumnChoice(source.columns, source.isShared ?? (() => false));
  }

  shape(value: ValueRead): ShapePlan {
    return { value, encrypted: [...this.#encrypted], relations: this.#relations };
  }

  /** Whether a type takes the value of this one column, rather than columns by name. */
  isScalar(type: TypeModel, index: number): boolean {
    if (type.special || naturalMeaning(type, this.scope.database.converters)) return true;
    return this.decodes(type, index) && (this.source.columns.length === 1 || !this.scope.entityOf(type));
  }

  /** `Record<string, unknown>` is a row, unless the only column holds just that as JSON. */
  isUntypedRow(type: TypeModel): boolean {
    const [only, another] = this.source.columns;
    const held = another ? undefined : this.scope.column(only?.origin)?.property.type;
    return type.isRow && !(held && isSameType(held, type));
  }

  /** Whether a column holds values of this type in an encoded form. */
  decodes(type: TypeModel, index: number): boolean {
    const column = this.source.columns[index];
    const origin = this.scope.column(column?.origin);
    if (origin !== undefined && !origin.property.type.special && readsDecoded(origin, type)) return true;
    return column !== undefined && hasOutlineOf(type, column) && !type.isRow && !this.#findsColumns(type);
  }

  /** Whether an array is one value of this column, rather than an item for each row. */
  holdsWhole(type: TypeModel, index: number): boolean {
    const element = type.element ?? setItemOf(type);
    if (!this.decodes(type, index)) return false;
    if (!element) return true;
    if (this.source.columns[index]!.origin) return !this.decodes(element, index);
    // A string, a converter and a row can each take the text of JSON, row by row.
    const kind = this.scope.naturalMeaningOf(element)?.kind;
    const takesText = kind === "string" || kind === "untyped" || kind === "converter";
    return !takesText && !element.special && !element.isRow && !this.#findsColumns(element);
  }

  /** Whether the result has a column for each property that an object needs. */
  #findsColumns({ object }: TypeModel): boolean {
    const leaves = object ? leavesOf(object, new Reporter()) : [];
    const isFound = ({ name }: (typeof leaves)[number]): boolean => this.choice.named(name).length > 0;
    return (
      leaves.some(isFound) &&
      leaves.every((leaf) => isFound(leaf) || leaf.path.some(({ type }) => type.allowsUndefined))
    );
  }

  column(receiver: Receiver, index: number, reporter = this.reporter): ColumnRead {
    const column = this.source.columns[index]!;
    const { scope, source, exactNumbers } = this;
    const locate = (span?: Span): Location => source.locate(span ? { ...column, span } : column, receiver.property);
    const { encrypted, ...read } = planColumn({ scope, reporter, locate, exactNumbers }, receiver, column);
    this.choice.used.add(index);
    if (encrypted) this.#encrypted.add(index);
    return { kind: "column", index, name: column.name, ...read };
  }

  /** Lets an entity take its table's columns. Objects that share a row must all do so before any is filled. */
  open(type: TypeModel, onlyWhenMatched: boolean, outer?: Group, prefix = ""): Group {
    const object = type.object!;
    const entity = this.scope.entityOf(type);
    const needsClaim = entity && new Set(this.source.columns.map(({ source }) => source?.item)).size > 1;
    const enclosing = [...(outer?.enclosing ?? []), object];
    const claimed = needsClaim
      ? this.choice.claim(entity.name, this.#namesOf(object, { enclosing, prefix }))
      : undefined;
    return {
      enclosing,
      prefix,
      item: claimed ?? (entity ? undefined : outer?.item),
      entity: entity ?? outer?.entity,
      onlyWhenMatched: onlyWhenMatched || (outer?.onlyWhenMatched ?? false),
      reporter: (outer?.reporter ?? this.reporter).within(object.annotations.suppressed),
    };
  }

  /** Gives nothing when the object cannot be made; that has been reported. */
  fill(group: Group, absence: ReturnType<typeof absenceOf> = "fail"): ObjectRead | undefined {
    const object = group.enclosing.at(-1)!;
    const construction = object.construction();
    const embedded = new Map<PropertyModel, Group | undefined>();
    for (const property of object.properties)
      if (property.annotations.Embedded) embedded.set(property, this.#openEmbedded(property, group));
    const missing: PropertyModel[] = [];
    const members: ObjectRead["members"][number][] = [];
    for (const property of object.properties) {
      const inner = embedded.get(property);
      let value: ValueRead | undefined;
      if (embedded.has(property)) value = inner && this.#fillEmbedded(property, inner);
      else if (property.annotations.Relation) value = this.#relation(property, group, [...embedded.values()]);
      else value = this.#leaf(property, group, missing);
      if (value) members.push({ name: property.name, value });
    }
    this.#reportMissing(
      group,
      members.length === 0 && missing.length === 0 && !group.reporter.failed ? object.properties.slice(0, 1) : missing,
    );
    if (!construction) return undefined;
    const read: ObjectRead = { kind: "object", typeName: object.ownName, construction, members };
    if (absence === "fail") return read;
    const columns = this.ownColumns(read, group);
    const canVanish =
      columns.length > 0 && columns.every((index) => this.source.columns[index]!.nullability.kind !== "never");
    return canVanish ? { ...read, absent: { columns, as: absence } } : read;
  }

  /** The columns that say whether an object is there. One that it shares with another table does not. */
  ownColumns(value: ValueRead, group: Group): number[] {
    const all = [...new Set(columnsOf(value))];
    const own = all.filter((index) => !this.choice.isOthers(index, group.item));
    return group.item !== undefined && own.length > 0 ? own : all;
  }

  /** Whether an object can be all NULL, so that its columns need fit only when it is not. */
  canVanish(type: TypeModel, group: Group): boolean {
    return this.#namesOf(type.object!, group).every((name) =>
      this.choice
        .candidates(name, group.item, group.entity !== undefined)
        .every(
          (index) =>
            this.source.columns[index]!.nullability.kind !== "never" || this.choice.isOthers(index, group.item),
        ),
    );
  }

  /** Like `open`, for an object that may be absent as a whole. */
  openOptional(type: TypeModel, optional: boolean, outer?: Group, prefix = ""): Group {
    const group = this.open(type, false, outer, prefix);
    return optional && this.canVanish(type, group) ? { ...group, onlyWhenMatched: true } : group;
  }

  /** The names of the result columns that an object asks for. */
  #namesOf(object: ObjectModel, { enclosing, prefix }: Pick<Group, "enclosing" | "prefix">): string[] {
    return leavesOf(object, new Reporter()).map(({ name, property }) =>
      resultName(this, { name: prefix + name, property }, enclosing[0]!),
    );
  }

  #openEmbedded(property: PropertyModel, outer: Group): Group | undefined {
    if (!embeddedObject(property, outer.enclosing, outer.reporter)) return undefined;
    const prefix = outer.prefix + (property.annotations.Embedded!.options.prefix ?? "");
    const scoped = { ...outer, reporter: outer.reporter.within(property.annotations.suppressed) };
    return this.openOptional(property.type, isNullable(property.type), scoped, prefix);
  }

  #fillEmbedded({ type, optional }: PropertyModel, group: Group): ValueRead | undefined {
    const isSelected = (): boolean =>
      this.#namesOf(type.object!, group).some((name) => this.choice.named(name).length > 0);
    return optional && !isSelected() ? undefined : this.fill(group, absenceOf(type));
  }

  #leaf(property: PropertyModel, group: Group, missing: PropertyModel[]): ValueRead | undefined {
    const name = resultName(this, { name: columnName(property, group.prefix), property }, group.enclosing[0]!);
    const [index, rival] = this.choice.candidates(name, group.item, group.entity !== undefined);
    const label = (): string => `${group.enclosing.at(-1)!.name}.${property.name}`.replace(/^\{.*\}\./, "");
    if (index === undefined) {
      if (!property.optional && !property.type.allowsUndefined) missing.push(property);
      return undefined;
    }
    if (rival !== undefined) {
      group.reporter.report(
        messages.ambiguousResult(name, label()),
        this.source.locate(this.source.columns[rival], property),
      );
      this.choice.used.add(rival);
    }
    if (group.entity) this.entityReads.push({ entity: group.entity, property, index, reporter: group.reporter });
    const { type, typeLocation } = property;
    return this.column(
      { type, typeLocation, property, label, onlyWhenMatched: group.onlyWhenMatched },
      index,
      group.reporter,
    );
  }

  #relation(property: PropertyModel, group: Group, siblings: readonly (Group | undefined)[]): ValueRead | undefined {
    const { parentColumn } = property.annotations.Relation!.options;
    const owners = [group, ...siblings.filter((each) => each !== undefined)];
    const attempts = [
      ...owners.map((owner) => [group.prefix, owner] as const),
      ...owners.map((owner) => [owner.prefix, owner] as const),
      ["", group] as const,
    ];
    const root = group.enclosing[0]!;
    const leaves = leavesOf(root, new Reporter());
    const found = attempts.map(([prefix, { item }]) => {
      const leaf = leaves.find(({ name }) => sameName(name, prefix + parentColumn));
      const name = leaf && this.choice.named(leaf.name).length === 0 ? resultName(this, leaf, root) : undefined;
      return this.choice.candidates(name ?? prefix + parentColumn, item, false);
    });
    const candidates = found.find((each) => each.length === 1) ?? found.find((each) => each.length > 0) ?? [];
    const planned = planRelation(this, property, candidates, group);
    if (!planned) return undefined;
    this.choice.used.add(planned.parentColumn);
    const whenMissing = property.type.element ? "many" : absenceOf(property.type);
    const count = rowCountOf(property.type);
    return {
      kind: "relation",
      index: this.#relations.push(planned) - 1,
      property: property.name,
      parentColumn: planned.parentColumn,
      whenMissing,
      ...(count && { count }),
    };
  }

  #reportMissing(group: Group, missing: readonly PropertyModel[]): void {
    if (missing.length === 0) return;
    const names = missing.map((property) => columnName(property, group.prefix));
    const offered = this.source.columns.map(({ name }) => name);
    const spare = offered.filter((_, index) => !this.choice.used.has(index));
    group.reporter.report(
      messages.missingColumns(group.enclosing.at(-1)!.name, names, offered, spare),
      this.source.locate(undefined, missing[0]),
    );
  }
}
