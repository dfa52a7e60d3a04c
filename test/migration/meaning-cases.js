// Changes to one column `x`, each as two declarations, the stored values, and what must come of them.

const LOW_HIGH = "enum P { Low, High }";
const WITH_MEDIUM = "enum P { Low, Medium, High }";
const json = (type) => `/** @Json */\nx: ${type}`;
const stored = (form, type) => `/** @ColumnInfo({ storeAs: "${form}" }) */\nx: ${type}`;
const embedded = (type) => `/** @Embedded */\npart: ${type} | null`;

/**
 * `before` and `after` are a property, or a property and the types that it needs. `rows` are SQL values. `harmed` is
 * the number of rows that the error gives, `reads` what is read once the fill of the error has been applied, or with
 * no error at all. A change of `identity` needs a new version in any case. `trusted`: every value stays readable.
 */
export const CASES = {
  "a member in the middle of an enum": {
    before: ["x: P", LOW_HIGH],
    after: ["x: P", WITH_MEDIUM],
    rows: [0, 1, 1],
    harmed: 2,
    trusted: true,
    fill: "CASE x WHEN 1 THEN 2 ELSE x END",
    reads: [0, 2, 2],
  },
  "a member that moves and is unused": {
    before: ["x: P", LOW_HIGH],
    after: ["x: P", WITH_MEDIUM],
    rows: [0],
    reads: [0],
  },
  "a member at the end": {
    before: ["x: P", LOW_HIGH],
    after: ["x: P", "enum P { Low, High, Top }"],
    rows: [1],
    reads: [1],
  },
  "a renamed member": { before: ["x: P", LOW_HIGH], after: ["x: P", "enum P { Low, Top }"], rows: [1], reads: [1] },
  "a member whose place another takes": {
    before: ["x: P", WITH_MEDIUM],
    after: ["x: P", LOW_HIGH],
    rows: [0, 1],
    harmed: 1,
    trusted: true,
  },
  "members that are stored by name, and move": {
    before: [stored("name", "P"), LOW_HIGH],
    after: [stored("name", "P"), WITH_MEDIUM],
    rows: ["'High'"],
    reads: [2],
  },
  "a string enum whose value changes": {
    before: ["x: P", `enum P { A = "it's", B = "b" }`],
    after: ["x: P", `enum P { A = "a", B = "b" }`],
    rows: ["'it''s'", "'b'"],
    harmed: 1,
    reads: ["a", "b"],
  },
  "flags that move": {
    before: [stored("flags", "F"), "enum F { A = 1, B = 2, All = 3 }"],
    after: [stored("flags", "F"), "enum F { A = 1, N = 2, B = 4, All = 7 }"],
    rows: [1, 2, 3],
    harmed: 2,
    trusted: true,
    reads: [1, 4, 5],
  },
  "a flag in use that goes": {
    before: [stored("flags", "F"), "enum F { A = 1, B = 2, C = 4 }"],
    after: [stored("flags", "F"), "enum F { A = 1, B = 2 }"],
    rows: [3, 5],
    harmed: 1,
    reads: [3, 1],
  },
  "seconds that become a Date": {
    before: "x: number",
    after: "x: Date",
    identity: true,
    rows: [1700000000, 0],
    harmed: 1,
    trusted: true,
    fill: "x * 1000",
    reads: [new Date(1.7e12), new Date(0)],
  },
  "seconds in an INTEGER column that become a Date": {
    before: '/** @ColumnInfo({ type: "INTEGER" }) */\nx: number',
    after: "x: Date",
    rows: [1700000000],
    harmed: 1,
    trusted: true,
    reads: [new Date(1.7e12)],
  },
  "milliseconds that become a Date": {
    before: "x: number",
    after: "x: Date",
    identity: true,
    rows: [1.7e12],
    reads: [new Date(1.7e12)],
  },
  "a Date that becomes a string": {
    before: "x: Date | null",
    after: "x: string | null",
    identity: true,
    rows: [1700000000123, "NULL"],
    harmed: 1,
    trusted: true,
    reads: ["2023-11-14T22:13:20.123Z", null],
  },
  "an enum that becomes a string": {
    before: ["x: P", LOW_HIGH],
    after: "x: string",
    identity: true,
    rows: [1],
    harmed: 1,
    trusted: true,
    reads: ["High"],
  },
  "0 and 1 that become booleans": { before: "x: 0 | 1", after: "x: boolean", rows: [0, 1], reads: [false, true] },
  "a count that becomes a boolean": {
    before: '/** @ColumnInfo({ type: "INTEGER" }) */\nx: number',
    after: "x: boolean",
    rows: [0, 5],
    harmed: 1,
    trusted: true,
    reads: [false, true],
  },
  "a union that loses a member in use": {
    before: 'x: "a" | "b" | "c"',
    after: 'x: "a" | "b"',
    rows: ["'a'", "'c'", "'c'"],
    harmed: 2,
  },
  "a union that loses an unused member": {
    before: 'x: "a" | "b" | "c"',
    after: 'x: "a" | "b"',
    rows: ["'a'"],
    reads: ["a"],
  },
  "a union that loses a member, beside rows that never were readable": {
    before: 'x: "a" | "b" | "c"',
    after: 'x: "a" | "b" | "d"',
    rows: ["'d'", "'junk'", "'c'"],
    harmed: 1,
  },
  "rows that never were readable": { before: 'x: "a" | "b" | "c"', after: 'x: "a" | "b"', rows: ["'junk'"] },
  "a string that becomes a union, under NOCASE": {
    before: '/** @ColumnInfo({ collate: "NOCASE" }) */\nx: string',
    after: '/** @ColumnInfo({ collate: "NOCASE" }) */\nx: "a" | "b"',
    rows: ["'a'", "'A'"],
    harmed: 1,
  },
  "a fraction that becomes a bigint": {
    before: "x: number",
    after: "x: bigint",
    identity: true,
    rows: [1, 1.5],
    harmed: 1,
  },
  "JSON that gains a required part": {
    before: json("{ a: number; b?: string }"),
    after: json("{ a: number; b: string }"),
    rows: [`'{"a":1}'`, `'{"a":1,"b":""}'`, "'not JSON'"],
    harmed: 1,
  },
  "JSON that gains an optional part": {
    before: json("{ a: number }"),
    after: json("{ a: number; b?: string }"),
    rows: [`'{"a":1}'`],
    reads: [{ a: 1 }],
  },
  "JSON that gains a required part, deep in arrays and records": {
    before: json('{ "a b": Record<string, { c: number }[][]> }'),
    after: json('{ "a b": Record<string, { c: number; d: boolean | null }[][]> }'),
    rows: [`'{"a b":{"k":[[{"c":1}]]}}'`, `'{"a b":{"k":[[{"c":1,"d":null}],[]]}}'`, `'{"a b":{}}'`],
    harmed: 1,
  },
  "JSON that loses an arm of a union": {
    before: json('({ k: "a"; n: number } | { k: "b" } | { k: "c" } | [string, 1])[]'),
    after: json('({ k: "a"; n: number } | { k: "b" } | [string, 1])[]'),
    rows: [`'[{"k":"a","n":1},{"k":"b"},["s",1]]'`, `'[{"k":"c"}]'`],
    harmed: 1,
  },
  "an enum in JSON whose members move": {
    before: [json("{ p: P; q?: P }"), LOW_HIGH],
    after: [json("{ p: P; q?: P }"), WITH_MEDIUM],
    rows: [`'{"p":1}'`, `'{"p":0}'`],
    harmed: 1,
    trusted: true,
    reads: [{ p: 2 }, { p: 0 }],
  },
  "an enum that gives the keys of JSON, and whose members move": {
    before: [json("{ counts: Partial<Record<P, string>> }[]"), LOW_HIGH],
    after: [json("{ counts: Partial<Record<P, string>> }[]"), WITH_MEDIUM],
    rows: [`'[{"counts":{"0":"a"}},{"counts":{"1":"b"}}]'`, `'[{"counts":{"0":"a"}}]'`],
    harmed: 1,
    trusted: true,
  },
  "an enum that gives the keys of JSON, and gains a last member": {
    before: [json("Partial<Record<P, string>>"), LOW_HIGH],
    after: [json("Partial<Record<P, string>>"), "enum P { Low, High, Top }"],
    rows: [`'{"1":"b"}'`],
    reads: [{ 1: "b" }],
  },
  "an enum in a JSON array whose members move": {
    before: [json("P[]"), LOW_HIGH],
    after: [json("P[]"), WITH_MEDIUM],
    rows: ["'[0,1]'", "'[0]'"],
    harmed: 1,
    trusted: true,
  },
  "an enum in a tuple that becomes an array": {
    before: [json("[P, P]"), LOW_HIGH],
    after: [json("P[]"), WITH_MEDIUM],
    rows: ["'[0,1]'", "'[0,0]'"],
    harmed: 1,
    trusted: true,
    reads: [
      [0, 2],
      [0, 0],
    ],
  },
  "an enum in a record that becomes an object": {
    before: [json("Record<string, P>"), LOW_HIGH],
    after: [json("{ a?: P }"), WITH_MEDIUM],
    rows: [`'{"a":1}'`, "'{}'"],
    harmed: 1,
    trusted: true,
    reads: [{ a: 2 }, {}],
  },
  "an embedded object whose part becomes required": {
    before: embedded("{ x: string | null; y: string }"),
    after: embedded("{ x: string; y: string }"),
    columns: "x, y",
    rows: ["NULL, 'y'", "NULL, NULL", "'x', 'y'"],
    harmed: 1,
  },
  "an embedded object that gains a required part": {
    before: embedded("{ y: string }"),
    after: embedded("{ x: string; y: string }"),
    identity: true,
    columns: "y",
    rows: ["'y'", "NULL"],
    harmed: 1,
  },
};

/** The source of a module with one database, whose table `t` has the property. */
export function moduleFor(declaration, options = "{ version: 1 }") {
  const [property, types = ""] = [declaration].flat();
  return `import { RoomDatabase, type Table } from "ts-room";
${types}
/** @Entity({ tableName: "t" }) */
export interface T {
/** @PrimaryKey({ autoGenerate: true }) */
id: number;
${property};
}
/** @Database(${options}) */
export abstract class App extends RoomDatabase<[T]> {
  abstract readonly rows: Table<T>;
}`;
}
