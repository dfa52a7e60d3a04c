import { foldCase } from "../../../runtime/sql-text/identifier.js";
import type { CatalogOptions, SchemaProblem } from "../analysis.js";
import { Engine } from "../engine.js";
import type { Context, Place, World } from "../infer/context.js";
import type { Relation } from "../infer/relation.js";
import { builtInRelation } from "./relations.js";

/** A view is worked out for each way to treat its outer joins. */
type Provider = (usedBy: Context, place: Place) => Relation | undefined;

/** The tables and views that have been loaded so far, and the SQLite that holds them. */
export class SchemaWorld implements World {
  readonly engine = new Engine();
  /** What is wrong or doubtful in the parts that have been loaded. */
  readonly findings: SchemaProblem[] = [];
  readonly names: readonly string[];
  readonly #declared: ReadonlySet<string>;
  readonly #providers = new Map<string, Provider>();

  constructor(readonly options: CatalogOptions) {
    const { tables, ftsTables, views } = options.schema;
    this.names = [...tables, ...ftsTables, ...views].map(({ name }) => name);
    this.#declared = new Set(this.names.map(foldCase));
  }

  provide(name: string, provider: Provider): void {
    this.#providers.set(foldCase(name), provider);
  }

  /** For a table, whose relation is made when a statement first names it. */
  provideOnce(name: string, make: () => Relation | undefined): void {
    let made: { readonly relation: Relation | undefined } | undefined;
    this.provide(name, () => (made ??= { relation: make() }).relation);
  }

  find(name: string, usedBy: Context, place: Place): Relation | undefined {
    const key = foldCase(name);
    if (this.#providers.has(key) || this.#declared.has(key)) return this.#providers.get(key)?.(usedBy, place);
    const relation = builtInRelation(name, this.engine);
    if (relation) this.provide(name, () => relation);
    return relation;
  }

  has(name: string): boolean {
    return this.#providers.has(foldCase(name));
  }

  isLeftOut(name: string): boolean {
    return this.#declared.has(foldCase(name));
  }
}
