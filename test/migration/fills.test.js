import { expect } from "chai";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Room } from "ts-room";
import { projectRoot } from "../support/files.js";
import { buildProject, runNode } from "../support/program.js";
import { newFile } from "./support.js";
import { diagnoseDatabases, exportOf, loadDatabases, projectOf, toFormat1 } from "./two-versions.js";

const stored = (form) => `/** @ColumnInfo({ storeAs: "${form}" }) */`;
const UNIQUE = "/** @ColumnInfo({ unique: true }) */";
const priority = (members, more = "") => `enum Priority { ${members} } --- ${more} x: Priority;`;
const flags = (members) => priority(members, stored("flags"));
const STATUS = 'x: "open" | "done";';
const FORMAT_1 = { format1: true };

/** The properties before and after, the fill, and the diagnostic with a part of its message. */
const STEPS = [
  ["", "x: Date;", { x: "unixepoch()" }, "WRONG_TIME_UNIT", 'fill: { t: { x: "unixepoch() * 1000" } }'],
  ["", "x: Date;", { x: "CURRENT_TIMESTAMP" }, "WRONG_TIME_UNIT", "unixepoch() * 1000"],
  ["", "x: Date;", { x: "unixepoch()" }, "WRONG_TIME_UNIT", "* 1000", FORMAT_1],
  ["", "x: Date;", { x: "''" }, "UNREADABLE_VALUE"],
  ["", STATUS, { x: "'opne'" }, "UNREADABLE_VALUE", `x: "'open'"`],
  ["", "x: boolean;", { x: "'true'" }, "UNREADABLE_VALUE", 'x: "1"'],
  ["", "/** @Json */ x: string[];", { x: "''" }, "UNREADABLE_VALUE"],
  ["", "x: string;", { x: "NULL" }, "NULL_FILL"],
  ["x: string | null;", "x: string;", { x: "upper(x)" }, "NULLABLE_ASSIGNMENT", "coalesce(upper(x)"],
  ["x: Date;", `${stored("text")} x: Date;`, { x: "datetime(x, 'unixepoch')" }, "WRONG_TIME_UNIT", "x / 1000"],
  ["x: Date;", "x: Date; y: string | null;", { y: "date(x, 'unixepoch')" }, "WRONG_TIME_UNIT", "x / 1000", FORMAT_1],
  ["x: Date;", `${stored("seconds")} x: Date;`, { x: "x" }, "WRONG_TIME_UNIT", "x / 1000"],
  [`${stored("seconds")} x: Date;`, "x: Date;", { x: "x" }, "WRONG_TIME_UNIT", "x * 1000", FORMAT_1],
  [priority("Low, High, Top"), priority("Low, Mid, High, Top"), { x: "iif(x = 1, 2, x)" }, "MIXED_TYPES"],
  ['x: "open" | "done" | "gone";', STATUS, { x: "x" }, "UNCHECKED_VALUE"],

  [priority("Low, High"), priority("Low, Mid, High"), undefined, "MOVED_MEMBER", "CASE x WHEN 1 THEN 2 ELSE x END"],
  ["x: number;", "x: Date;", undefined, "MEANING_CHANGED", 'x: "x * 1000"'],
  ["x: Date;", "x: string;", undefined, "MEANING_CHANGED", "strftime"],
  ['x: "open" | "done" | "gone";', STATUS, undefined, "MEANING_CHANGED", "'gone'"],
  ["/** @Json */ x: { a: string };", "/** @Json */ x: { a: string; b: number };", undefined, "MEANING_CHANGED"],
  [
    "/** @Embedded */ x: { a: string } | null;",
    "/** @Embedded */ x: { a: string; b: string } | null;",
    undefined,
    "MEANING_CHANGED",
    "required part of x",
  ],
  ["x: number;", `${stored("seconds")} x: Date;`, undefined, "STORED_FORM_CHANGED", 'x: "x"'],
  [priority("Low, High"), priority("Low, High", stored("name")), undefined, "STORED_FORM_CHANGED", "THEN 'High'"],

  ["", "x: Date;", { x: "unixepoch() * 1000" }],
  ["", "x: Date;", { x: "0" }],
  ["", "x: Date;", { x: "CAST(strftime('%s', 'now') AS INTEGER) * 1000" }],
  ["", `${stored("text")} x: Date;`, { x: "CURRENT_TIMESTAMP" }],
  ["", "x: string | null;", { x: "NULL" }],
  ["x: number;", "x: Date;", { x: "1000 * x" }],
  ["x: number;", "x: number; y: number;", { y: "x / 60" }],
  ["x: number;", "x: boolean;", { x: "x > 0" }],
  ["x: boolean;", STATUS, { x: "CASE WHEN x THEN 'done' ELSE 'open' END" }],
  ["x: Date;", `${stored("text")} x: Date;`, { x: "datetime(x / 1000, 'unixepoch')" }],
  ["x: number;", `${stored("text")} x: Date;`, { x: "datetime(x, 'unixepoch')" }, undefined, undefined, FORMAT_1],
  ["x: Date;", `${stored("seconds")} x: Date;`, { x: "x / 1000" }, undefined, undefined, FORMAT_1],
  [priority("A, B", stored("name")), priority("A, B"), { x: "iif(x = 'B', 1, 0)" }, undefined, undefined, FORMAT_1],
  [priority("Low, High"), priority("Low, Mid, High"), { x: "x * 2" }],
  [priority("Low, High"), priority("Low, Mid, High"), { x: "CASE x WHEN 0 THEN 0 WHEN 1 THEN 2 END" }],
  [priority("Low, High"), priority("Low, Mid, High"), { x: "CASE WHEN x = 1 THEN 2 ELSE x END" }],
  [priority("Low, High"), priority("Low, Mid, High"), undefined, undefined, undefined, FORMAT_1],
  [priority("Low, High"), priority("Low, High, Top")],
  ['x: "open" | "done" | "gone";', STATUS, { x: "replace(x, 'gone', 'done')" }],
  ['x: "open" | "gone" | null;', STATUS, { x: "CASE WHEN x = 'open' THEN x ELSE 'done' END" }],
  ["x: string;", "/** @Json */ x: string[];", { x: "json_array(x)" }],
  ["/** @Json */ x: { a: string };", "/** @Json */ x: { a: string; b: number };", { x: "json_set(x, '$.b', 0)" }],
  ["/** @Json */ x: { a: string };", "/** @Json */ x: { b: string };", { x: "json_object('b', x ->> '$.a')" }],
  ["/** @Json */ x: { a: string };", "x: string;", { x: "x ->> '$.a'" }],
  ["/** @Json */ x: { a: string };", "/** @Json */ x: { a: number };", { x: "json_set(x, '$.a', length(x ->> 'a'))" }],
  [
    "/** @Json */ x: { a: string };",
    "/** @Json */ x: { b: string };",
    { x: "json_remove(json_set(x, '$.b', x ->> '$.a'), '$.a')" },
  ],
  ["x: string;", "x: string; y: string;", { y: "(SELECT max(o.x) FROM t AS o WHERE o.id <= t.id)" }],
  ["", "x: Date;", { x: "unixepoch()" }, undefined, undefined, { suppressed: "WRONG_TIME_UNIT" }],
  ["", "x: string;", { x: "NULL" }, undefined, undefined, { suppressed: "NULL_FILL" }],
  [priority("A, B"), priority("B, A"), undefined, undefined, undefined, { suppressed: "MOVED_MEMBER" }],
];

