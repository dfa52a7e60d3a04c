import { expect } from "chai";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { autoMigration } from "../../dist/runtime/migration/auto-migration.js";
import { pairTables } from "../../dist/runtime/migration/pair-tables.js";
import { fingerprintOf } from "../../dist/runtime/migration/plan.js";
import { incompatibilityOf } from "../../dist/runtime/schema/compatibility.js";
import { parseSchemaFile, printSchemaFile } from "../../dist/runtime/schema/schema-file.js";
import { Room } from "ts-room";
import { openDatabase } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { buildProject, createProject, expectNoErrors } from "../support/program.js";
import { CASES, moduleFor } from "./meaning-cases.js";
import { auto, manual, newFile, onDriver, raw } from "./support.js";

const recordOf = (file) => JSON.parse(raw(file, "SELECT schema FROM ts_room_schema")[0][0]);
const withoutMeanings = (schema) =>
  JSON.parse(JSON.stringify(schema, (key, value) => (["meaning", "partOf"].includes(key) ? undefined : value)));

/** A step with none of the compiler's checks, which see no rows. */
function step(before, after, hints = {}, from = 1) {
  const { obstacles: _, ...transition } = pairTables(before, after, hints);
  return autoMigration(from, from + 1, { format: 1, startsFrom: fingerprintOf(before), ...transition });
}

const OTHERS = {
  date: "x: Date",
  integer: '/** @ColumnInfo({ type: "INTEGER" }) */\nx: number',
  renamed: ["value: P", "enum P { Low, Medium, High }"],
  list: "/** @Json */\nvalue: { a?: number }[]",
  fullList: "/** @Json */\nvalue: { a: number }[]",
  deep: '/** @Json */\nx: ({ k: "a"; v: { z: 1 | 2 }[][][][][] } | { k: "b" } | { k: "c" })[][]',
  lessDeep: '/** @Json */\nx: ({ k: "a"; v: { z: 1 | 2 }[][][][][] } | { k: "b" })[][]',
  nullable: ["x: P | null", "enum P { Low, High }"],
  nullableNumber: "x: number | null",
  nullableUnion: 'x: "a" | "b" | null',
  union: 'x: "a" | "b"',
  literals: "x: 0 | 1",
  abc: ["x: P", "enum P { A, B, C }"],
  ab: ["x: P", "enum P { A, B }"],
  abz: ["x: P", "enum P { A, B, Z }"],
  arms: ['/** @Json */\nx: { k: "p"; v: P } | { k: "n"; v: number }', "enum P { Low, High }"],
  movedArms: ['/** @Json */\nx: { k: "p"; v: P } | { k: "n"; v: number }', "enum P { Low, Medium, High }"],
  part: "/** @Embedded */\npart: { y?: string } | null",
  defaultPart: '/** @Embedded */\npart: {\ny?: string;\n/** @ColumnInfo({ defaultValue: "7" }) */\nx: number } | null',
  tree: ["/** @Json */\nx: N", "enum P { Low, High }\ninterface N { p: P; kids: N[] }"],
  movedTree: ["/** @Json */\nx: N", "enum P { Low, Medium, High }\ninterface N { p: P; kids: N[] }"],
  top: ["x: P", "enum P { Low, Top }"],
  topAndHigh: ["x: P", "enum P { Low, Top, High }"],
  renamedDate: "at: Date",
  odd: ['x: "a\\r\\n" | "\\uFFFD";\ny: E', "enum E { A = 1, B = Infinity }"],
};

let compiled;
/** The schema of each declaration, all from one program. */
function schemas() {
  return (compiled ??= (async () => {
    const declarations = [
      ...Object.values(CASES).flatMap(({ before, after }) => [before, after]),
      ...Object.values(OTHERS),
    ];
    const sources = [...new Set(declarations.map((each) => moduleFor(each)))];
    const folder = createProject(Object.fromEntries(sources.map((source, at) => [`m${at}.ts`, source])));
    expectNoErrors(buildProject(folder).errors);
    const found = new Map();
    for (const [at, source] of sources.entries()) {
      const { App } = await import(pathToFileURL(join(folder, "dist", `m${at}.js`)));
      const file = newFile();
      await (await Room.databaseBuilder(App, file).build()).close();
      found.set(source, { App, schema: recordOf(file) });
    }
    return (declaration) => found.get(moduleFor(declaration));
  })());
}

