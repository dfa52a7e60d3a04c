import { analyze } from "./analyze.js";
import type { World } from "./infer/context.js";
import { standInFor } from "./parameter-position.js";

export function queryPlan(sql: string, world: World): string[] {
  const analysis = analyze(sql, world);
  if (!analysis.ok) return [];
  const standIn = (index: number): string => ` ${standInFor(analysis.parameters[index]!.position)} `;
  const text = analysis.executable.map((part) => (typeof part === "string" ? part : standIn(part))).join("");
  const depths = new Map<unknown, number>();
  return world.engine.explain(`QUERY PLAN ${text}`).map((step) => {
    const depth = (depths.get(step["parent"]) ?? -1) + 1;
    depths.set(step["id"], depth);
    return "  ".repeat(depth) + String(step["detail"]);
  });
}
