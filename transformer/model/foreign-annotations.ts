// Tags that other ORMs give a meaning. ts-room passes over them, so what they ask for would not happen.

import type { Annotations } from "../annotations/annotation.js";
import type { Tag } from "../annotations/tags.js";
import { annotationMessages as messages } from "../diagnostics/annotation-messages.js";
import type { Reporter } from "../diagnostics/reporter.js";
import type { ColumnModel, EntityModel, PropertyModel } from "./model.js";

interface Subject {
  readonly entity: EntityModel;
  /** Absent for a tag on the entity itself. */
  readonly property?: PropertyModel;
  /** Absent too for an `@Embedded` property. */
  readonly column?: ColumnModel | undefined;
}

interface Habit {
  /** In any letter case. */
  readonly tags: string;
  readonly advice: string;
  /** Whether the declaration already has what the tag asks for, so that nothing is lost. */
  readonly isMet?: (subject: Subject, tag: Tag) => unknown;
}

const entityOptions = ({ entity }: Subject) => entity.object.annotations.Entity?.options ?? {};
const columnOptions = ({ property }: Subject) => property?.annotations.ColumnInfo?.options ?? {};
const isKey = ({ entity, column }: Subject): boolean => entity.key.some((each) => each === column);

function hasIndex(subject: Subject, mustBeUnique: boolean): boolean {
  const { entity, property, column } = subject;
  const indices = (entityOptions(subject).indices ?? []).filter(({ unique }) => unique || !mustBeUnique);
  if (!property) return indices.length > 0;
  const { unique, index } = columnOptions(subject);
  if (unique || (!mustBeUnique && (index || property.annotations.ForeignKey))) return true;
  return (
    (isKey(subject) && entity.key.length === 1) || indices.some(({ columns }) => columns.includes(column?.name ?? ""))
  );
}

const ON_PROPERTY: readonly Habit[] = [
  {
    tags: "Unique IsUnique",
    advice: "Write @ColumnInfo({ unique: true }).",
    isMet: (subject) => hasIndex(subject, true),
  },
  {
    tags: "Index Indexed",
    advice: "Write @ColumnInfo({ index: true }), or { unique: true }.",
    isMet: (subject, { rest = "" }) => hasIndex(subject, /unique\s*[:=]\s*true/.test(rest)),
  },
  {
    tags: "Column ColumnName ColumnType Property Field DatabaseField NameInDb Map Basic Attribute",
    advice: "Every property is a column; its options go in @ColumnInfo({ name, type, unique, defaultValue }).",
  },
  {
    tags: "Default DefaultValue ColumnDefault",
    advice: 'Write @ColumnInfo({ defaultValue: "…" }), with the value as SQL.',
    isMet: (subject) => columnOptions(subject).defaultValue !== undefined,
  },
  {
    tags: "Transient Ignore ColumnIgnore NotMapped",
    advice: "To keep the property out of the table, write @Ignore.",
    // Beside an annotation, JSDoc's @ignore only hides a column from the documentation.
    isMet: ({ property }, { name }) =>
      name === "ignore" && Object.keys(property!.annotations).some((key) => /^[A-Z]/.test(key)),
  },
  { tags: "Id PrimaryColumn EmbeddedId", advice: "Write @PrimaryKey.", isMet: isKey },
  {
    tags: "PrimaryGeneratedColumn GeneratedValue Generated AutoIncrement AutoGenerate",
    advice: 'Write @PrimaryKey({ autoGenerate: true }), or @ColumnInfo({ generated: "…" }) for a computed column.',
    isMet: (subject) => (isKey(subject) && subject.entity.autoGenerate) || subject.column?.generated,
  },
  {
    tags: "Formula Computed VirtualColumn",
    advice: 'Write @ColumnInfo({ generated: "…" }).',
    isMet: ({ column }) => column?.generated,
  },
  {
    tags: "CreateDateColumn CreatedAt CreatedDate CreationTimestamp",
    advice: 'Write @ColumnInfo({ defaultValue: "…" }), with the present time as SQL.',
    isMet: ({ column }) => column?.hasDefault,
  },
  {
    tags: "UpdateDateColumn UpdatedAt LastModifiedDate UpdateTimestamp DeleteDateColumn DeletedAt Version VersionColumn",
    advice: "Set the column in each write.",
  },
  {
    tags: "ManyToOne OneToOne ToOne JoinColumn BelongsTo References OnDelete",
    advice: "Write @ForeignKey({ references, onDelete }) on the key, and load the row with @Relation.",
    isMet: ({ property }) => property!.annotations.ForeignKey,
  },
  {
    tags: "OneToMany ManyToMany ToMany HasMany HasOne JoinTable",
    advice: "Load related rows with @Relation, in a type that extends the entity.",
  },
  {
    tags: "NotNull NonNull",
    advice: "A column is NOT NULL unless its type has null or undefined; remove those.",
    isMet: ({ column }) => column?.notNull ?? true,
  },
  { tags: "Nullable", advice: "Add | null to the property's type.", isMet: ({ column }) => !column?.notNull },
  {
    tags: "Convert Converter",
    advice: "Give the database a @TypeConverter, and choose it with @ColumnInfo({ converter }).",
    isMet: ({ column }) => column?.meaning.kind === "converter",
  },
  {
    tags: "Enumerated Temporal",
    advice: "Choose the stored form with @ColumnInfo({ storeAs }).",
    isMet: (subject) => columnOptions(subject).storeAs,
  },
  {
    tags: "Collate Collation",
    advice: "Write @ColumnInfo({ collate }).",
    isMet: (subject) => columnOptions(subject).collate,
  },
  { tags: "Check", advice: "Write @Entity({ checks: […] }).", isMet: (subject) => entityOptions(subject).checks },
];

