// The user's declarations, free of TypeScript's own objects. Types are described on demand, since they can be cyclic.

import type { JsonShape, Meaning } from "../../runtime/schema/meaning.js";
import type { Affinity, Schema } from "../../runtime/schema/schema.js";
import type { Annotation, Annotations } from "../annotations/annotation.js";
import type { DiagnosticName } from "../diagnostics/catalogue.js";
import type { Location } from "../diagnostics/location.js";
import type { Construction } from "./construction.js";
import type { DaoModel } from "./dao-model.js";

export type * from "./construction.js";
export type * from "./dao-model.js";

/** A type. All but the first three members describe it without `null` and `undefined`. */
export interface TypeModel {
  readonly allowsNull: boolean;
  readonly allowsUndefined: boolean;
  /** As written, for messages. */
  readonly fullText: string;
  readonly text: string;
  /** Equal for the same type. */
  readonly identity: object;
  /** `unresolved`: TypeScript reports an error of its own for it. */
  readonly special: "void" | "any" | "unresolved" | undefined;
  /** The way it is stored without annotations and converters. */
  readonly builtIn: Meaning | undefined;
  /** Set for an array. */
  readonly element: TypeModel | undefined;
  /** Set for a tuple: its items, and how many of them it must have. A rest item is the last, as its item type. */
  readonly tuple:
    { readonly items: readonly TypeModel[]; readonly required: number; readonly hasRest: boolean } | undefined;
  /** Set for a type that TypeScript or ts-room declares, such as `Promise`, `Map` and `Live`. */
  readonly library: { readonly name: string; readonly typeArguments: readonly TypeModel[] } | undefined;
  /** `Row`, or another type of nothing but untyped values by name. */
  readonly isRow: boolean;
  /** The members of a union; else itself. */
  readonly alternatives: readonly TypeModel[];
  /** Set for an object type of the user's. Reports the faults of its declaration. */
  readonly object: ObjectModel | undefined;
  /** For a type parameter, what it extends; else itself. */
  readonly upperBound: TypeModel;
  /** Names a part of it that JSON would not give back. */
  readonly jsonObstacle: string | undefined;
  /** Its structure as JSON, if nothing stands in the way of that. */
  readonly jsonShape: JsonShape;
  /** The type under any key, as in `Record<string, T>`. */
  readonly indexed: TypeModel | undefined;
  /** The type of any property, such as the `length` of an array. */
  member(name: string): TypeModel | undefined;
  readonly memberNames: readonly string[];
  /** Whether an array is `readonly` makes no difference to what is stored, nor here. */
  isAssignableTo(other: TypeModel): boolean;
}

/** How the database's module reaches a class. */
export interface ClassRef {
  /** Of the class, or of the outermost namespace around it. */
  readonly name: string;
  /** The way from that namespace to the class. */
  readonly members?: readonly string[];
  /** Absent for a class of the same file. */
  readonly from?: { readonly specifier: string; readonly exportName: string };
  /** For a class of the same file, if that exports it. */
  readonly exportName?: string | undefined;
}

export interface PropertyModel {
  readonly name: string;
  readonly location: Location;
  /** Of its written type, if it has one. */
  readonly typeLocation: Location | undefined;
  readonly type: TypeModel;
  readonly optional: boolean;
  readonly annotations: Annotations;
  /** Equal for a property and its copies in `Pick`, `Omit` and subtypes. */
  readonly identity: object;
  /** In a part of a class, such as a `Pick`: a member that the class does not store. Writes pass over it. */
  readonly unstored?: boolean;
  /** For a type written as `Parent["id"]`. */
  readonly refersTo: (() => { readonly owner: TypeModel; readonly property: string } | undefined) | undefined;
}

export interface ObjectModel {
  /** Absent for a type literal, and for an instance of a generic alias such as `Pick`. */
  readonly ownName: string | undefined;
  /** That, or else the type spelt out, which takes the checker a while. */
  readonly name: string;
  readonly location: Location;
  readonly annotations: Annotations;
  /** Those that carry data, without the ignored ones. */
  readonly properties: readonly PropertyModel[];
  /** Whether one of its properties was declared by another type. */
  readonly inherits: (property: PropertyModel) => boolean;
  /** The types it was made from: its bases, the parts of an intersection, the `T` of `Pick<T, …>`. */
  readonly derivedFrom: () => readonly TypeModel[];
  /** How to make one. Reports why that cannot be done. */
  readonly construction: () => Construction | undefined;
}

export interface ConverterModel {
  readonly member: string;
  readonly value: TypeModel;
  readonly stored: Meaning;
}

export interface ColumnModel {
  readonly name: string;
  /** The properties that lead to it, through `@Embedded` objects. */
  readonly path: readonly PropertyModel[];
  readonly property: PropertyModel;
  readonly meaning: Meaning;
  readonly affinity: Affinity;
  readonly notNull: boolean;
  readonly encrypted: boolean;
  readonly hasDefault: boolean;
  readonly generated: boolean;
}

export interface EntityModel {
  readonly kind: "table" | "fts" | "view";
  readonly name: string;
  readonly type: TypeModel;
  readonly object: ObjectModel;
  readonly annotation: Annotation<"Entity"> | Annotation<"Fts5"> | Annotation<"DatabaseView">;
  /** For a view, just the properties; the SQL says what they hold. */
  readonly columns: readonly ColumnModel[];
  readonly key: readonly ColumnModel[];
  readonly autoGenerate: boolean;
  /** Some of its properties were too faulty to become columns. */
  readonly damaged: boolean;
}

export type DatabaseMember = { readonly name: string; readonly location: Location; readonly isMethod: boolean } & (
  { readonly kind: "dao"; readonly dao: DaoModel } | { readonly kind: "table"; readonly row: TypeModel }
);

export interface DatabaseModel {
  readonly name: string;
  /** Of its name. */
  readonly location: Location;
  /** Where generated code can first run: after the class, and after each DAO class of the same file. */
  readonly end: number;
  /** The name under which its module exports it. */
  readonly exportName: string | undefined;
  /** Absent when it was faulty. */
  readonly annotation: Annotation<"Database"> | undefined;
  readonly suppressed: readonly DiagnosticName[];
  readonly converters: readonly ConverterModel[];
  readonly entities: readonly EntityModel[];
  /** Some listed type could not be read, so a table that seems unknown may be that one. */
  readonly damaged: boolean;
  readonly schema: Schema;
  readonly members: readonly DatabaseMember[];
  /** The methods and accessors that may use a `#private` name, if the class has any such name. */
  readonly privateMembers: readonly string[] | undefined;
}
