import { error, strictCheck, suppressible, warning, type DiagnosticKind } from "./problem.js";

export const methodKinds = {
  BAD_DAO: error(90301, "A DAO has a member that cannot be implemented."),
  MISSING_ANNOTATION: error(90302, "A DAO method has neither an annotation nor a body."),
  BAD_OVERLOAD: error(90303, "The overloads of a method cannot be told apart at run time."),
  BAD_RETURN_TYPE: error(90304, "The return type does not fit the annotation or the statement."),
  MISSING_PARAMETER: error(90305, "The SQL names a parameter or property that the method lacks."),
  UNUSED_PARAMETER: error(90306, "The SQL does not use one of the method's parameters."),
  BAD_PARAMETER: error(90307, "A parameter's type cannot be bound where it stands."),
  PARAMETER_TYPE_MISMATCH: suppressible(
    90308,
    "A parameter's type does not fit what it is compared with or assigned to.",
  ),
  NULLABLE_PARAMETER: suppressible(90309, "A parameter may be null where NULL makes the statement fail."),
  BAD_SORT_TERM: error(90310, "`ORDER BY :sort` or `:direction` needs a union of string literals, each valid there."),
  MISSING_COLUMN: error(90311, "A required property has no column in the result."),
  AMBIGUOUS_RESULT: error(90312, "Several result columns could fill one property."),
  NULLABLE_RESULT: suppressible(90313, "A column may be NULL, and its declared type does not allow that."),
  RESULT_TYPE_MISMATCH: suppressible(90314, "A column's type does not fit its declared type."),
  CURSOR_MISMATCH: warning(90315, "The query returns columns that the result type does not use."),
  DUPLICATE_COLUMN: warning(90316, "Two columns of a `Row` share a name. The first wins."),
  BAD_RELATION: error(90317, "A `@Relation` has no table, contains itself, or joins columns that do not fit."),
  ENTITY_NOT_IN_DATABASE: error(90318, "A method writes a type that is not one of the database's entities."),
  BAD_PARTIAL_ENTITY: error(
    90319,
    "A written type lacks a column that the write needs, or has a property without one.",
  ),
  PARAMETER_IN_STRING: strictCheck(
    90320,
    "A string in the SQL holds the name of a parameter, which is not bound there.",
  ),
  BORROWED_COLUMN: strictCheck(90321, "One entity of a row is built from the columns of another."),
  RELATION_KEY_MISMATCH: strictCheck(90322, "A `@Relation` joins other columns than the foreign key does."),
} satisfies Record<string, DiagnosticKind>;
