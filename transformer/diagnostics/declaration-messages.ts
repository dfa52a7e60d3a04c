import { problem, type Problem } from "./problem.js";
import { unknownName } from "./unknown-name.js";

const list = (names: readonly string[]): string => `[${names.map((name) => JSON.stringify(name)).join(", ")}]`;

export const declarationMessages = {
  missingTransformProgram: (): Problem =>
    problem(
      "BAD_PLUGIN_CONFIG",
      'ts-room is a program transformer. In tsconfig.json, write its entry as { "transform": "ts-room/transformer", "transformProgram": true }.',
    ),
  unknownPluginOption: (key: string, known: readonly string[]): Problem =>
    unknownName("BAD_PLUGIN_CONFIG", `The ts-room plugin has no option "${key}".`, key, known),
  wrongPluginOption: (key: string, expected: string): Problem =>
    problem("BAD_PLUGIN_CONFIG", `The ts-room plugin's option "${key}" must be ${expected}.`),
  internalError: (name: string, cause: string): Problem =>
    problem("INTERNAL_ERROR", `ts-room failed on ${name}. This is a fault in ts-room; please report it. ${cause}`),

  databaseNotTopLevel: (): Problem =>
    problem("BAD_DATABASE", "A database must be a named class at the top level of its module. Move it there."),
  databaseNotAbstract: (name: string): Problem =>
    problem("BAD_DATABASE", `${name} is implemented by generated code. Declare it as an abstract class.`),
  missingDatabaseAnnotation: (name: string): Problem =>
    problem("BAD_DATABASE", `${name} has no version. Put /** @Database({ version: 1 }) */ before it.`),
  missingEntityList: (name: string): Problem =>
    problem("BAD_DATABASE", `${name} must list its entities, as in: extends RoomDatabase<[Note, Category]>.`),
  listedTwice: (type: string): Problem =>
    problem(
      "DUPLICATE_NAME",
      `${type} is listed twice. Remove one; a second table needs a type of its own, such as an interface that extends it.`,
    ),
  notAnEntity: (type: string, compiled: boolean): Problem =>
    problem(
      "NOT_AN_ENTITY",
      `${type} is not an entity. Declare it as an object type with /** @Entity */, @Fts5 or @DatabaseView.` +
        (compiled
          ? " It comes from a .d.ts file: build its package without removeComments, or with declarationMap and its sources."
          : ""),
    ),
  unionAsEntity: (type: string): Problem =>
    problem(
      "NOT_AN_ENTITY",
      `${type} is a union, and a table has one set of columns. Declare one entity in which the properties of only some variants are nullable, give each variant a table, or keep the union in a @Json property.`,
    ),
  notADao: (member: string, type: string): Problem =>
    problem(
      "BAD_DATABASE_MEMBER",
      `"${member}" cannot be implemented, since ${type} is neither a DAO nor a Table. Put /** @Dao */ before its declaration.`,
    ),
  memberNotAbstract: (member: string): Problem =>
    problem("BAD_DATABASE_MEMBER", `"${member}" would stay undefined. Declare it as: abstract readonly ${member}.`),
  duplicateName: (name: string): Problem =>
    problem(
      "DUPLICATE_NAME",
      `Another table, view or index is already called "${name}". Give this one a name of its own.`,
    ),
  reservedName: (name: string): Problem =>
    problem("RESERVED_NAME", `"${name}" starts with sqlite_ or ts_room_, which are reserved. Choose another name.`),
  unknownTable: (name: string, known: readonly string[]): Problem =>
    unknownName("UNKNOWN_TABLE", `No table "${name}" in the database.`, name, known),
  unknownColumn: (name: string, owner: string, known: readonly string[]): Problem =>
    unknownName("UNKNOWN_COLUMN", `No column "${name}" in ${owner}.`, name, known),
  repeatedColumn: (name: string): Problem => problem("BAD_OPTION", `The column "${name}" is listed twice. Remove one.`),

  noColumns: (entity: string): Problem => problem("NOT_AN_ENTITY", `${entity} has no stored property. Add one.`),
  tooManyColumns: (owner: string, limit: number): Problem =>
    problem(
      "BAD_COLUMN",
      `${owner} has more than ${limit} columns, which is SQLite's limit. Move some to a table of their own, or into a @Json property.`,
    ),
  duplicateColumn: (name: string, entity: string): Problem =>
    problem(
      "DUPLICATE_NAME",
      `${entity} has two columns called "${name}". Rename one with @ColumnInfo({ name }) or @Embedded({ prefix }).`,
    ),
  unstorable: (property: string, type: string): Problem =>
    problem(
      "UNSTORABLE_PROPERTY",
      `"${property}" has the type ${type}, which no column can hold. Add @Json, @Embedded or @Ignore, or give the database a @TypeConverter for it.`,
    ),
  unsafeJson: (property: string, obstacle: string): Problem =>
    problem(
      "UNSAFE_JSON",
      `"${property}" would not come back from JSON as it was: it holds ${obstacle}. Give the database a @TypeConverter for it instead.`,
    ),
  severalForms: (property: string): Problem =>
    problem("CONFLICTING_ANNOTATIONS", `"${property}" can have only one of @Json, storeAs and converter. Keep one.`),
  misplacedDefaultNow: (column: string): Problem =>
    problem(
      "BAD_COLUMN",
      `defaultNow is for a Date that has no defaultValue and is not generated. Remove it from "${column}".`,
    ),
  wrongStoreAs: (form: string, type: string): Problem =>
    problem(
      "BAD_COLUMN",
      `${type} cannot be stored as "${form}". A Date takes "milliseconds", "seconds", "text", "iso", "date" or a pattern; an enum "value" or "name", and one of integers "flags" too.`,
    ),
  wrongAffinity: (type: string, affinity: string, strict: boolean): Problem =>
    problem(
      "BAD_COLUMN",
      strict
        ? `A ${affinity} column of a strict table cannot hold ${type}. Change the type, or drop strict.`
        : `A ${affinity} column would not give ${type} back. Change or remove the column's type.`,
    ),
  generatedWithDefault: (column: string): Problem =>
    problem("BAD_COLUMN", `"${column}" is generated, so it cannot have a default. Keep one of the two.`),
  notOnEncrypted: (what: string): Problem =>
    problem(
      "BAD_COLUMN",
      `An @Encrypted column holds bytes that differ on each write, so it cannot have ${what}. Remove one of the two.`,
    ),
  relationInEntity: (entity: string): Problem =>
    problem(
      "BAD_RELATION",
      `An entity holds only its own columns. Move the @Relation to a type of its own, such as: interface ${entity}WithMore extends ${entity} { … }.`,
    ),
  ignoredButRequired: (type: string, property: string): Problem =>
    problem(
      "MISSING_COLUMN",
      `Read from a row, ${type} would lack the ignored property "${property}". Make it optional: ${property}?.`,
    ),

  lostAnnotation: (annotation: string, property: string, cause: string, fix: string): Problem =>
    problem(
      "LOST_ANNOTATION",
      `@${annotation} does not reach "${property}"${annotation === "Encrypted" ? ", which is stored as plain text" : ""}: ${cause}. ${fix}`,
    ),
  inferredInDeclarationFile: (type: string): Problem =>
    problem(
      "LOST_ANNOTATION",
      `${type} is inferred from a schema in a .d.ts file, which drops annotations on its properties, such as @Encrypted. Publish the package with declarationMap and its sources, or declare the entity as an interface.`,
    ),

  broadConverter: (member: string, base: string, alias: string | undefined): Problem =>
    problem(
      "BROAD_CONVERTER",
      `"${member}" converts every ${base} in the database's entities, parameters and results${alias ? `, since TypeScript takes any ${base} for ${alias}` : ""}. ` +
        `Give it a branded type: type ${alias ?? "Value"} = ${base} & { readonly __brand: "${alias ?? "Value"}" }.`,
    ),
  malformedConverter: (member: string): Problem =>
    problem(
      "BAD_CONVERTER",
      `"${member}" must be a TypeConverter<Value, Stored>, where Stored is string, number, bigint or Uint8Array.`,
    ),
  unknownConverter: (name: string, known: readonly string[]): Problem =>
    unknownName("BAD_CONVERTER", `The database has no static @TypeConverter "${name}".`, name, known),
  wrongConverter: (name: string, value: string, type: string): Problem =>
    problem("BAD_CONVERTER", `The converter "${name}" is for ${value}, not ${type}. Change one of the two types.`),
  ambiguousConverter: (type: string, members: readonly string[]): Problem =>
    problem(
      "BAD_CONVERTER",
      `${members.join(" and ")} both convert ${type}. Choose one with @ColumnInfo({ converter: "${members[0]}" }).`,
    ),

  notOnEmbedded: (annotation: string): Problem =>
    problem(
      "CONFLICTING_ANNOTATIONS",
      `@${annotation} cannot share a property with @Embedded. Put it on the embedded type's properties, or remove it.`,
    ),
  embeddedNotObject: (property: string, type: string): Problem =>
    problem(
      "BAD_EMBEDDED",
      `"${property}" cannot be embedded, since ${type} is not one object with properties. Use @Json or @Relation.`,
    ),
  embeddedCycle: (property: string): Problem =>
    problem(
      "BAD_EMBEDDED",
      `"${property}" embeds a type that encloses it, which would need endless columns. Use @Json or a table of its own.`,
    ),
  nestedTooDeeply: (annotation: "Embedded" | "Relation", property: string, limit: number): Problem =>
    problem(
      annotation === "Embedded" ? "BAD_EMBEDDED" : "BAD_RELATION",
      `"${property}" is nested more than ${limit} levels deep, which is the limit for @${annotation}. ` +
        (annotation === "Embedded" ? "Flatten the type, or use @Json." : "Load the deeper levels with another query."),
    ),

  missingKey: (entity: string): Problem =>
    problem(
      "MISSING_PRIMARY_KEY",
      `${entity} has no primary key. Put /** @PrimaryKey */ before a property, or list the columns in @Entity({ primaryKeys }); [] says that it has none.`,
    ),
  severalKeys: (columns: readonly string[]): Problem =>
    problem(
      "BAD_PRIMARY_KEY",
      `Only one property can have @PrimaryKey. For a composite key, use @Entity({ primaryKeys: ${list(columns)} }).`,
    ),
  keyDeclaredTwice: (): Problem =>
    problem("BAD_PRIMARY_KEY", "@PrimaryKey and the entity's primaryKeys name different keys. Keep one."),
  withoutRowIdNeedsKey: (): Problem =>
    problem("BAD_PRIMARY_KEY", "A table without a rowid needs a primary key. Declare one, or drop withoutRowId."),
  nullableKey: (column: string): Problem =>
    problem(
      "BAD_PRIMARY_KEY",
      `The key column "${column}" may be null or absent, which only a key of one number can be. Make it required.`,
    ),
  unfitKey: (column: string): Problem =>
    problem(
      "BAD_PRIMARY_KEY",
      `"${column}" is generated or encrypted, so it cannot be part of the key. Choose another key.`,
    ),
  cannotGenerate: (): Problem =>
    problem(
      "BAD_PRIMARY_KEY",
      "Only the number or bigint key of an INTEGER column in a table with a rowid can be generated. Change the key, or drop autoGenerate.",
    ),

  wrongOrderCount: (count: number): Problem =>
    problem("BAD_INDEX", `orders needs one "ASC" or "DESC" for each of the index's ${count} columns.`),
  encryptedIndex: (column: string): Problem =>
    problem("BAD_INDEX", `"${column}" is encrypted, so an index on it can find nothing. Remove it from the index.`),

  missingParent: (): Problem =>
    problem(
      "BAD_FOREIGN_KEY",
      'The foreign key has no parent. Type the property as Parent["id"], or add { references: "table" }.',
    ),
  parentNotInDatabase: (type: string): Problem =>
    problem("BAD_FOREIGN_KEY", `The parent ${type} is not a table of this database. List it in RoomDatabase<[…]>.`),
  foreignKeyLength: (count: number, parent: string, parentCount: number): Problem =>
    problem(
      "BAD_FOREIGN_KEY",
      `The foreign key has ${count} column(s) and refers to ${parentCount} of ${parent}. Name one parent column for each.`,
    ),
  parentNotUnique: (parent: string, columns: readonly string[]): Problem =>
    problem(
      "BAD_FOREIGN_KEY",
      `${list(columns)} is neither the key of ${parent} nor unique there. Give ${parent} the index { columns: ${list(columns)}, unique: true }.`,
    ),
  foreignKeyType: (column: string, parent: string): Problem =>
    problem(
      "BAD_FOREIGN_KEY",
      `"${column}" is not stored like ${parent}, which it refers to. Give both the same type and stored form.`,
    ),
  actionSetsNull: (action: string, column: string): Problem =>
    problem(
      "BAD_FOREIGN_KEY",
      `${action} would put NULL into "${column}". Add | null to its type, or choose another action.`,
    ),

  fullTextKey: (): Problem =>
    problem(
      "BAD_FTS",
      'The key of a full-text table is a number or bigint in the column "rowid". Add @ColumnInfo({ name: "rowid" }), or drop the key.',
    ),
  notInFullText: (what: string): Problem => problem("BAD_FTS", `A full-text column cannot have ${what}. Remove it.`),
  reservedFullTextColumn: (name: string): Problem =>
    problem("BAD_FTS", `FTS5 keeps the column name "${name}" for itself. Choose another.`),
  notInContent: (column: string, content: string, known: readonly string[]): Problem =>
    unknownName("BAD_FTS", `The content table ${content} has no column "${column}".`, column, known),
  differsFromContent: (column: string, content: string): Problem =>
    problem(
      "BAD_FTS",
      `"${column}" must have the type, stored form and nullability that it has in ${content}, and cannot be encrypted there.`,
    ),
  contentWithoutRowId: (content: string): Problem =>
    problem("BAD_FTS", `A full-text index finds its rows by rowid, which ${content} lacks. Drop its withoutRowId.`),

  unreachableClass: (name: string): Problem =>
    problem(
      "BAD_CLASS",
      `Generated code cannot import the class ${name}. Export it from the top level of its module; if that is in another package, import it from there in this project.`,
    ),
  abstractRow: (name: string): Problem =>
    problem("BAD_CLASS", `${name} is abstract, so a row cannot become one. Use a concrete class or an interface.`),
  unmatchedConstructorParameter: (name: string, parameter: string, known: readonly string[]): Problem =>
    unknownName(
      "BAD_CLASS",
      `The constructor of ${name} needs "${parameter}", which is no stored property. Name it after one, or make it optional.`,
      parameter,
      known,
    ),
  constructorParameterType: (name: string, parameter: string, takes: string, holds: string): Problem =>
    problem(
      "BAD_CLASS",
      `The constructor of ${name} takes "${parameter}" as ${takes}, but a row has the property's type, ${holds}. Let it take that, or make the parameter optional.`,
    ),
  unsettable: (name: string, property: string): Problem =>
    problem("BAD_CLASS", `${name}.${property} cannot be filled. Add a setter or a constructor parameter of that name.`),
  changedOnRead: (name: string, property: string): Problem =>
    problem(
      "CHANGED_ON_READ",
      `${name} changes the "${property}" that it is given, and would change the stored value again at each read. Put /** @RestoreFields */ before the class, to read rows without its constructor and setters, or move the change to a static factory method.`,
    ),
  restoredNonClass: (name: string): Problem =>
    problem("BAD_CLASS", `@RestoreFields belongs on a class, and ${name} is none. Move it to the class, or remove it.`),
  restoredPrivateMember: (name: string, member: string): Problem =>
    problem(
      "BAD_CLASS",
      `Only a constructor can create the private storage of ${member}, and @RestoreFields skips that of ${name}. Declare it as a plain member with the keyword private, or remove @RestoreFields.`,
    ),
  restoredWithoutField: (name: string, field: string): Problem =>
    problem(
      "BAD_CLASS",
      `${name}.${field} would be missing: it is not read from the row, and @RestoreFields skips initialisers and the constructor. Store it, make it optional, or turn it into a getter or method.`,
    ),
  restoredAccessor: (name: string, property: string): Problem =>
    problem(
      "BAD_CLASS",
      `@RestoreFields cannot tell which field holds ${name}.${property}. Let its getter be just: return this._${property}.`,
    ),
  annotatedHiddenField: (field: string): Problem =>
    problem(
      "BAD_CLASS",
      `Generated code cannot reach ${field}. Annotate a getter and setter for it, or declare it with the keyword private.`,
    ),
  unstoredField: (field: string): Problem =>
    problem(
      "UNSTORED_FIELD",
      `${field} is not stored, since generated code cannot reach it. Add a getter and setter, or say so with @Ignore.`,
    ),
  lostPrivateType: (property: string): Problem =>
    problem(
      "LOSSY_DECLARATION",
      `This .d.ts file has lost the type of the private property "${property}". Publish the package with declarationMap and its sources, or make the property protected.`,
    ),
};
