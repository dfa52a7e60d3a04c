import type { DiagnosticName } from "./catalogue.js";
import type { Location } from "./location.js";

/** A fault and its fix, not yet tied to a place in the source. */
export interface Problem {
  readonly name: DiagnosticName;
  readonly message: string;
  /** The text that should stand in place of the offending token, for an editor's quick fix. */
  readonly replacement?: string;
  /** The written type that lacks `| null`, for an editor's quick fix. */
  readonly addNullTo?: Location;
  /** A written type and the one that should stand in its place, for an editor's quick fix. */
  readonly retype?: { readonly location: Location; readonly type: string };
}

export function problem(name: DiagnosticName, message: string): Problem {
  return { name, message };
}

/** A diagnostic's entry in the catalogue. Its name and number never change. */
export interface DiagnosticKind {
  readonly code: number;
  /** `strict`: a warning that the option `strict` makes an error, and that `warningsAsErrors` leaves alone. */
  readonly severity: "error" | "warning" | "strict";
  /** Whether `@SuppressWarnings` can leave an error to run time. The other severities always can be suppressed. */
  readonly suppressible?: boolean;
  /** One sentence for the docs. */
  readonly summary: string;
}

export const error = (code: number, summary: string): DiagnosticKind => ({ code, severity: "error", summary });
export const warning = (code: number, summary: string): DiagnosticKind => ({ code, severity: "warning", summary });
export const strictCheck = (code: number, summary: string): DiagnosticKind => ({ code, severity: "strict", summary });
export const suppressible = (code: number, summary: string): DiagnosticKind => ({
  ...error(code, summary),
  suppressible: true,
});
