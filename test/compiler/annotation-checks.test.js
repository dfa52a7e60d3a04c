import { expect } from "chai";
import { Room } from "ts-room";
import { databaseOfE, testCases } from "../support/cases.js";
import {
  buildProject,
  compileProgram,
  createProject,
  expectNoErrors,
  tsconfig,
  writeFiles,
} from "../support/program.js";

const KEYLESS = "/** @Entity({ primaryKeys: [] }) */";
const entity = (declaration) => `${declaration}\n${databaseOfE()}`;
const property = (tags, type = "string") =>
  entity(`${KEYLESS} interface E {\n/** ${tags} */\na?: ${type};\nb: string }`);
const onType = (tags) => entity(`/**\n * ${tags}\n */\ninterface E {\n/** @PrimaryKey */\nid: number; a: string }`);

describe("tags of other libraries", () => {
  const twins = (make, rows) =>
    Object.fromEntries(rows.map(([wrong, words, right]) => [wrong, { wrong: make(wrong), words, right: make(right) }]));
  testCases("FOREIGN_ANNOTATION", {
    ...twins(property, [
      ["@Unique", "unique: true", "@Unique @ColumnInfo({ unique: true })"],
      ["@unique", "unique: true", '@unique @SuppressWarnings("FOREIGN_ANNOTATION")'],
      ["The login. @Index()", "index: true", "Has no @Index on purpose."],
      ['@Column({ name: "x" })', "@ColumnInfo({ name", '@ColumnInfo({ name: "x" })'],
      ['@map("x")', "@ColumnInfo({ name", "@property {string} a"],
      ['@Default("x")', "defaultValue", '@default "x"'],
      [
        "@default(uuid())",
        "defaultValue",
        '@default () => uuid()\n@defaultValue `"x"`\n@deprecated\n@readonly\n@internal\n@version 2',
      ],
      ["@Transient", "@Ignore", "@Ignore"],
      ["@ignore", "Did you mean @Ignore?", "@ignore\n@Encrypted"],
      ["The secret. @encrypted", "Did you mean @Encrypted?", "The secret. @Encrypted"],
      ["@NotNull", "NOT NULL", "@Nullable"],
      ["@ManyToOne(() => User)", "@ForeignKey", "@see {@link Index}"],
    ]),
    ...twins(onType, [
      ['@Entity @Table("x")', "tableName", '@Entity({ tableName: "x" })'],
      ["@Entity\n@@index([a])", "indices", '@Entity({ indices: [{ columns: ["a"] }] })\n@ignore'],
      ["@Entity @Fts4", "@Fts5", '@Entity @Fts4 @SuppressWarnings("FOREIGN_ANNOTATION")'],
      ["@Entity @restoreFields", "Did you mean @RestoreFields?", "@Entity @category Models"],
    ]),
    "in an embedded type, but not in a JSON value": {
      wrong: entity(`${KEYLESS} interface E {\n/** @Embedded */\nat: {\n/** @Unique */\na: string } }`),
      words: "unique",
      right: entity(`${KEYLESS} interface E {\n/** @Json */\nat: {\n/** @ignore */\na: string } }`),
    },
  });

  it("are only warnings without strict, even under warningsAsErrors", () => {
    const folder = createProject(`import { RoomDatabase, type Table } from "ts-room";\n${property("@Unique")}`);
    const { errors, printed } = buildProject(folder, { emit: false, plugin: { warningsAsErrors: true } });
    expectNoErrors(errors);
    expect(printed).to.include("FOREIGN_ANNOTATION");
  });
});

const SCHEMA_LIBRARY = `
  export interface Schema<Output> { readonly output: Output }
  export type Infer<S extends Schema<unknown>> = S["output"];
  export declare function text(): Schema<string>;
  export declare function object<S extends Record<string, Schema<unknown>>>(shape: S): Schema<{ [K in keyof S]: Infer<S[K]> }>;
  export interface ObjectSchema<Shape, Output> extends Schema<Output> { readonly shape: Shape }`;

