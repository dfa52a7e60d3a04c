import type { DiagnosticKind } from "./problem.js";

export const methodKinds = {} satisfies Record<string, DiagnosticKind>;
