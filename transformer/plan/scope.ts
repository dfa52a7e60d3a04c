import { findNamed, foldCase, quote } from "../../runtime/sql-text/identifier.js";
import type { ChoiceMeaning, Meaning } from "../../runtime/schema/meaning.js";
import type { Location } from "../diagnostics/location.js";
import type { Problem } from "../diagnostics/problem.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { Inferred } from "../meaning/inferred.js";
import { classesOf, type ValueClasses } from "../meaning/storage-classes.js";
import type { ColumnModel, DatabaseModel, EntityModel, PropertyModel, TypeModel } from "../model/model.js";
import { naturalMeaning } from "../model/property-meaning.js";
import type { Catalog, ColumnRef, ResultColumn, SqlProblem } from "../sql/analysis.js";
import { openRememberingCatalog } from "../sql/remembering-catalog.js";

function storedClasses(column: ColumnModel): ValueClasses {
  return column.affinity === "REAL" && column.meaning.kind === "number" ? ["real"] : classesOf(column.meaning);
}

/** One database, as the planning of its methods sees it. */
export class Scope {
  readonly catalog: Catalog;
  readonly #byName: ReadonlyMap<string, EntityModel>;
  readonly #byType = new Map<object, EntityModel | undefined>();
  readonly #byProperty = new Map<object, readonly EntityModel[]>();
  readonly #flagEnums = new Map<string, ChoiceMeaning>();
  readonly #results = new Map<EntityModel, readonly ResultColumn[]>();

  constructor(
    readonly database: DatabaseModel,
    oldestSqlite: string | undefined,
  ) {
    this.#byName = new Map(database.entities.toReversed().map((entity) => [foldCase(entity.name), entity]));
    for (const entity of database.entities) {
      this.#byType.set(entity.type.identity, entity);
      for (const { meaning } of entity.columns)
        if (meaning.kind === "choice" && meaning.flags) this.#flagEnums.set(meaning.typeName, meaning);
      for (const identity of new Set(entity.object.properties.map((property) => property.identity)))
        this.#byProperty.set(identity, [...(this.#byProperty.get(identity) ?? []), entity]);
    }
    this.catalog = openRememberingCatalog({
      databaseName: database.name,
      schema: database.schema,
      classesOf: (ref) => {
        const column = this.column(ref);
        return column && storedClasses(column);
      },
      meaningOf: (ref) => this.#meaningOf(ref),
      isRequired: (ref) => this.column(ref)?.notNull ?? false,
      ...(oldestSqlite !== undefined && { oldestSqlite }),
    });
  }

  table(name: string): EntityModel | undefined {
    return this.#byName.get(foldCase(name));
  }

  column(ref: ColumnRef | undefined): ColumnModel | undefined {
    const entity = ref && this.table(ref.table);
    return entity && entity.kind !== "view" ? findNamed(entity.columns, ref.column) : undefined;
  }

  /** Reports a problem of SQL, unless it merely follows from a listed type that could not be read. */
  report(problem: Problem & Pick<SqlProblem, "column">, at: Location, reporter: Reporter): void {
    if (problem.name === "UNKNOWN_TABLE" && this.database.damaged) return;
    reporter.within(this.column(problem.column)?.property.annotations.suppressed).report(problem, at);
  }

  /** What values of a type mean where no column says so. */
  naturalMeaningOf(type: TypeModel): Meaning | undefined {
    const meaning = naturalMeaning(type, this.database.converters);
    return meaning && this.withFlags(meaning);
  }

  /** An enum that one column stores as flags has its combinations everywhere. */
  withFlags(meaning: Meaning): Meaning {
    const flags = meaning.kind === "choice" ? this.#flagEnums.get(meaning.typeName) : undefined;
    return flags && meaning.kind === "choice" && !meaning.byName && `${flags.values}` === `${meaning.values}`
      ? flags
      : meaning;
  }

  #meaningOf(ref: ColumnRef): Inferred | undefined {
    const column = this.column(ref);
    if (column?.meaning.kind !== "number") return column?.meaning;
    const { key, object } = this.table(ref.table)!;
    const { ColumnInfo, ForeignKey } = column.property.annotations;
    const isInteger =
      ColumnInfo?.options.type === "INTEGER" ||
      key.includes(column) ||
      ForeignKey ||
      object.annotations.Entity?.options.strict;
    return isInteger && column.affinity === "INTEGER" ? { ...column.meaning, whole: true } : column.meaning;
  }

  /** What selecting each column of a table or view gives. */
  resultsOf(entity: EntityModel): readonly ResultColumn[] {
    let results = this.#results.get(entity);
    if (results) return results;
    if (entity.kind === "view") {
      const analysis = this.catalog.analyze(`SELECT * FROM ${quote(entity.name)}`);
      results = analysis.ok ? analysis.columns : [];
    } else results = entity.columns.map((column) => resultOf(entity, column));
    this.#results.set(entity, results);
    return results;
  }

  /** The entity or view that a type is, is a part of, or extends. */
  entityOf(type: TypeModel): EntityModel | undefined {
    if (!this.#byType.has(type.identity)) {
      this.#byType.set(type.identity, undefined);
      this.#byType.set(type.identity, this.#derive(type));
    }
    return this.#byType.get(type.identity);
  }

  /** Like `entityOf`, but also for a type that embeds the entity. */
  rootOf(type: TypeModel): EntityModel | undefined {
    const embedded = type.object?.properties.filter(({ annotations }) => annotations.Embedded) ?? [];
    return this.entityOf(type) ?? embedded.map((property) => this.entityOf(property.type)).find(Boolean);
  }

  #derive({ object }: TypeModel): EntityModel | undefined {
    const { Entity, Fts5, DatabaseView } = object?.annotations ?? {};
    if (!object || Entity || Fts5 || DatabaseView) return undefined;
    const sources = object.derivedFrom();
    const source = sources.map((each) => this.entityOf(each)).find(Boolean);
    if (source || sources.some((each) => each.object?.annotations.Entity)) return source;
    const own = object.properties.filter(({ annotations }) => !annotations.Relation);
    const candidates = own[0] ? this.#entitiesWith(own[0]) : this.database.entities;
    const [only, another] = candidates.filter((entity) =>
      own.every((property) => this.#entitiesWith(property).includes(entity)),
    );
    return another ? undefined : only;
  }

  #entitiesWith({ identity }: PropertyModel): readonly EntityModel[] {
    return this.#byProperty.get(identity) ?? [];
  }
}

const NOWHERE = { start: 0, end: 0 };

function resultOf(entity: EntityModel, column: ColumnModel): ResultColumn {
  const nullability = column.notNull
    ? ({ kind: "never" } as const)
    : ({ kind: "possible", reason: `${entity.name}.${column.name} is nullable` } as const);
  return {
    name: column.name,
    span: NOWHERE,
    classes: storedClasses(column),
    meaning: column.meaning,
    nullability,
    whenMatched: nullability,
    origin: { table: entity.name, column: column.name },
    source: { item: 0, table: entity.name },
  };
}

/** A column about which only the name is known. */
export function unknownResult(name: string): ResultColumn {
  return {
    name,
    span: NOWHERE,
    classes: undefined,
    nullability: { kind: "unknown" },
    whenMatched: { kind: "unknown" },
  };
}

export function rowIdResult(): ResultColumn {
  return {
    ...unknownResult("rowid"),
    classes: ["integer"],
    nullability: { kind: "never" },
    whenMatched: { kind: "never" },
  };
}