describe("annotations that would be lost", () => {
  const base = "interface Base {\n/** @Encrypted */\ntoken: string; name: string }\n";
  const alias = (type) => entity(`${base}${KEYLESS} type E = ${type};`);
  const fromFile = (name) => entity(`import type { E } from "./${name}.js";`);
  const declared = (type) =>
    `import type { Infer, ObjectSchema, Schema } from "./library.js";\ndeclare const e: ${type};\n${KEYLESS}\nexport type E = Infer<typeof e>;`;
  const dao = (comment) => `${KEYLESS} interface E { a: string }
    interface Moves {\n/** @Transaction */\nmove(): Promise<void> }
    /** @Dao */ abstract class D implements Moves {\n${comment}\nasync move() {} }
    ${databaseOfE("abstract readonly d: D;")}`;
  const shape = "{\n/** @Encrypted */\ntoken: Schema<string> }";
  testCases(
    "LOST_ANNOTATION",
    {
      "behind Record": {
        wrong: alias("Record<keyof Base, string>"),
        words: "plain text",
        right: alias("Readonly<Base>"),
      },
      "behind listed keys": {
        wrong: alias('{ [K in "token"]: Base[K] }'),
        words: "mapped type",
        right: alias('{ [K in "name"]: Base[K] }'),
      },
      "behind renamed keys": {
        wrong: alias("Readonly<{ [K in keyof Base as `my_${K}`]: Base[K] }>"),
        words: '"my_token"',
        right: entity(
          `${base}${KEYLESS} interface E extends Record<keyof Base, string> {\n/** @Encrypted */\ntoken: string }`,
        ),
      },
      "in an embedded type": {
        wrong: entity(`${base}${KEYLESS} interface E {\n/** @Embedded */\nat: Record<keyof Base, string> }`),
        words: "plain text",
        right: entity(`${base}${KEYLESS} interface E {\n/** @Embedded */\nat: Base }`),
      },
      "behind implements, in a base class": {
        wrong: entity(`${base}class A implements Base { token = ""; name = "" }\n${KEYLESS} class E extends A {}`),
        words: "implements",
        right: entity(`${base}${KEYLESS} class E implements Base {\n/** @Encrypted */\ntoken = ""; name = "" }`),
      },
      "@ColumnInfo behind implements": {
        wrong: entity(
          `interface I {\n/** @ColumnInfo({ unique: true }) */\na: string }\n${KEYLESS} class E implements I { a = "" }`,
        ),
        words: "@ColumnInfo",
        right: entity(
          `interface I {\n/** @ColumnInfo({ unique: true }) */\na: string }\n${KEYLESS} class E implements I {\n/** @SuppressWarnings("LOST_ANNOTATION") */\na = "" }`,
        ),
      },
      "@Transaction behind implements": { wrong: dao(""), words: "@Transaction", right: dao("/** @Transaction */") },
      "on the alias of a property's type": {
        wrong: entity(`/** @Encrypted */\ntype Secret = string;\n${KEYLESS} interface E { a: Secret | null }`),
        words: "Move it",
        right: entity(`type Secret = string;\n${KEYLESS} interface E {\n/** @Encrypted */\na: Secret }`),
      },
      "behind an indexed type": {
        wrong: alias('{ a: Base["token"] }'),
        words: "only the type",
        right: alias('{ a: Base["name"] }'),
      },
      "on a plain constructor parameter": {
        wrong: entity(`${KEYLESS} class E { a: string; constructor(/** @Encrypted */ a: string) { this.a = a } }`),
        words: "parameter",
        right: entity(`${KEYLESS} class E { constructor(/** @Encrypted */ public a: string) {} }`),
      },
      "inside a JSON value": {
        wrong: entity(`${base}${KEYLESS} interface E {\n/** @Json */\na: { all: Base[] } }`),
        words: '"a.token"',
        right: entity(`${base}${KEYLESS} interface E {\n/** @Json @Encrypted */\na: { all: Base[] } }`),
      },
      "on a schema in a .d.ts file": { wrong: fromFile("both"), file: "both.d.ts", words: "plain text" },
    },
    {
      "library.ts": SCHEMA_LIBRARY,
      "both.d.ts": declared(`ObjectSchema<${shape}, { token: string }>`),
    },
  );

  it("in the declarations that tsc writes for a schema, unless its sources are at hand", () => {
    const schema = `import { object, text, type Infer } from "./library.js";
      export const e = object({
        /** @Encrypted */
        token: text(),
      });
      ${KEYLESS}
      export type E = Infer<typeof e>;`;
    const namesWith = (declarationMap) => {
      const compilerOptions = { declaration: true, declarationMap };
      const folder = createProject({ "library.ts": SCHEMA_LIBRARY, "schema.ts": schema }, { compilerOptions });
      expectNoErrors(buildProject(folder).errors);
      writeFiles(folder, {
        "main.ts": `import { RoomDatabase, type Table } from "ts-room";\n${fromFile("dist/schema")}`,
      });
      writeFiles(folder, {
        "tsconfig.json": { ...tsconfig({ compilerOptions: { outDir: "app" } }), files: ["main.ts"] },
      });
      return buildProject(folder, { emit: false, plugin: { strict: true } }).errors.map(({ name }) => name);
    };
    expect(namesWith(false)).to.deep.equal(["LOST_ANNOTATION"]);
    expect(namesWith(true)).to.deep.equal([]);
  });
});

