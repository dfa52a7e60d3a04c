import { findNamed, sameName } from "../../runtime/sql-text/identifier.js";
import type { FtsTableSchema } from "../../runtime/schema/schema.js";
import { storedAsOf } from "../../runtime/schema/stored-as.js";
import { optionLocation } from "../annotations/annotation.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import { areComparable, namedTable } from "./foreign-keys.js";
import type { ColumnModel, EntityModel } from "./model.js";
import { namedColumns } from "./primary-key.js";

function checkColumn({ name, property }: ColumnModel, table: string, reporter: Reporter): void {
  const { ColumnInfo, Encrypted, ForeignKey } = property.annotations;
  const option = Object.keys(ColumnInfo?.options ?? {}).find(
    (key) => !["name", "storeAs", "converter", "type"].includes(key),
  );
  if (option) reporter.report(messages.notInFullText(option), optionLocation(ColumnInfo!, option));
  for (const other of [Encrypted, ForeignKey])
    if (other) reporter.report(messages.notInFullText(`@${other.name}`), other.location);
  if (sameName(name, "rank") || sameName(name, table))
    reporter.report(messages.reservedFullTextColumn(name), property.location);
}

function fitsContent(columns: readonly ColumnModel[], content: EntityModel, outer: Reporter): boolean {
  const reporter = outer.within();
  for (const column of columns) {
    const { location } = column.property;
    const source = findNamed(content.columns, column.name);
    if (!source)
      reporter.report(
        messages.notInContent(
          column.name,
          content.name,
          content.columns.map(({ name }) => name),
        ),
        location,
      );
    else if (!areComparable(column, source) || (column.notNull && !source.notNull)) {
      reporter.report(messages.differsFromContent(column.name, content.name), location);
    }
  }
  return !reporter.failed;
}

export function fullTextSchema(
  entity: EntityModel,
  tables: readonly EntityModel[],
  reporter: Reporter,
): FtsTableSchema {
  const annotation = entity.object.annotations.Fts5!;
  const { content, tokenizer, prefix, notIndexed = [] } = annotation.options;
  const columns = entity.columns.filter((column) => !entity.key.includes(column));
  for (const column of columns) checkColumn(column, entity.name, reporter);
  const unindexed = namedColumns(entity, notIndexed, annotation, ["notIndexed"], reporter) ?? [];
  let source = content === undefined ? undefined : namedTable(tables, content, annotation, ["content"], reporter);
  if (source?.object.annotations.Entity?.options.withoutRowId) {
    reporter.report(messages.contentWithoutRowId(source.name), optionLocation(annotation, "content"));
    source = undefined;
  }
  return {
    name: entity.name,
    columns: columns.map((column) => {
      const storedAs = storedAsOf(column.meaning);
      return { name: column.name, indexed: !unindexed.includes(column), ...(storedAs && { storedAs }) };
    }),
    ...(source && fitsContent(columns, source, reporter) && { content: source.name }),
    ...(tokenizer !== undefined && { tokenizer }),
    ...(prefix?.length && { prefix }),
  };
}
