import type { Meaning } from "../../runtime/schema/meaning.js";
import type { GeneratedModule } from "./module.js";
import { array, camelCase, data, objectOf } from "./syntax.js";

function nameOf(meaning: Meaning): string {
  if (meaning.kind === "choice")
    return meaning.enumName ?? (/^\w+$/.test(meaning.typeName) ? meaning.typeName : "literal");
  return meaning.kind === "time" ? meaning.unit : meaning.kind;
}

/** A schema, or a plan that holds schemas, as an expression. Each meaning is written once, however many columns have it. */
export function schemaData(module: GeneratedModule, value: unknown): string {
  if (Array.isArray(value)) return array(value.map((item) => schemaData(module, item)));
  if (typeof value !== "object" || value === null) return data(value);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return objectOf(
    members.map(([name, member]) => [
      name,
      name === "meaning"
        ? module.constant(camelCase(nameOf(member as Meaning), "meaning"), data(member))
        : schemaData(module, member),
    ]),
  );
}
