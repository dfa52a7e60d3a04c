import type { DiagnosticName } from "./catalogue.js";
import { nearestName, suggest } from "./nearest-name.js";
import type { Problem } from "./problem.js";

/** A problem about a name that does not exist, which offers the nearest one. */
export function unknownName(
  kind: DiagnosticName,
  message: string,
  name: string,
  candidates: readonly string[],
): Problem {
  const replacement = nearestName(name, candidates);
  return {
    name: kind,
    message: message + suggest(name, candidates),
    ...(replacement !== undefined && { replacement }),
  };
}
