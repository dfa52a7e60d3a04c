// How each method binds and maps, with every decision taken. The emitter only spells these out.

import type { ConflictStrategy, Entity, EntityColumn, Link } from "../../runtime/dao/descriptors.js";
import type { Collation } from "../../runtime/dao/identity.js";
import type { Meaning } from "../../runtime/schema/meaning.js";
import type { Affinity, Schema } from "../../runtime/schema/schema.js";
import type { PlannedStep } from "../history/history.js";
import type { Construction, DaoModel } from "../model/model.js";
import type { JsonStructure } from "./json-plan.js";

/** What a missing value becomes. */
export type Absence = "null" | "undefined" | "fail";

export interface ColumnRead {
  readonly kind: "column";
  readonly index: number;
  readonly name: string;
  readonly meaning: Meaning;
  /** For JSON that the SQL makes. */
  readonly json?: JsonStructure;
  readonly whenNull: Absence;
}

export interface ObjectRead {
  readonly kind: "object";
  readonly typeName: string | undefined;
  readonly construction: Construction;
  readonly members: readonly { readonly name: string; readonly value: ValueRead }[];
  /** The object is absent when all these columns are NULL. */
  readonly absent?: { readonly columns: readonly number[]; readonly as: Exclude<Absence, "fail"> };
}

/** A row as a tuple. */
export interface TupleRead {
  readonly kind: "tuple";
  readonly items: readonly ValueRead[];
}

/** How many rows a tuple type has room for. */
export interface RowCount {
  readonly least: number;
  readonly most?: number;
}

export interface RelationRead {
  readonly kind: "relation";
  /** Its position among the shape's relations. */
  readonly index: number;
  readonly property: string;
  readonly parentColumn: number;
  readonly whenMissing: Absence | "many";
  readonly count?: RowCount;
}

export type ValueRead =
  ColumnRead | ObjectRead | TupleRead | RelationRead | { readonly kind: "asIs"; readonly index: number };

export interface ShapePlan {
  readonly value: ValueRead;
  readonly encrypted: readonly number[];
  readonly relations: readonly RelationPlan[];
}

export interface RelationPlan extends ShapePlan {
  readonly parentColumn: number;
  readonly sql: readonly [string, string];
  readonly keyColumn: number;
  readonly collate?: Collation;
}

export type CollectorPlan =
  | { readonly kind: "allRows" | "firstOrNull" | "firstOrUndefined" | "exactlyOne" | "insertedRowId" }
  /** A `Set`. Rows that agree in `columns` are one item. */
  | { readonly kind: "distinctRows"; readonly columns: readonly number[] }
  /** All rows as a tuple. With `items`, each position is read in its own way. */
  | {
      readonly kind: "countedRows";
      readonly count: RowCount;
      readonly whenEmpty: Absence;
      readonly items?: readonly ValueRead[];
    }
  | {
      readonly kind: "grouped";
      readonly key: ValueRead;
      readonly keyColumns: readonly number[];
      readonly absentWhenNull?: readonly number[];
      readonly many: boolean;
      /** For `Map<K, Set<V>>`: the columns of a key and its value. */
      readonly distinctColumns?: readonly number[];
      readonly count?: RowCount;
    };

export type Wrapper = "promise" | "live" | "stream" | "paging";

export interface ResultPlan {
  readonly wrapper: Wrapper;
  readonly shape: ShapePlan;
  readonly collector?: CollectorPlan;
  /** What to observe. */
  readonly tables?: readonly string[];
}

export interface Encoding {
  readonly meaning: Meaning;
  /** Of the column that will hold the value, if it is stored. */
  readonly affinity?: Affinity;
  /** For a plain value that stands for a stored one: the meaning under which it must be readable. */
  readonly readsAs?: Meaning;
}

/** A parameter of the method, then properties. */
export type ArgumentPath = readonly string[];

export interface BoundValue extends Encoding {
  readonly path: ArgumentPath;
  readonly nullable: boolean;
  readonly encrypted: boolean;
  /** It is only tested for NULL, so 1 stands in for an array or an object. */
  readonly presenceOnly?: boolean;
  /** It is the array of `json_each(…)`, and is bound as JSON. Its items are stored values, or else JSON themselves. */
  readonly jsonItems?: BoundValue | "json";
}

