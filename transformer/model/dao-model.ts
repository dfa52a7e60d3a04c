// A DAO's declaration, free of TypeScript's own objects.

import type { Annotations } from "../annotations/annotation.js";
import type { DiagnosticName } from "../diagnostics/catalogue.js";
import type { Location } from "../diagnostics/location.js";
import type { ClassRef, TypeModel } from "./model.js";

/** A name that a destructured parameter declares. */
export interface BindingModel {
  readonly name: string;
  readonly location: Location;
  /** The properties and positions that lead to it from the parameter. */
  readonly path: readonly string[];
}

export interface ParameterModel {
  readonly name: string;
  readonly location: Location;
  /** Of its written type, if it has one. */
  readonly typeLocation: Location | undefined;
  readonly type: TypeModel;
  readonly rest: boolean;
  /** Empty unless it is destructured. */
  readonly bindings: readonly BindingModel[];
}

export interface SignatureModel {
  readonly location: Location;
  readonly returnLocation: Location;
  /** Of the `T` in a return type such as `Promise<T[]>`, if it is written there. */
  readonly rowTypeLocation: Location | undefined;
  readonly annotations: Annotations;
  /** With those of the type that declares it. */
  readonly suppressed: readonly DiagnosticName[];
  readonly parameters: readonly ParameterModel[];
  readonly returnType: TypeModel;
}

export interface MethodModel {
  readonly name: string;
  readonly hasBody: boolean;
  readonly signatures: readonly SignatureModel[];
}

export interface DaoModel {
  readonly name: string;
  readonly suppressed: readonly DiagnosticName[];
  /** For an abstract class. Its constructor may take the database. */
  readonly base?: { readonly ref: ClassRef; readonly takesDatabase: boolean };
  readonly methods: readonly MethodModel[];
}
