import type { IndexSchema } from "../../runtime/schema/schema.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { ColumnModel, EntityModel } from "./model.js";
import { namedColumns } from "./primary-key.js";

export interface DeclaredIndex {
  readonly schema: IndexSchema;
  readonly location: Location;
}

/** The constraints of an entity that is embedded in another are about its own table. */
export function ownColumns(entity: EntityModel): ColumnModel[] {
  return entity.columns.filter(({ path }) => !path.slice(0, -1).some(({ type }) => type.object?.annotations.Entity));
}

/** Named as Room names them, so that its files already have them. */
export function plainIndex(table: string, columns: readonly string[], unique: boolean): IndexSchema {
  return { name: ["index", table, ...columns].join("_"), columns, unique };
}

export function declaredIndices(entity: EntityModel, reporter: Reporter): DeclaredIndex[] {
  const annotation = entity.object.annotations.Entity!;
  const listed = (annotation.options.indices ?? []).flatMap(
    ({ columns, unique = false, name, orders, where }, position) => {
      const location = optionLocation(annotation, "indices", position);
      const found = namedColumns(entity, columns, annotation, ["indices", position, "columns"], reporter);
      const encrypted = found?.find((column) => column.encrypted);
      if (encrypted) reporter.report(messages.encryptedIndex(encrypted.name), location);
      if (orders && orders.length !== columns.length) {
        reporter.report(
          messages.wrongOrderCount(columns.length),
          optionLocation(annotation, "indices", position, "orders"),
        );
        return [];
      }
      if (!found) return [];
      const schema: IndexSchema = {
        ...plainIndex(
          entity.name,
          found.map((column) => column.name),
          unique,
        ),
        ...(name !== undefined && { name }),
        ...(orders?.includes("DESC") && { orders }),
        ...(where !== undefined && { where }),
      };
      return [{ schema, location }];
    },
  );
  const ofColumns = ownColumns(entity).flatMap(({ name, property }) => {
    const { index, unique = false } = property.annotations.ColumnInfo?.options ?? {};
    return index || unique ? [{ schema: plainIndex(entity.name, [name], unique), location: property.location }] : [];
  });
  return [...listed, ...ofColumns];
}
