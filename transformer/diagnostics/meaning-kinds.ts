import { strictCheck, suppressible, type DiagnosticKind } from "./problem.js";

export const meaningKinds = {
  WRONG_TIME_UNIT: suppressible(
    90121,
    "Times of different units meet, or a date function gets one that it cannot read.",
  ),
  UNREADABLE_VALUE: suppressible(90501, "A statement writes a value that its column cannot read back."),
  WRONG_KIND: suppressible(
    90502,
    "An enum, boolean or time is compared with another kind of value, or arithmetic has text that is no number.",
  ),
  JSON_MISMATCH: suppressible(90503, "JSON made in SQL lacks a declared key, or has a value of the wrong kind."),

  UNKNOWN_MEMBER: strictCheck(90511, "A value is compared with a literal that it never equals."),
  MIXED_TYPES: strictCheck(90512, "Different brands, enums or converters meet."),
  MIXED_KINDS: strictCheck(90513, "A plain number is compared with text, or text is used in arithmetic."),
  UNCHECKED_VALUE: strictCheck(90514, "A statement writes a value that its column may be unable to read back."),
  NARROW_RESULT: strictCheck(90515, "A result type lacks values that its column can hold."),
  DOUBTFUL_TIME: strictCheck(
    90516,
    "A time seems to be in another spelling or unit, or a date function gets a literal that it does not know.",
  ),
  STORED_FORM_USED: strictCheck(90517, "SQL orders or computes on a converted value, or on an enum stored by name."),
  UNKNOWN_JSON_PATH: strictCheck(90518, "A path leads to nothing in the type of a `@Json` column."),
  DOUBTFUL_JSON: strictCheck(90519, "JSON may differ from its declared type, as by a null that the type lacks."),
} satisfies Record<string, DiagnosticKind>;