forEachDriver("a change of meaning", (driver) => {
  const { open, seeded, assertRefused } = onDriver(driver);
  let declared;
  before(async function () {
    this.timeout(120_000);
    declared = await schemas();
  });
  const schemaOf = (declaration) => declared(declaration).schema;
  const pairOf = (name) => [CASES[name].before, CASES[name].after].map(schemaOf);
  const insert = (rows, columns = "x") => `INSERT INTO t (${columns}) VALUES ${rows.map((row) => `(${row})`).join()}`;

  /** Through the entity, whose code has version 1. */
  async function readBack(file, declaration) {
    raw(file, "UPDATE ts_room_schema SET version = 1 RETURNING 1");
    await open(file, 2, schemaOf(declaration), { afterwards: "PRAGMA user_version = 1" });
    const db = await Room.databaseBuilder(declared(declaration).App, file).build();
    try {
      return (await db.rows.all()).map(({ x }) => x);
    } finally {
      await db.close();
    }
  }

  for (const [name, { after, rows, columns, harmed, identity, trusted, fill, reads }] of Object.entries(CASES)) {
    it(`${harmed ? "is refused" : "is allowed"}: ${name}`, async () => {
      const [old, next] = pairOf(name);
      const fresh = () => seeded(old, insert(rows, columns));
      const ways = [
        ["MIGRATION_FAILED", 2, { autoMigrations: [step(old, next)], destructive: {} }],
        ["MIGRATION_FAILED", 2, { autoUpgrade: true, destructive: {} }],
        ...(identity ? [] : [["SCHEMA_MISMATCH", 1, { destructive: {} }]]),
      ];
      let file, message;
      for (const [code, version, options] of ways.toReversed()) {
        file = await fresh();
        if (harmed) {
          ({ message } = await assertRefused(code, file, version, next, options));
          expect(message).to.match(new RegExp(`t\\.x\\b.*: ${harmed} rows? `));
        } else {
          await open(file, version, next, options);
          expect(recordOf(file)).to.deep.equal(next);
        }
      }
      if (!identity) {
        const idle = { migrations: [manual(1, 2, "SELECT 1")] };
        if (harmed && !trusted) await assertRefused("MIGRATION_FAILED", await fresh(), 2, next, idle);
        else await open(await fresh(), 2, next, idle);
        await open(await seeded(withoutMeanings(old), insert(rows, columns)), 1, next);
      }
      if (!reads) return;
      if (harmed) {
        const pasted = JSON.parse(/fill: \{ t: \{ x: (".*") \} \}/.exec(message)[1]);
        if (fill) expect(pasted).to.equal(fill);
        await open(file, 2, next, { autoMigrations: [step(old, next, { fill: { t: { x: pasted } } })] });
      }
      expect(await readBack(file, after)).to.deep.equal(reads);
    });
  }

  const MOVED = "a member in the middle of an enum";
  const LOST = "a union that loses a member in use";

  it("is followed through a rename and a chain of steps", async () => {
    const [old] = pairOf(MOVED);
    const next = schemaOf(OTHERS.renamed);
    const between = JSON.parse(JSON.stringify(old).replace('"name":"x"', '"name":"value"'));
    const first = step(old, between, { renameColumns: { t: { x: "value" } } });
    const file = await seeded(old, insert([1]));
    const { message } = await assertRefused("MIGRATION_FAILED", file, 3, next, {
      autoMigrations: [first, step(between, next, {}, 2)],
    });
    expect(message)
      .to.include("from 2 to 3")
      .and.include('fill: { t: { value: "CASE value WHEN 1 THEN 2 ELSE value END" } }');
  });

  it("is not hidden by a hand-written step between other versions", async () => {
    const [old, next] = pairOf(MOVED);
    const file = await seeded(old, insert([1]));
    for (const [automatic, byHand] of [
      [1, 2],
      [2, 1],
    ]) {
      await assertRefused("MIGRATION_FAILED", file, 3, next, {
        autoMigrations: [step(old, next, {}, automatic)],
        migrations: [manual(byHand, byHand + 1, "SELECT 1")],
      });
    }
  });

  const filling = (old, next, x) => ({ autoMigrations: [step(old, next, { fill: { t: { x } } })] });
  const fillIn = ({ message }) => JSON.parse(/fill: \{ t: \{ x: (".*") \} \}/.exec(message)[1]);

  it("is not hidden by a fill that replaces only NULL", async () => {
    const [old, next] = [schemaOf(OTHERS.nullable), pairOf(MOVED)[1]];
    const file = await seeded(old, insert([1, "NULL"]));
    const error = await assertRefused("MIGRATION_FAILED", file, 2, next, filling(old, next, "coalesce(x, 0)"));
    await open(file, 2, next, filling(old, next, fillIn(error)));
    expect(raw(file, "SELECT x FROM t")).to.deep.equal([[2], [0]]);
  });

  it("gives a fill that works for numbers that are milliseconds already", async () => {
    const old = schemaOf(OTHERS.nullableNumber);
    for (const [declaration, name, hints, fill] of [
      [OTHERS.date, "x", {}, "ifnull(x, 0)"],
      [OTHERS.renamedDate, "at", { renameColumns: { t: { x: "at" } } }],
    ]) {
      const next = schemaOf(declaration);
      const using = (sql) => ({ autoMigrations: [step(old, next, { ...hints, fill: sql && { t: { [name]: sql } } })] });
      const file = await seeded(old, insert([5000]));
      const { message } = await assertRefused("MIGRATION_FAILED", file, 2, next, using(fill));
      await open(file, 2, next, using(/the fill is just (.*)\./.exec(message)[1]));
      expect(raw(file, `SELECT ${name} FROM t`)).to.deep.equal([[5000]]);
    }
  });

  it("does not hold an unreadable row of a file without meanings against a fill that leaves it alone", async () => {
    const [old, next] = [withoutMeanings(schemaOf(OTHERS.nullableUnion)), schemaOf(OTHERS.union)];
    const file = await seeded(old, insert(["'junk'", "NULL"]));
    await assertRefused("MIGRATION_FAILED", file, 2, next, filling(old, next, "coalesce(x, 'typo')"));
    await open(file, 2, next, filling(old, next, "coalesce(x, 'a')"));
    expect(raw(file, "SELECT x FROM t")).to.deep.equal([["junk"], ["a"]]);
  });

  it("is known from the exported schema where the file records none", async () => {
    const [old, next] = pairOf(MOVED);
    const file = await seeded(withoutMeanings(old), insert([1]));
    await assertRefused("MIGRATION_FAILED", file, 2, next, { autoMigrations: [step(old, next)] });
  });

  it("is seen where one step removes a member and a later one reuses its value", async () => {
    const [abc, ab, abz] = [OTHERS.abc, OTHERS.ab, OTHERS.abz].map(schemaOf);
    const endingIn = (last) => ({ autoMigrations: [step(abc, ab), step(ab, last, {}, 2)] });
    const file = await seeded(abc, insert([0, 2]));
    const { message } = await assertRefused("MIGRATION_FAILED", file, 3, abz, endingIn(abz));
    expect(message).to.match(/C is gone.*1 row would be misread/);
    await open(file, 3, abc, endingIn(abc));
    await open(await seeded(abc, insert([1])), 3, abz, endingIn(abz));
  });

  it("is not forgotten while a union of the same values reads the column", async () => {
    const [old, next] = pairOf(MOVED);
    const file = await seeded(old, insert([1]));
    await open(file, 1, schemaOf(OTHERS.literals));
    await assertRefused("SCHEMA_MISMATCH", file, 1, next);
  });

  it("gives no fill that would change the numbers in another arm of a union", async () => {
    const file = await seeded(schemaOf(OTHERS.arms), insert([`'{"k":"p","v":1}'`, `'{"k":"n","v":1}'`]));
    const { message } = await assertRefused("SCHEMA_MISMATCH", file, 1, schemaOf(OTHERS.movedArms));
    expect(message).to.include("High from 1 to 2").and.not.include("json_replace");
  });

  it("gives no fill that would convert only the first level of a tree", async () => {
    const file = await seeded(schemaOf(OTHERS.tree), insert([`'{"p":1,"kids":[{"p":1,"kids":[]}]}'`]));
    const { message } = await assertRefused("SCHEMA_MISMATCH", file, 1, schemaOf(OTHERS.movedTree));
    expect(message).to.include("High from 1 to 2").and.not.include("json_replace");
  });

  it("is none where one step renames a member and a later one reuses its name", async () => {
    const [[old], between, next] = [pairOf(MOVED), schemaOf(OTHERS.top), schemaOf(OTHERS.topAndHigh)];
    const file = await seeded(old, insert([1]));
    await open(file, 3, next, { autoMigrations: [auto(old, between), auto(between, next, { from: 2, to: 3 })] });
    expect(raw(file, "SELECT x FROM t")).to.deep.equal([[1]]);
  });

  it("is a default that would make an absent embedded object appear", async () => {
    const [old, next] = [OTHERS.part, OTHERS.defaultPart].map(schemaOf);
    await open(await seeded(old, insert(["'y'"], "y")), 2, next, { autoUpgrade: true });
    const file = await seeded(old, insert(["'y'", "NULL"], "y"));
    const error = await assertRefused("MIGRATION_FAILED", file, 2, next, { autoUpgrade: true });
    await open(file, 2, next, filling(old, next, fillIn(error)));
    expect(raw(file, "SELECT x FROM t")).to.deep.equal([[7], [null]]);
  });

  it("is left to an after step, whose result must be readable", async () => {
    const [old, next] = pairOf(MOVED);
    const file = await seeded(old, insert([1]));
    const setting = (value) => ({
      autoMigrations: [step(old, next)],
      migrations: [{ from: 1, to: 2, after: (db) => db.exec(`UPDATE t SET x = ${value}`) }],
    });
    await assertRefused("MIGRATION_FAILED", file, 2, next, setting(7));
    await open(file, 2, next, setting(2));
    expect(raw(file, "SELECT x FROM t")).to.deep.equal([[2]]);
  });

  it("is judged after onUpgrade", async () => {
    for (const [name, repair] of [
      [LOST, "'a'"],
      ["seconds that become a Date", "x * 1000"],
    ]) {
      const [old, next] = pairOf(name);
      const file = await seeded(old, insert(CASES[name].rows));
      const setting = (value) => ({
        autoUpgrade: true,
        callback: { onUpgrade: (db) => db.exec(`UPDATE t SET x = ${value}`) },
      });
      await assertRefused("MIGRATION_FAILED", file, 2, next, setting("x"));
      await open(file, 2, next, setting(repair));
    }
  });

  it("covers what a fill writes, even where no meaning was recorded", async () => {
    const [old, next] = pairOf(LOST);
    for (const recorded of [old, withoutMeanings(old)]) {
      const file = await seeded(recorded, insert(["'a'", "'c'"]));
      const filling = (x) => ({ autoMigrations: [step(recorded, next, { fill: { t: { x } } })] });
      const { message } = await assertRefused("MIGRATION_FAILED", file, 2, next, filling("upper(x)"));
      expect(message).to.include("t.x: 2 rows");
      await open(file, 2, next, filling("'b'"));
    }
    await open(await seeded(withoutMeanings(old), insert(["'c'"])), 2, next, { autoUpgrade: true });
  });

  it("is not blocked by rows that were unreadable, under a fill or a hand-written rename", async () => {
    const [old, next] = pairOf(MOVED);
    const fill = { t: { x: CASES[MOVED].fill } };
    await open(await seeded(old, insert([1, 9])), 2, next, { autoMigrations: [step(old, next, { fill })] });
    const file = await seeded(old, insert([0, 9]));
    await open(file, 2, schemaOf(OTHERS.renamed), { migrations: [manual(1, 2, "ALTER TABLE t RENAME x TO value")] });
    expect(raw(file, "SELECT value FROM t")).to.deep.equal([[0], [9]]);
  });

  it("reads a table only if hand-written SQL may have written to it, also through a trigger", async () => {
    const [old] = pairOf(MOVED);
    const trigger = "CREATE TABLE log (n); CREATE TRIGGER spoil AFTER INSERT ON log BEGIN UPDATE t SET x = 9; END";
    const file = await seeded(old, `${insert([1])}; ${trigger}`);
    await assertRefused("MIGRATION_FAILED", file, 2, old, { migrations: [manual(1, 2, "INSERT INTO log VALUES (1)")] });
    const statements = [];
    const configure = (builder) =>
      builder
        .addMigrations(manual(1, 2, "CREATE INDEX by_x ON t (x)"))
        .setQueryCallback(({ sql }) => statements.push(sql));
    await (await openDatabase(old, { path: file, version: 2, driver, configure })).close();
    expect(statements.join()).to.include("by_x").and.not.include("FILTER");
  });

  it("is found in JSON whose column has a name that json_each() uses", async () => {
    const file = await seeded(schemaOf(OTHERS.list), insert(["'[{}]'", `'[{"a":1}]'`], "value"));
    const { message } = await assertRefused("SCHEMA_MISMATCH", file, 1, schemaOf(OTHERS.fullList));
    expect(message).to.include("1 row ");
  });

  it("is checked through arrays nested as deeply as a type likes", async () => {
    const file = await seeded(
      schemaOf(OTHERS.deep),
      insert([`'[[{"k":"a","v":[[[[[{"z":1}]]]]]}]]'`, `'[[{"k":"c"}]]'`]),
    );
    const { message } = await assertRefused("SCHEMA_MISMATCH", file, 1, schemaOf(OTHERS.lessDeep));
    expect(message).to.include("1 row ");
  });

  it("is refused in an encrypted column if members move, since SQL cannot see which are in use", async () => {
    const encrypted = ({ tables: [table], ...rest }) => ({
      ...rest,
      tables: [{ ...table, columns: [table.columns[0], { ...table.columns[1], type: "BLOB", storedAs: "encrypted" }] }],
    });
    const [old, next] = pairOf(MOVED).map(encrypted);
    const withKey = (builder) => builder.setFieldKey(new Uint8Array(32));
    const path = newFile();
    const db = await openDatabase(old, { path, driver, configure: withKey });
    await db.exec(insert(["x'01'"]));
    await db.close();
    const { message } = await rejection(openDatabase(next, { path, driver, configure: withKey }), "SCHEMA_MISMATCH");
    expect(message).to.include("hand-written").and.not.include("fill");
  });

  it("leaves the record alone for a declaration that reads the stored value", async () => {
    const file = await seeded(schemaOf(OTHERS.date), insert([5000]));
    await open(file, 1, schemaOf(OTHERS.integer));
    expect(recordOf(file)).to.deep.equal(schemaOf(OTHERS.date));
    await open(file, 1, schemaOf(OTHERS.date));
  });

  it("invents no key for a NULL", async () => {
    const [table] = schemaOf(OTHERS.integer).tables;
    const withKey = (key) => ({
      tables: [
        {
          ...table,
          autoIncrement: false,
          primaryKey: [key],
          columns: table.columns.map((each) => ({ ...each, notNull: each.name === "id" || key === "x" })),
        },
      ],
      ftsTables: [],
      views: [],
    });
    const [old, next] = [withKey("id"), withKey("x")];
    const file = await seeded(old, insert([7, "NULL"]));
    const filling = (x) => ({ autoMigrations: [step(old, next, { fill: { t: { x } } })] });
    for (const options of [{ autoUpgrade: true }, filling("x")]) {
      const { message } = await assertRefused("MIGRATION_FAILED", file, 2, next, options);
      expect(message).to.include("t.x becomes the primary key, but is NULL in 1 row");
    }
    await open(file, 2, next, filling("coalesce(x, -id)"));
    expect(raw(file, "SELECT x FROM t ORDER BY id")).to.deep.equal([[7], [-2]]);
  });
});

describe("a recorded meaning", () => {
  let declared;
  before(async function () {
    this.timeout(120_000);
    declared = await schemas();
  });

  it("survives an export, and is no part of the fingerprint", () => {
    for (const declaration of [OTHERS.odd, ...Object.values(CASES).map(({ after }) => after)]) {
      const { schema } = declared(declaration);
      expect(parseSchemaFile(printSchemaFile(schema))).to.deep.equal({ schema });
      expect(fingerprintOf(schema)).to.equal(fingerprintOf(withoutMeanings(schema)));
    }
  });

  it("decides whether older code can use a file", () => {
    const isCompatible = ([, { before, after }]) => !incompatibilityOf(declared(before).schema, declared(after).schema);
    expect(
      Object.entries(CASES)
        .filter(isCompatible)
        .map(([name]) => name),
    ).to.deep.equal([
      "a member at the end",
      "a renamed member",
      "members that are stored by name, and move",
      "JSON that gains an optional part",
      "an enum that gives the keys of JSON, and gains a last member",
    ]);
  });
});