describe("the meanings in an automatic step", () => {
  let diagnosticsOf;
  before(async () => {
    const first = projectOf(STEPS.map(([properties]) => ({ properties })));
    await loadDatabases(first);
    STEPS.forEach((step, at) => step[5]?.format1 && toFormat1(first, at));
    const next = STEPS.map(([, properties, fill, , , more]) => ({ properties, fill, version: 2, ...more }));
    diagnosticsOf = diagnoseDatabases(projectOf(next, first));
  });

  STEPS.forEach(([before, after, fill, name, said = "", more], at) => {
    it(`${name ?? "accepts"}: ${before} to ${after} ${JSON.stringify({ ...fill, ...more })}`, () => {
      const found = diagnosticsOf(at);
      const messages = found.map(({ message }) => message).join("\n");
      expect(
        found.map((each) => each.name),
        messages,
      ).to.deep.equal(name ? [name] : []);
      expect(messages).to.include(said);
    });
  });
});

describe("the fill that a message prints", () => {
  const at = new Date(1_700_000_000_000);
  const isDate = (value) => value instanceof Date;
  /** The properties before and after, the values before, and the values after or a test for each. */
  const CHANGES = [
    [priority("Low, High"), priority("Low, Mid, High"), [0, 1], [0, 2]],
    [flags("A = 1, B = 2"), flags("A = 1, N = 2, B = 4"), [1, 3], [1, 5]],
    [priority("Low, High"), priority("Low, High", stored("name")), [0, 1], [0, 1]],
    ["x: number;", "x: Date;", [1_700_000_000], [at]],
    ["x: Date;", `${stored("iso")} x: Date;`, [at], [at]],
    ["x: Date;", "x: string;", [at], [at.toISOString()]],
    ["", `${UNIQUE} x: string;`, [0, 0], (value) => value !== ""],
    ["", `${UNIQUE} x: number;`, [0, 0], [1, 2]],
    ["", `${UNIQUE} x: Date;`, [0, 0], isDate],
    ["x: number | null;", `${UNIQUE} x: number;`, [null, 1, null], [2, 1, 4]],
    ["", "x: Date;", [0], isDate],
    ["", `${stored("iso")} x: Date;`, [0], isDate],
    ["", priority("Low = 3, High"), [0], [3]],
    ['x: "done" | "open" | null;', STATUS, ["open", null], (value) => ["open", "done"].includes(value)],
    ["", "/** @Json */ x: { a: string[]; b?: number };", [0], [{ a: [] }]],
    ["", '/** @ForeignKey({ references: "t" }) */ x: number;', [0, 0], [1, 1]],
  ];
  let olds, news, diagnosticsOf;
  before(async () => {
    const first = projectOf(CHANGES.map(([properties]) => ({ properties })));
    olds = await loadDatabases(first);
    const unfilled = CHANGES.map(([, properties]) => ({ properties, version: 2 }));
    const refusalsOf = diagnoseDatabases(projectOf(unfilled, first));
    const hintFor = (index) =>
      JSON.parse(
        /fill: { t: { x: (".*") } }/.exec(refusalsOf(index)[0].message)?.[1] ??
          expect.fail(refusalsOf(index)[0].message),
      );
    const second = projectOf(
      unfilled.map((database, index) => ({ ...database, fill: { x: hintFor(index) } })),
      first,
    );
    diagnosticsOf = diagnoseDatabases(second);
    news = await loadDatabases(second);
  });

  CHANGES.forEach(([before, after, values, expected], index) => {
    it(`compiles and works: ${before} to ${after}`, async () => {
      expect(diagnosticsOf(index).map(({ message }) => message)).to.deep.equal([]);
      const file = newFile();
      const old = await Room.databaseBuilder(olds[index], file).build();
      for (const x of values) await old.rows.save(before ? { x } : {});
      await old.close();
      const db = await Room.databaseBuilder(news[index], file).build();
      const read = (await db.rows.all()).toSorted((left, right) => left.id - right.id).map(({ x }) => x);
      await db.close();
      if (Array.isArray(expected)) expect(read).to.deep.equal(expected);
      else expect(read.filter(expected)).to.have.length(values.length);
    });
  });
});

