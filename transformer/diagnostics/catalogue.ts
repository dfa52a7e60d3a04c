import { declarationKinds } from "./declaration-kinds.js";
import { historyKinds } from "./history-kinds.js";
import { meaningKinds } from "./meaning-kinds.js";
import { methodKinds } from "./method-kinds.js";
import type { DiagnosticKind } from "./problem.js";
import { sqlKinds } from "./sql-kinds.js";

const kinds = { ...declarationKinds, ...sqlKinds, ...meaningKinds, ...methodKinds, ...historyKinds };

export type DiagnosticName = keyof typeof kinds;

/** Every diagnostic, by its name. The docs page is made from this. */
export const catalogue: Readonly<Record<DiagnosticName, DiagnosticKind>> = kinds;
