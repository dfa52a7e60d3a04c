import type { DiagnosticKind } from "./problem.js";

export const sqlKinds = {
  SQL_SYNTAX: { code: 90101, severity: "error", summary: "The SQL does not parse." },
  UNKNOWN_TABLE: { code: 90102, severity: "error", summary: "The database has no table or view of that name." },
  UNKNOWN_COLUMN: { code: 90103, severity: "error", summary: "No table in scope has a column of that name." },
} satisfies Record<string, DiagnosticKind>;
