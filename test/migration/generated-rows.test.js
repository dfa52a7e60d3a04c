import { expect } from "chai";
import { join } from "node:path";
import { testAllMigrations } from "ts-room/testing";
import { rejection } from "../support/errors.js";
import { manual } from "./support.js";
import { loadDatabases, projectOf, toFormat1 } from "./two-versions.js";

const stored = (form) => `/** @ColumnInfo({ storeAs: "${form}" }) */`;
const priority = (members) => `enum Priority { ${members} } --- x: Priority;`;
const STATUS = 'x: "open" | "done";';
const EVERYTHING = `enum Color { Red = 5, Green, Blue } enum Bits { A = 4, B = 16 } ---
  color: Color; ${stored("name")} named: Color; ${stored("flags")} bits: Bits; done: boolean; big: bigint;
  at: Date; ${stored("seconds")} s: Date; ${stored("text")} text: Date | null; ${stored("iso")} iso: Date;
  ${stored("date")} day: Date; link: URL; bytes: Uint8Array; either: string | number;
  /** @ColumnInfo({ unique: true }) */ side: "left" | "right";
  /** @Json */ json: { tags: Color[]; pair: [string, boolean]; note?: string; by: Record<string, number | null> };
  /** @Embedded */ place: { city: string; kind: "home" | "work"; floor: number | null } | null;
  /** @Encrypted */ secret: Date; /** @Encrypted */ hidden: Color | null; /** @Encrypted */ vast: bigint;`;
const MANY = 'x: "a" | "b" | "c" | "d" | "e" | null;';
const byHand = (script) => ({ byHand: true, migrations: [manual(1, 2, script)] });
const after = (script) => ({ migrations: [{ from: 1, to: 2, after: (db) => db.exec(script) }] });
const adding = (value) => byHand(`ALTER TABLE t ADD x INTEGER; UPDATE t SET x = ${value}`);
const asText = (value) =>
  byHand(`ALTER TABLE t RENAME x TO o; ALTER TABLE t ADD x TEXT; UPDATE t SET x = ${value}; ALTER TABLE t DROP o`);
const [DATE, TEXT_DATE] = ["x: Date | null;", `${stored("text")} x: Date | null;`];
const format1 = true;

/** What is tried, the properties before and after, the step, and a part of the message if it must fail. */
const CASES = [
  ["every meaning", EVERYTHING, EVERYTHING, byHand("")],
  ["every meaning, unrecorded", EVERYTHING, EVERYTHING, { ...byHand(""), format1 }],
  ["a time in a new column", "", DATE, adding("unixepoch() * 1000")],
  ["text in a new column of times", "", DATE, adding("CURRENT_TIMESTAMP"), "t.x"],
  [
    "the same, unrecorded",
    "y: boolean;",
    `y: boolean; ${DATE}`,
    { ...adding("'soon'"), format1 },
    "t.x cannot be read",
  ],
  ["a converted time", DATE, TEXT_DATE, asText("datetime(o / 1000, 'unixepoch')")],
  ["times that become NULL", DATE, TEXT_DATE, asText("datetime(o, 'unixepoch')"), "times are gone"],
  ["a unit that is not converted", DATE, `${stored("seconds")} ${DATE}`, byHand(""), "other times"],
  ["moved members", priority("A, B"), priority("A, N, B"), byHand("UPDATE t SET x = x * 2")],
  ["the same, unrecorded", priority("A, B"), priority("A, N, B"), { ...byHand("UPDATE t SET x = x * 2"), format1 }],
  ["the same by a fill, unrecorded", priority("A, B"), priority("A, N, B"), { fill: { x: "x * 2" }, format1 }],
  ["moved members that are not converted", priority("A, B"), priority("A, N, B"), byHand(""), "as they were"],
  ["the last of many members is lost", MANY, MANY.replace(' | "e"', ""), {}, "t.x"],
  ["it is replaced by an after step", MANY, MANY.replace(' | "e"', ""), after("UPDATE t SET x = 'a' WHERE x = 'e'")],
  ["an after step that deletes", STATUS, STATUS, after("DELETE FROM t WHERE id = 1"), "left 2 of 3"],
  ["a string that was a union all along", "x: string;", STATUS, {}],
  ["a number that was a boolean all along", "x: number;", "x: boolean;", {}],
  ["a number that becomes a Date", "x: number;", "x: Date;", {}, "1970"],
  [
    "a union that is renamed, unrecorded",
    STATUS,
    'y: "open" | "done";',
    { ...byHand("ALTER TABLE t RENAME x TO y"), format1 },
  ],
  [
    "JSON that gains a part",
    "/** @Json */ x: { a: string };",
    "/** @Json */ x: { a: string; b: number };",
    byHand(""),
    "t.x",
  ],
  ["what a converter rejects", "x: URL;", "x: URL;", byHand("UPDATE t SET x = 'nowhere'"), "fromColumn"],
  [
    "a damaged secret",
    "/** @Encrypted */ x: string;",
    "/** @Encrypted */ x: string;",
    byHand("UPDATE t SET x = x'00'"),
    "t.x",
  ],
];

describe("testAllMigrations, on compiled databases", () => {
  let databases, schemaLocation;
  before(async () => {
    const first = projectOf(CASES.map(([, properties]) => ({ properties })));
    await loadDatabases(first);
    CASES.forEach(([, , , step], at) => step.format1 && toFormat1(first, at));
    const second = projectOf(
      CASES.map(([, , properties, step]) => ({ properties, version: 2, ...step })),
      first,
    );
    databases = await loadDatabases(second);
    schemaLocation = join(second, "schemas");
  });

  CASES.forEach(([title, , , { migrations }, said], at) => {
    it(`${said ? "rejects" : "accepts"}: ${title}`, async () => {
      const testing = testAllMigrations(databases[at], { schemaLocation, migrations });
      if (said) expect((await rejection(testing, "MIGRATION_FAILED")).message).to.include(said);
      else expect(await testing).to.deep.equal([1]);
    });
  });

  it("generates rows that the entity reads", async () => {
    let rows;
    const check = async (db) => void (rows = await db.rows.where({ id: 1 }).all());
    await testAllMigrations(databases[0], { schemaLocation, migrations: CASES[0][3].migrations, check });
    expect(rows[0]).to.deep.include({ color: 5, named: 5, bits: 4, done: true, big: 1n, hidden: 5, vast: 1n });
    expect(rows[0].json).to.deep.equal({ tags: [5], pair: ["text 1", true], note: "text 1", by: rows[0].json.by });
    expect([rows[0].link.host, rows[0].secret.getUTCFullYear(), rows[0].place.city]).to.deep.equal([
      "example.com",
      2020,
      "text 1",
    ]);
  });
});