describe("a -- comment in joined strings", () => {
  const query = (sql, onDao = "") =>
    `${KEYLESS} interface E { a: string }\n/** @Dao ${onDao} */ interface D {\n/** @Query(${sql}) */\nrun(): Promise<void> }\n${databaseOfE("abstract readonly d: D;")}`;
  const check = (sql) => entity(`/** @Entity({ primaryKeys: [], checks: [${sql}] }) */ interface E { a: string }`);
  const swallowing = `"DELETE FROM E -- blank " + "WHERE a = ''"`;
  testCases("COMMENTED_OUT_SQL", {
    "swallows the next one": {
      wrong: query(swallowing),
      words: "swallows",
      right: query(`"DELETE FROM E -- blank\\n" + "WHERE a = ''"`),
    },
    "swallows a continued line": {
      wrong: query(`"DELETE FROM E -- blank \\\nWHERE a = ''"`),
      words: "swallows",
      right: query(`"DELETE FROM E " + "WHERE a = '' -- blank"`),
    },
    "is none inside an SQL string": { right: query(`"DELETE FROM E WHERE a = '--" + "' OR a = ''"`) },
    "may go on as a comment": { right: query(`"DELETE FROM E -- all " + "-- of them"`) },
    "can be suppressed on the DAO": { right: query(swallowing, '@SuppressWarnings("COMMENTED_OUT_SQL")') },
    "in an option": {
      wrong: check(`"a <> '' -- blank " + "AND a <> 'x'\\n"`),
      words: "swallows",
      right: check(`"a <> '' " + "AND a <> 'x'"`),
    },
  });
});

describe("a star that begins a line of a comment", () => {
  const comments = {
    "is kept in quoted SQL without a margin": [6, "/** @Query(`SELECT price\n        * qty\n      FROM E`) */"],
    "is kept on the only further line": [6, "/** @Query(`SELECT price\n        * qty FROM E`) */"],
    "is kept in bare SQL": [6, "/**\n  @Query\n  SELECT price\n  * qty\n  FROM E\n*/"],
    "is kept in the column of a margin": [6, "/**\n@Query(`SELECT price\n * qty\nFROM E`)\n */"],
    "is kept where it stands for all columns": [2, "/** @Query(`SELECT\n    *\n  FROM (SELECT price FROM E)`) */"],
    "is kept in SQL that leaves the margin": [6, "/**\n * @Query(`SELECT price\n           * qty\n    FROM E`)\n */"],
    "is kept after a margin": [6, "/**\n * @Query(`SELECT price\n *   * qty FROM E`)\n */"],
    "is a margin on every line": [2, "/**\n * @Query(`SELECT price\n * total FROM E`)\n */"],
    "is a margin below the opening": [2, "/** @Query(`SELECT\n * price FROM E`) */"],
    "is a margin that is out of line": [2, "/** @Query(`SELECT price\n       * FROM E\n     * WHERE qty > 0`) */"],
    "is a margin that some lines lack": [2, "/**\n * @Query(`SELECT price\n   FROM E\n * e WHERE e.qty > 0`)\n */"],
  };
  let db;
  before(async () => {
    const methods = Object.values(comments).map(([, comment], index) => `${comment}\nq${index}(): Promise<number[]>;`);
    const { Db } = await compileProgram(`import { RoomDatabase, type Table } from "ts-room";
      ${KEYLESS} interface E { price: number; qty: number }
      /** @Dao */ interface D {\n${methods.join("\n")} }
      ${databaseOfE("abstract readonly d: D;")}`);
    db = await Room.inMemoryDatabaseBuilder(Db).build();
    await db.exec("INSERT INTO E VALUES (2, 3)");
  });
  after(() => db?.close());
  Object.entries(comments).forEach(([title, [value]], index) =>
    it(title, async () => expect(await db.d[`q${index}`]()).to.deep.equal([value])),
  );
});
