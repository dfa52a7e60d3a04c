import type { DiagnosticKind } from "./problem.js";

export const declarationKinds = {} satisfies Record<string, DiagnosticKind>;