const ON_ENTITY: readonly Habit[] = [
  {
    tags: "Table TableName DatabaseTable @map",
    advice: "Write @Entity({ tableName }).",
    isMet: (subject) => entityOptions(subject).tableName,
  },
  {
    tags: "Index Indexes Indices @index",
    advice: "Write @Entity({ indices: [{ columns: […] }] }).",
    isMet: (subject) => hasIndex(subject, false),
  },
  {
    tags: "Unique UniqueConstraint @unique",
    advice: "Write @Entity({ indices: [{ columns: […], unique: true }] }).",
    isMet: (subject) => hasIndex(subject, true),
  },
  { tags: "Check", advice: "Write @Entity({ checks: […] }).", isMet: (subject) => entityOptions(subject).checks },
  { tags: "IdClass @id", advice: "Write @Entity({ primaryKeys: […] }).", isMet: ({ entity }) => entity.key.length > 1 },
  {
    tags: "WithoutRowId",
    advice: "Write @Entity({ withoutRowId: true }).",
    isMet: (subject) => entityOptions(subject).withoutRowId,
  },
  {
    tags: "Fts3 Fts4 @fulltext",
    advice: "Declare a full-text table with @Fts5.",
    isMet: ({ entity }) => entity.kind === "fts",
  },
  { tags: "TypeConverters", advice: "Give the database a static member with @TypeConverter." },
];

/** In lower case these are ordinary documentation, unless arguments follow as in Prisma's `@default(0)`. */
const DOCUMENTATION = new Set([
  "default",
  "defaultValue",
  "property",
  "field",
  "attribute",
  "version",
  "generated",
  "computed",
  "references",
  "nullable",
  "basic",
  "check",
]);

/** A formatter may put a space before them. An arrow function, as in `@default () => now()`, is documentation. */
const ARGUMENTS = /^(\(| \((?!.*\) =>).*\)\s*$)/;

function checkTags({ otherTags }: Annotations, habits: readonly Habit[], subject: Subject, reporter: Reporter): void {
  for (const tag of otherTags) {
    const { name, location, rest = "" } = tag;
    if (DOCUMENTATION.has(name) && !ARGUMENTS.test(rest)) continue;
    const habit = habits.find(({ tags }) => tags.toLowerCase().split(" ").includes(name.toLowerCase()));
    if (!habit || habit.isMet?.(subject, tag)) continue;
    reporter.report(
      name === "ignore" ? messages.withoutEffect(name, "Ignore") : messages.foreign(name, habit.advice),
      location,
    );
  }
}

export function checkForeignAnnotations(entity: EntityModel, outer: Reporter): void {
  if (entity.kind === "view") return;
  const reporter = outer.within(entity.object.annotations.suppressed);
  checkTags(entity.object.annotations, ON_ENTITY, { entity }, reporter);
  for (const column of entity.columns) {
    let scope = reporter;
    for (const property of column.path) {
      const isLeaf = property === column.property;
      const inner = isLeaf ? [] : (property.type.object?.annotations.suppressed ?? []);
      scope = scope.within([...property.annotations.suppressed, ...inner]);
      checkTags(property.annotations, ON_PROPERTY, { entity, property, column: isLeaf ? column : undefined }, scope);
    }
  }
}
