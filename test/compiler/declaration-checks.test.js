import { databaseOfE, testCases } from "../support/cases.js";

const KEYLESS = "/** @Entity({ primaryKeys: [] }) */";

describe("a converter for an alias", () => {
  const converter = (type, written = "T", tags = "") =>
    `type T = ${type};\n${KEYLESS} interface E { a: T }\n` +
    databaseOfE(
      `\n/** @TypeConverter ${tags} */\nstatic readonly c: TypeConverter<${written}, string> = { toColumn: String, fromColumn: (text) => text as never };`,
    );
  testCases("BROAD_CONVERTER", {
    "of string": {
      wrong: converter("string"),
      words: "type T = string & {",
      right: converter('string & { readonly __brand: "T" }'),
    },
    "of number": { wrong: converter("number"), words: "every number", right: converter("1 | 2") },
    "with an optional brand": {
      wrong: converter("string & { flavor?: 1 }"),
      words: "every string",
      right: converter("`${string}@${string}`"),
    },
    "of Date": { wrong: converter("Date"), words: "every Date", right: converter("Date", "Date") },
    "of boolean": { wrong: converter("boolean"), words: "every boolean", right: converter("boolean", "boolean") },
    "can be suppressed": { right: converter("string", "T", '@SuppressWarnings("BROAD_CONVERTER")') },
  });
});

describe("the limits of an entity", () => {
  /** Types that each embed the next, under each of `names`. */
  const nested = (levels, names) =>
    Array.from({ length: levels }, (_, level) => {
      const members = names.map((name) => `/** @Embedded({ prefix: "${name}" }) */\n${name}: L${level + 1};`);
      return `interface L${level} {\n${members.join("\n")} }\n`;
    }).join("") + `interface L${levels} { x: number }\n`;
  const entity = (types) => `${types}${KEYLESS} interface E extends L0 {}\n${databaseOfE()}`;
  const wide = (count) =>
    entity(`interface L0 { ${Array.from({ length: count }, (_, index) => `c${index}: number;`).join(" ")} }\n`);
  const related = (levels) =>
    Array.from(
      { length: levels },
      (_, level) =>
        `interface R${level} extends E {\n/** @Relation({ parentColumn: "id", entityColumn: "parent" }) */\nchildren: R${level + 1}[] }\n`,
    ).join("") +
    `interface R${levels} extends E {}
    /** @Entity({ primaryKeys: ["id"], indices: [{ columns: ["parent"] }] }) */ interface E { id: number; parent: number }
    /** @Dao */ interface D {\n/** @Query("SELECT * FROM E") */\nall(): Promise<R0[]> }
    ${databaseOfE("abstract readonly d: D;")}`;
  const union = '{ kind: "a"; a: number } | { kind: "b"; b: string }';
  testCases("BAD_COLUMN", {
    "a union": {
      wrong: `${KEYLESS} type E = ${union};\n${databaseOfE()}`,
      name: "NOT_AN_ENTITY",
      words: "is a union",
      right: `${KEYLESS} interface E {\n/** @Json */\nshape: ${union} }\n${databaseOfE()}`,
    },
    "17 levels": {
      wrong: entity(nested(17, ["a"])),
      name: "BAD_EMBEDDED",
      words: "more than 16 levels",
      right: entity(nested(16, ["a"])),
    },
    "17 levels of relations": {
      wrong: related(17),
      name: "BAD_RELATION",
      words: "more than 16 levels",
      right: related(16),
    },
    "8,000 columns": { wrong: wide(8000), words: "more than 2000 columns", right: wide(200) },
    "embedding that multiplies": {
      wrong: entity(nested(15, ["a", "b", "c"])),
      words: "more than 2000 columns",
      right: entity(nested(4, ["a", "b", "c"])),
    },
    "embedding that multiplies, in a result": {
      wrong: `${nested(15, ["a", "b", "c"])}${KEYLESS} interface E { x: number }
        interface Result { x: number;\n/** @Embedded */\nall: L0 }
        /** @Dao */ interface D {\n/** @Query("SELECT x FROM E") */\nall(): Promise<Result[]> }
        ${databaseOfE("abstract readonly d: D;")}`,
      words: "more than 2000 columns",
    },
  });
});
