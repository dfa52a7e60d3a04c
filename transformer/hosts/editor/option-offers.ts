import { findNamed } from "../../../runtime/sql-text/identifier.js";
import { flag, type OptionType } from "../../annotations/option-types.js";
import { vocabulary } from "../../annotations/vocabulary.js";
import { catalogue, type DiagnosticName } from "../../diagnostics/catalogue.js";
import { isSuppressible } from "../../diagnostics/reporter.js";
import type { DatabaseModel, EntityModel } from "../../model/model.js";
import type { Cursor } from "./cursor.js";

export interface Offer {
  readonly name: string;
  readonly kind: "keyword" | "property" | "class" | "parameter" | "string";
  readonly detail?: string;
}

/** The database, and the type that the annotation stands on or in. */
interface Surroundings {
  readonly model: DatabaseModel | undefined;
  readonly typeName: string | undefined;
}

function optionAt({ annotation, path }: Cursor): OptionType<unknown> | undefined {
  let type: OptionType<unknown> | undefined = vocabulary[annotation].options;
  for (const key of path) {
    type = type?.members && Object.hasOwn(type.members, key) ? type.members[key] : undefined;
    type = type?.item ?? type;
  }
  return type;
}

function namesFor({ annotation, path, siblings }: Cursor, { model, typeName }: Surroundings): readonly string[] {
  const entities = model?.entities ?? [];
  const columnsOf = (entity: EntityModel | undefined): string[] => [
    ...new Set((entity ? [entity] : entities).flatMap(({ columns }) => columns.map(({ name }) => name))),
  ];
  const own = entities.find(({ object }) => object.name === typeName);
  const other = findNamed(entities, siblings.get("references") ?? siblings.get("table") ?? "");
  switch (path.at(-1)) {
    case "names":
      return (Object.keys(catalogue) as DiagnosticName[]).filter(isSuppressible);
    case "collate":
      return ["BINARY", "NOCASE", "RTRIM"];
    case "converter":
      return model?.converters.map(({ member }) => member) ?? [];
    case "references":
    case "entity":
    case "content":
    case "table":
    case "observes":
      return entities.map(({ name }) => name);
    case "columns":
    case "primaryKeys":
    case "notIndexed":
      return columnsOf(own);
    case "parentColumn":
      return columnsOf(other ?? (annotation === "Relation" ? own : undefined));
    case "parentColumns":
    case "entityColumn":
      return columnsOf(other);
    default:
      return [];
  }
}

export function optionOffers(cursor: Cursor, surroundings: Surroundings): Offer[] {
  const type = optionAt(cursor);
  if (!type) return [];
  if (cursor.expects === "key") {
    const keys = Object.keys(type.members ?? {}).filter((key) => !cursor.siblings.has(key) && key !== "sql");
    return keys.map((name) => ({ name, kind: "property" }));
  }
  if (type === flag) return cursor.string ? [] : ["true", "false"].map((name) => ({ name, kind: "keyword" }));
  const names = type.keywords ?? namesFor(cursor, surroundings);
  return names.map((name) => ({ name: cursor.string ? name : JSON.stringify(name), kind: "string" }));
}
