import { expect } from "chai";
import { diagnoseMethods } from "./support.js";

const DECLARATIONS = "interface InJson<T> { /** @Json */ j: T }";

/** The SQL, its signature, and the severity and name of each diagnostic. */
const cases = [
  ["SELECT json(prefs) AS j FROM t", "(): Promise<InJson<Prefs & { more: number }>>", "warning DOUBTFUL_JSON"],
  ["SELECT json(prefs) AS j FROM t", "(): Promise<InJson<{ size: string }>>", "error JSON_MISMATCH"],
  [
    "SELECT json_set(prefs, '$.size', 'big') AS j FROM t",
    "(): Promise<InJson<{ size: string }>>",
    "warning DOUBTFUL_JSON",
  ],
  [
    "UPDATE t SET prefs = json_set(prefs, '$.box', json('{}'), '$.box.x', 1, '$.box.y', 2)",
    "(): Promise<void>",
    "warning DOUBTFUL_JSON",
  ],
  ["UPDATE t SET prefs = json_set(prefs, '$.nick', :at)", "(at: Date): Promise<void>", "error JSON_MISMATCH"],
  ["UPDATE t SET prefs = json_set(prefs, '$.size', :at)", "(at: Date): Promise<void>"],
  ["UPDATE t SET prefs = json_set(json_object('dark', flag), '$.size', 1)", "(): Promise<void>", "error JSON_MISMATCH"],
  ["SELECT :doc ->> 'v' AS v", "(doc: { v: string | number }): Promise<{ v: number | null }>"],
  [
    "SELECT :doc ->> 'kind' AS kind",
    '(doc: { kind: "a"; x: number } | { kind: "b" }): Promise<{ kind: "a" | null }>',
    "warning NARROW_RESULT",
  ],
  [
    "SELECT :doc ->> 'risk' AS risk",
    "(doc: { risk: Risk.Low; x: number } | { risk: Risk.High }): Promise<{ risk: Risk.Low | null }>",
    "warning NARROW_RESULT",
  ],
  ["SELECT value FROM t, json_each(prefs, '$.tags')", "(): Promise<string[]>"],
  ["SELECT value FROM t, json_each(prefs -> 'tags')", "(): Promise<number[]>", "error RESULT_TYPE_MISMATCH"],
  ["SELECT value FROM t, json_each(prefs, '$.tgas')", "(): Promise<string[]>", "warning UNKNOWN_JSON_PATH"],
  ["SELECT value FROM t, json_each(prefs) WHERE key = 'size'", "(): Promise<number[]>"],
];

describe("JSON that is changed, or read as another type", () => {
  let found;
  before(() => {
    found = diagnoseMethods(
      cases.map(([sql, signature]) => ({ sql, signature })),
      DECLARATIONS,
    );
  });

  cases.forEach(([sql, signature, ...expected], index) =>
    it(`${sql} ${signature}`, () =>
      expect(found[index].map(({ severity, name }) => `${severity} ${name}`)).to.deep.equal(expected)),
  );
});
