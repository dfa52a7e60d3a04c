import { nearestName } from "./nearest-name.js";
import { problem, type Problem } from "./problem.js";
import { unknownName } from "./unknown-name.js";

const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(", ");
const columns = (names: readonly string[]): string => `column${names.length > 1 ? "s" : ""} ${quoted(names)}`;

export const methodMessages = {
  reservedMember: (name: string): Problem =>
    problem("BAD_DAO", `Generated code keeps a field of its own in "${name}". Choose another name.`),
  notAMethod: (name: string): Problem =>
    problem(
      "BAD_DAO",
      `"${name}" cannot be implemented, since it is not a method. Remove it, or give it a value in an abstract class.`,
    ),
  bodyOutsideClass: (name: string): Problem =>
    problem(
      "BAD_DAO",
      `The body of "${name}" would be lost, since the DAO is not a class. Declare the DAO as an abstract class.`,
    ),
  daoConstructor: (): Problem =>
    problem(
      "BAD_DAO",
      "A DAO's constructor can take the database and nothing else. Remove this parameter, or make it optional.",
    ),
  annotatedBody: (annotation: string, name: string): Problem =>
    problem(
      "BAD_DAO",
      `@${annotation} would replace the body of "${name}". Make the method abstract, or remove the annotation.`,
    ),
  transactionCannotWrap: (name: string): Problem =>
    problem(
      "BAD_DAO",
      `@Transaction overrides a method, which it cannot do for "${name}". Declare it as a method without #.`,
    ),
  missingAnnotation: (name: string, hasTransaction: boolean): Problem =>
    problem(
      "MISSING_ANNOTATION",
      `"${name}" needs one of @Query, @Insert, @Update, @Upsert, @Delete and @RawQuery in a /** doc comment */.` +
        (hasTransaction ? " @Transaction alone is for a method with a body, in an abstract class." : ""),
    ),
  overloadedQuery: (name: string): Problem =>
    problem("BAD_OVERLOAD", `A query cannot be overloaded. Give each "${name}" a name of its own.`),
  indistinctOverloads: (name: string): Problem =>
    problem(
      "BAD_OVERLOAD",
      `The overloads of "${name}" must differ in taking one item, an array or a rest parameter, since types are gone at run time. Rename one.`,
    ),

  notAsync: (type: string): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `A DAO method cannot return ${type}. Return a Promise, Live, AsyncIterable or PagingSource` +
        (/^(Async|Promise|Observable)\w*</.test(type) ? "." : `, as in Promise<${type === "any" ? "void" : type}>.`),
    ),
  transactionNeedsPromise: (): Problem =>
    problem("BAD_RETURN_TYPE", "A @Transaction method must return a Promise. Make it async."),
  writeNeedsPromise: (): Problem =>
    problem("BAD_RETURN_TYPE", "A method that writes runs once, so it must return a Promise."),
  rowsReturnVoid: (): Problem =>
    problem("BAD_RETURN_TYPE", "The query gives rows, which void would throw away. Declare their type."),
  notARow: (type: string): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `A row cannot become ${type}. Use one object type, a tuple, Row, or for a single column a type that can be stored.`,
    ),
  tupleLength: (type: string, names: readonly string[]): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `${type} takes a column for each item, but the query gives the ${columns(names)}. Make the two the same length.`,
    ),
  notATupleItem: (type: string): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `An item of a tuple takes one column, which cannot become ${type}. For objects, return a type with @Embedded properties.`,
    ),
  notAMapSide: (type: string): Problem =>
    problem("BAD_RETURN_TYPE", `${type} cannot be a side of a Map. Use an object type, or a type that can be stored.`),
  scalarNeedsOneColumn: (type: string, names: readonly string[]): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `${type} takes one column, but the query gives the ${columns(names)}. Select one, or return an object type.`,
    ),
  writeReturns: (type: string, isInsert: boolean): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `The statement gives no ${type}. Return void or a number, which is ${isInsert ? "the rowid" : "the count of changed rows"}, or a boolean for whether a row changed, or add RETURNING.`,
    ),
  noRowId: (table: string): Problem =>
    problem("BAD_RETURN_TYPE", `${table} has no rowid to return. Return void, or add RETURNING.`),
  changeReturns: (annotation: string, type: string): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `@${annotation} gives no ${type}. Return void, or a number for the count of changed rows, or a boolean for whether any changed.`,
    ),
  insertReturns: (type: string, table: string): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      `${type} is neither the key nor a row of ${table}. Return one of those, a boolean, or void.`,
    ),
  insertReturnCount: (takes: string): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      takes === "either"
        ? "A method that takes one item or an array can only return void or a boolean. Declare an overload for each."
        : takes === "one"
          ? "One item gives one result, not an array. Drop the []."
          : "Several items give one result each. Return an array, or void.",
    ),
  ignoredGivesNull: (type: string): Problem =>
    problem("BAD_RETURN_TYPE", `A row that IGNORE skips gives null. Declare ${type} | null.`),
  rawQueryMap: (): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      "A Map needs to know which table each column comes from, which a @RawQuery hides. Use @Query, or return rows.",
    ),
  rawQueryTuple: (type: string): Problem =>
    problem("BAD_RETURN_TYPE", `A @RawQuery hides how many columns ${type} is to take. Use a tuple of fixed length.`),
  rawQuerySet: (): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      "A Set needs to know the columns of its rows, which Row hides. Declare them, or return Row[].",
    ),
  rawQueryObservesNothing: (): Problem =>
    problem(
      "BAD_RETURN_TYPE",
      'A Live @RawQuery would never run again. Name its tables: @RawQuery({ observes: ["table"] }).',
    ),

  unknownParameter: (name: string, known: readonly string[]): Problem =>
    unknownName(
      "MISSING_PARAMETER",
      `The method has no parameter "${name}".${known.length > 0 ? "" : " Add it."}`,
      name,
      known,
    ),
  unknownProperty: (name: string, type: string, known: readonly string[]): Problem =>
    unknownName("MISSING_PARAMETER", `${type} has no property "${name}".`, name, known),
  unusedParameter: (name: string): Problem =>
    problem("UNUSED_PARAMETER", `The SQL does not use "${name}". Write :${name} in it, or remove the parameter.`),
  parameterOnlyInString: (label: string, replacement: string): Problem => ({
    ...problem("BAD_PARAMETER", `${label} stands inside a string, where it is only text. Write ${replacement}.`),
    replacement,
  }),
  parameterInString: (label: string, replacement: string): Problem => ({
    ...problem(
      "PARAMETER_IN_STRING",
      `${label} stands inside a string here, where it is only text. For its value, write ${replacement}.`,
    ),
    replacement,
  }),
  notJsonItems: (label: string, cause: string): Problem =>
    problem(
      "BAD_PARAMETER",
      `The items of ${label} cannot go through json_each, since ${cause}. Write IN (${label}), or pass them one at a time.`,
    ),
  unbindable: (label: string, type: string): Problem =>
    problem(
      "BAD_PARAMETER",
      `${label} has the type ${type}, which cannot be bound. Name one of its properties, as in :object.property, or give the database a @TypeConverter for it.`,
    ),
  arrayOutsideList: (label: string): Problem =>
    problem(
      "BAD_PARAMETER",
      `${label} is an array, which can only stand in a list, beside parameters and literals, or in json_each. Write IN (${label}).`,
    ),
  nullableList: (label: string): Problem =>
    problem(
      "BAD_PARAMETER",
      `The list ${label} may be null or absent. Make it required, or say what that means: ${label} IS NULL OR … IN (${label}).`,
    ),
  writeParameter: (annotation: string): Problem =>
    problem(
      "BAD_PARAMETER",
      `@${annotation} takes one parameter: an entity, an array of them or a rest parameter, none of them optional. For anything else, use @Query.`,
    ),
  rawQueryParameter: (): Problem => problem("BAD_PARAMETER", "@RawQuery takes one parameter, of the type Sql."),
  parameterType: (
    label: string,
    type: string,
    use: "compared" | "assigned" | "argument",
    target: string,
    holds: string,
  ): Problem =>
    problem(
      "PARAMETER_TYPE_MISMATCH",
      `${label} has the type ${type}, but is ${{ compared: "compared with", assigned: "assigned to", argument: "given to" }[use]} ${target}, which takes ${holds}. Change its type, or declare SqlValue to skip this check.`,
    ),
  nullableParameter: (label: string, target: string): Problem =>
    problem("NULLABLE_PARAMETER", `${label} may be null or absent, and ${target} cannot be NULL. Make it required.`),
  sortNeedsLiterals: (label: string, type: string): Problem =>
    problem(
      "BAD_SORT_TERM",
      `Sorting by a bound value does nothing, and ${type} cannot be checked as SQL. Declare ${label} as a union of sort terms, such as "title" | "id DESC".`,
    ),
  directionNeedsLiterals: (label: string, type: string): Problem =>
    problem(
      "BAD_SORT_TERM",
      `${label} stands for a direction, and ${type} cannot be checked as SQL. Declare it as "ASC" | "DESC", and required.`,
    ),
  badDirection: (term: string): Problem =>
    problem(
      "BAD_SORT_TERM",
      `"${term}" is not a direction. Use ASC or DESC, which NULLS FIRST or NULLS LAST may follow.`,
    ),
  badSortTerm: (term: string, cause = "It cannot hold a parameter, a comment or a semicolon."): Problem =>
    problem("BAD_SORT_TERM", `"${term}" is not a sort term here. ${cause}`),

  missingColumns: (
    type: string,
    names: readonly string[],
    offered: readonly string[],
    spare: readonly string[],
  ): Problem => {
    const near = nearestName(names[0]!, spare);
    const fix =
      near === undefined
        ? `The result has ${quoted(offered)}. Select what is missing, or make the property optional.`
        : `Did you mean "${near}"? Write ${near} AS ${names[0]}, or rename the property.`;
    return problem("MISSING_COLUMN", `${type} needs the ${columns(names)}. ${fix}`);
  },
  ambiguousResult: (name: string, label: string): Problem =>
    problem(
      "AMBIGUOUS_RESULT",
      `Several columns are called "${name}", and ${label} could take either. Rename one with AS.`,
    ),
  borrowedColumn: (table: string, column: string, owner: string, taken: string): Problem =>
    problem(
      "BORROWED_COLUMN",
      `${table}.${column} would be read from ${owner}.${taken}, since the result has no such column of ${table}. Select the columns of both tables, as in SELECT ${table}.*, ${owner}.*.`,
    ),
  nullableResult: (name: string, reason: string, label: string, type: string): Problem =>
    problem(
      "NULLABLE_RESULT",
      `"${name}" may be NULL: ${reason}. Declare ${label} as ${type} | null, or rule NULL out in the SQL.`,
    ),
  resultType: (name: string, holds: string, label: string, type: string, better: string): Problem =>
    problem(
      "RESULT_TYPE_MISMATCH",
      `"${name}" holds ${holds}, but ${label} has the type ${type}. Declare it as ${better}, or convert the value in the SQL.`,
    ),
  mixedForms: (name: string, origins: readonly string[]): Problem =>
    problem(
      "RESULT_TYPE_MISMATCH",
      `"${name}" takes values from ${origins.join(" and ")}, which are stored in different forms, so some would be misread. Select them apart, or store them alike.`,
    ),
  unusedColumns: (names: readonly string[]): Problem =>
    problem("CURSOR_MISMATCH", `The result type does not use the ${columns(names)}. Select less, or add to the type.`),
  duplicateColumn: (name: string): Problem =>
    problem(
      "DUPLICATE_COLUMN",
      `An earlier column is also called "${name}", and a Row keeps only that one. Rename one with AS.`,
    ),

  relationWithoutTable: (type: string, database: string): Problem =>
    problem(
      "BAD_RELATION",
      `A relation holds rows of a table or view, and ${type} is none of those in ${database}. Use an entity, a Pick of one, or a type that extends or embeds one.`,
    ),
  missingParentColumn: (name: string, offered: readonly string[]): Problem =>
    unknownName("BAD_RELATION", `The parent's result has no column "${name}".`, name, offered),
  relationCycle: (property: string): Problem =>
    problem(
      "BAD_RELATION",
      `"${property}" leads back to a type that holds it, so loading would never end. Declare one type for each level, or use a recursive CTE.`,
    ),
  relationColumnsDiffer: (left: string, right: string): Problem =>
    problem(
      "BAD_RELATION",
      `"${left}" and "${right}" are not stored alike, so no rows would match. Join other columns, or give both one type.`,
    ),
  relationAgainstKey: (left: string, right: string, child: string, parent: string): Problem =>
    problem(
      "RELATION_KEY_MISMATCH",
      `The relation joins ${left} with ${right}, but the foreign key joins ${child} with ${parent}. Correct its parentColumn or entityColumn.`,
    ),
  junctionColumnsEqual: (name: string): Problem =>
    problem("BAD_RELATION", `Both ends of the junction would be "${name}". Name its parentColumn and entityColumn.`),
  junctionNeedsMore: (table: string, names: readonly string[]): Problem =>
    problem(
      "BAD_PARTIAL_ENTITY",
      `Saving the relation cannot fill the ${columns(names)} of the junction ${table}. Declare a default, or insert those rows yourself.`,
    ),
  parameterInRelation: (): Problem =>
    problem(
      "BAD_RELATION",
      "A relation has no parameters, since it belongs to a type rather than a method. Use a constant.",
    ),
  limitInRelation: (): Problem =>
    problem(
      "BAD_RELATION",
      "A LIMIT would apply to the rows of all parents together. Limit them in a view with row_number().",
    ),

  notInDatabase: (type: string, database: string, isEntity: boolean, annotation: string): Problem =>
    problem(
      "ENTITY_NOT_IN_DATABASE",
      `${type} is not an entity of ${database}. List it in RoomDatabase<[…]>` +
        (isEntity ? "." : `, or name the table that it is a part of: @${annotation}({ entity: "table" }).`),
    ),
  notATable: (type: string, database: string): Problem =>
    problem(
      "ENTITY_NOT_IN_DATABASE",
      `Table<${type}> needs an entity that ${database} lists in RoomDatabase<[…]>. A view is read with @Query.`,
    ),
  writesView: (name: string): Problem =>
    problem("ENTITY_NOT_IN_DATABASE", `${name} is a view, which cannot be written. Write its tables.`),
  writesIndex: (name: string): Problem =>
    problem("ENTITY_NOT_IN_DATABASE", `${name} follows its content table by itself. Write that table.`),
  propertyWithoutColumn: (type: string, name: string, table: string, known: readonly string[]): Problem =>
    unknownName(
      "BAD_PARTIAL_ENTITY",
      `"${name}" of ${type} has no column of its own in ${table}, so it would be lost. Mark it with @Ignore, or rename it.`,
      name,
      known,
    ),
  lacksKey: (type: string, names: readonly string[]): Problem =>
    problem(
      "BAD_PARTIAL_ENTITY",
      `${type} lacks the key ${columns(names)}, by which the row is found. Add it, or use @Query.`,
    ),
  tableWithoutKey: (table: string): Problem =>
    problem("BAD_PARTIAL_ENTITY", `${table} has no key by which to find the row. Declare one, or use @Query.`),
  lacksRequired: (type: string, table: string, names: readonly string[]): Problem =>
    problem(
      "BAD_PARTIAL_ENTITY",
      `${type} lacks the ${columns(names)}, which a new row of ${table} needs. Add to the type, or declare a defaultValue.`,
    ),
};
