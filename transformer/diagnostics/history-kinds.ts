import type { DiagnosticKind } from "./problem.js";

export const historyKinds = {} satisfies Record<string, DiagnosticKind>;
