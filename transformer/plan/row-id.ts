import type { Entity } from "../../runtime/dao/descriptors.js";
import type { ColumnModel, EntityModel } from "../model/model.js";
import { isNumberKey } from "../model/primary-key.js";

export function rowIdOf({ kind, key, autoGenerate, object }: EntityModel): Entity["rowId"] {
  if (kind === "fts") return "virtual";
  if (object.annotations.Entity!.options.withoutRowId) return "none";
  if (autoGenerate) return "generated";
  return key.length === 1 && key[0]!.affinity === "INTEGER" ? "key" : "hidden";
}

/** Whether an insert can leave the column out. */
export function fillsItself(entity: EntityModel, column: ColumnModel): boolean {
  const isChosenBySqlite = entity.key.includes(column) && isNumberKey(entity.key) && rowIdOf(entity) !== "none";
  return isChosenBySqlite || !column.notNull || column.hasDefault || column.generated;
}
