import type { DiagnosticName } from "./catalogue.js";
import { nearestName, suggest } from "./nearest-name.js";
import type { Problem } from "./problem.js";

/** A problem about a name that does not exist, which offers the nearest one. `spell` writes that for a quick fix. */
export function unknownName(
  kind: DiagnosticName,
  message: string,
  name: string,
  candidates: readonly string[],
  spell: (name: string) => string = String,
): Problem {
  const nearest = nearestName(name, candidates);
  return {
    name: kind,
    message: message + suggest(name, candidates),
    ...(nearest !== undefined && { replacement: spell(nearest) }),
  };
}