describe("a change of meaning without a new version", () => {
  const json = (type) => `/** @Json */ x: ${type};`;
  const meaningIn = (folder, at) => exportOf(folder, at).tables[0].columns[1].meaning;
  /** Three states of version 1, and the diagnostics of the second and of the third. */
  const HISTORIES = [
    [priority("A, B"), priority("A, B, C"), priority("A, B, N, C"), [], ["MOVED_MEMBER"]],
    [priority("A, B"), "x: number;", priority("B, A"), [], ["MOVED_MEMBER"]],
    [priority("A, B"), priority("A, C = 2"), priority("A, C"), ["MEANING_CHANGED"], ["MOVED_MEMBER"]],
    ["x: Date;", "x: number;", "x: Date;", [], []],
    ["x: number;", "x: Date;", "x: Date;", ["MEANING_CHANGED"], ["MEANING_CHANGED"]],
    [
      json("{ a: string; b: string }"),
      json("{ a: string }"),
      json("{ a: string; b?: number }"),
      [],
      ["MEANING_CHANGED"],
    ],
    [STATUS, "x: string;", STATUS, [], ["MEANING_CHANGED"]],
  ];
  const state = (step, earlier) =>
    projectOf(
      HISTORIES.map((history) => ({ properties: history[step] })),
      earlier,
    );
  let second, inSecond, inThird;
  before(async () => {
    const first = state(0);
    await loadDatabases(first);
    second = state(1, first);
    inSecond = diagnoseDatabases(second);
    expect(buildProject(second).errors).to.deep.equal([]);
    inThird = diagnoseDatabases(state(2, second));
  });

  HISTORIES.forEach((history, at) => {
    it(`is held against every earlier state: ${history.slice(0, 3).join(" then ")}`, () => {
      const names = [inSecond, inThird].map((diagnosticsOf) => diagnosticsOf(at).map(({ name }) => name));
      expect(names).to.deep.equal(history.slice(3));
    });
  });

  it("records meanings in an export of format 1, which generate --check accepts too", () => {
    const folder = projectOf([{ properties: STATUS }]);
    const { bin } = JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8"));
    const run = (...args) => runNode(folder, [join(projectRoot, bin["ts-room"]), ...args]).status;
    expect(run("generate")).to.equal(0);
    toFormat1(folder, 0);
    expect([run("generate", "--check"), exportOf(folder, 0).format]).to.deep.equal([0, 1]);
    expect([run("generate"), meaningIn(folder, 0).kind]).to.deep.equal([0, "choice"]);
  });

  it("adds new members to the export, and prints the way to convert moved ones", () => {
    expect(meaningIn(second, 0).names).to.deep.equal(["A", "B", "C"]);
    expect(inThird(0)[0].message).to.include("ts-room bump").and.include('x: "CASE x WHEN 2 THEN 3 ELSE x END"');
  });
});
