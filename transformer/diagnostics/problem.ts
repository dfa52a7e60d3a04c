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
}

export function problem(name: DiagnosticName, message: string): Problem {
  return { name, message };
}

/** A diagnostic's entry in the catalogue. Its name and number never change. */
export interface DiagnosticKind {
  readonly code: number;
  readonly severity: "error" | "warning";
  /** Whether `@SuppressWarnings` can leave the check to run time. Warnings always can. */
  readonly suppressible?: boolean;
  /** One sentence for the docs. */
  readonly summary: string;
}

export const error = (code: number, summary: string): DiagnosticKind => ({ code, severity: "error", summary });
export const warning = (code: number, summary: string): DiagnosticKind => ({ code, severity: "warning", summary });
export const suppressible = (code: number, summary: string): DiagnosticKind => ({
  ...error(code, summary),
  suppressible: true,
});