/** An array or a `Set` in `IN (…)`. A `nullable` one that is absent is empty. */
export interface ListPlan {
  readonly kind: "list";
  readonly item: BoundValue;
  readonly nullable: boolean;
}

export type HolePlan =
  | ListPlan
  /** All of an `IN (…)` in which a list has company. `literals` are SQL. */
  | {
      readonly kind: "mixedList";
      readonly members: readonly (ListPlan | BoundValue)[];
      readonly literals: readonly string[];
    }
  /** A sort term or a direction. */
  | { readonly kind: "sort"; readonly path: ArgumentPath; readonly terms: readonly string[] };

export interface StatementPlan {
  /** One piece more than there are holes. */
  readonly sql: readonly string[];
  readonly values: readonly BoundValue[];
  readonly holes: readonly HolePlan[];
  /** Where the names of destructured parameters lead. A path may start with one of them. */
  readonly bindings: ReadonlyMap<string, ArgumentPath>;
}

export interface BoundColumn extends Encoding {
  readonly column: EntityColumn;
  /** Empty for a column that only a link fills. */
  readonly path: readonly { readonly name: string; readonly nullable: boolean }[];
  readonly passesNull: boolean;
  readonly passesUndefined: boolean;
}

export interface BinderPlan {
  readonly typeName: string | undefined;
  readonly entity: Entity;
  readonly columns: readonly BoundColumn[];
  readonly links: readonly LinkPlan[];
}

export interface LinkPlan extends Omit<Link, "items" | "binder"> {
  readonly path: readonly string[];
  readonly many: boolean;
  readonly binder: BinderPlan;
}

export interface WritePlan {
  readonly kind: "insert" | "upsert" | "update" | "delete";
  readonly takes: "one" | "array" | "rest" | "either";
  readonly binder: BinderPlan;
  readonly onConflict?: ConflictStrategy;
  readonly returning?: ShapePlan & { readonly columns: readonly string[]; readonly ignored?: "-1" | "-1n" | "null" };
  readonly counts: boolean;
  /** An insert gives a boolean for each item. It asks for these columns to learn whether the row was written. */
  readonly confirmedBy?: readonly string[];
  /** The result is one boolean: whether any row changed. */
  readonly anyChanged?: boolean;
}

export type MethodBody =
  | { readonly kind: "query"; readonly statement: StatementPlan; readonly result: ResultPlan; readonly writes: boolean }
  | { readonly kind: "execute" | "countChanges" | "changesAny"; readonly statement: StatementPlan }
  | { readonly kind: "insertRow"; readonly statement: StatementPlan; readonly rowId: ColumnRead }
  | {
      readonly kind: "raw";
      readonly result: ResultPlan;
      readonly columns?: readonly { readonly name: string; readonly optional?: boolean }[];
      readonly untyped: boolean;
    }
  | { readonly kind: "write"; readonly overloads: readonly WritePlan[] }
  | { readonly kind: "transaction" };

export interface MethodPlan {
  readonly name: string;
  readonly parameters: readonly { readonly name: string; readonly rest: boolean }[];
  readonly body: MethodBody;
}

export interface DaoPlan extends Pick<DaoModel, "name" | "base"> {
  readonly methods: readonly MethodPlan[];
}

export interface TablePlan {
  readonly shape: ShapePlan;
  readonly binder: BinderPlan;
  readonly properties: readonly {
    readonly path: readonly string[];
    readonly read: ColumnRead;
    readonly write: Encoding;
    readonly flags: {
      readonly nullable?: boolean;
      readonly encrypted?: boolean;
      readonly generated?: boolean;
      readonly exactOptional?: boolean;
      readonly restored?: boolean;
    };
  }[];
}

export type MemberPlan = { readonly name: string; readonly isMethod: boolean } & (
  { readonly kind: "dao"; readonly dao: DaoPlan } | { readonly kind: "table"; readonly table: TablePlan }
);

export interface DatabasePlan {
  readonly name: string;
  readonly version: number;
  readonly schema: Schema;
  readonly autoMigrations: readonly PlannedStep[];
  readonly members: readonly MemberPlan[];
  readonly privateMembers: readonly string[] | undefined;
}
