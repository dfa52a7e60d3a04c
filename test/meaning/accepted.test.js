// A false error is as bad as a missed one. All of this compiles under strict, and gives what JavaScript would.

import { expect } from "chai";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { compileMethods, FUTURE, openTasks, PAST, PREFS } from "./support.js";

const NOW_IN = {
  due: [
    "unixepoch() * 1000",
    "1000 * unixepoch('now')",
    "unixepoch('subsec') * 1000",
    "CAST(unixepoch('subsec') * 1e3 AS INTEGER)",
    "strftime('%s', 'now') * 1000",
    "CAST(strftime('%s', 'now') AS INTEGER) * 1000",
    "strftime('%s', 'now') || '000'",
    "strftime('%s000', 'now')",
    "strftime('%s', 'now') * 1000 + substr(strftime('%f', 'now'), 4)",
    "strftime('%s', 'now') || substr(strftime('%f', 'now'), 4)",
    "(strftime('%s', 'now') - strftime('%S', 'now') + strftime('%f', 'now')) * 1000",
    "(julianday('now') - 2440587.5) * 86400000",
    "round((julianday('now') - 2440587.5) * 24 * 60 * 60 * 1000)",
    "julianday('now') * 86400000 - 210866760000000",
    "(julianday('now') - julianday('1970-01-01')) * 86400000.0",
    "unixepoch() / 0.001",
    "(unixepoch() - 30 * 86400) * 1000",
    "unixepoch() * 1000 - 7 * 24 * 3600000",
    "unixepoch() / 86400 * 86400000",
    "(SELECT unixepoch()) * 1000",
    "unixepoch(CURRENT_TIMESTAMP, 'start of day') * 1000",
    "(unixepoch() + unixepoch('now', 'localtime') - unixepoch()) * 1000",
    "coalesce(seen, unixepoch() * 1000)",
    "(unixepoch() * 1000 + unixepoch() * 1000) / 2",
  ],
  sent: [
    "unixepoch()",
    "strftime('%s', 'now')",
    "strftime('%s') - 60",
    "(julianday() - 2440587.5) * 86400",
    "unixepoch() * 1000 / 1000",
  ],
  made: [
    "datetime()",
    "CURRENT_TIMESTAMP",
    "CURRENT_DATE",
    "date('now', '-1 day')",
    "datetime(unixepoch(), 'unixepoch')",
    "datetime(unixepoch(), 'auto')",
    "datetime(julianday('now') - 7)",
    "strftime('%Y-%m-%d %H:%M:%f', 'now')",
    "strftime('%Y-%m-01', 'now')",
    "date('now') || ' 00:00:00'",
  ],
};

const where = (condition, gives, parameters = "", ...args) => ({
  sql: `SELECT id FROM t WHERE ${condition} ORDER BY id`,
  signature: `(${parameters}): Promise<number[]>`,
  args,
  gives,
});
const select = (columns, type, gives, rest = "FROM t ORDER BY id") => ({
  sql: `SELECT ${columns} ${rest}`,
  signature: `(): Promise<${type}>`,
  gives,
});
const update = (assignment, property, gives, parameters = "", ...args) => ({
  sql: `UPDATE t SET ${assignment}${assignment.includes("WHERE") ? "" : " WHERE id = 1"}`,
  signature: `(${parameters}): Promise<void>`,
  args,
  property,
  gives,
});

const NOON = new Date("2020-05-01T12:00:00Z");
const LATER = new Date(PAST.getTime() + 60_000);

const times = [
  ...Object.entries(NOW_IN).flatMap(([column, ways]) => ways.map((now) => where(`${column} > ${now}`, [2]))),
  ...Object.entries(NOW_IN).flatMap(([column, ways]) =>
    ways.map((now) => ({ ...update(`${column} = ${now}`, column), isRecent: true })),
  ),
  where(
    "date(due / 1000, 'unixepoch') = date(made) AND datetime(sent, 'unixepoch', 'utc', 'localtime') = made",
    [1, 2],
  ),
  where("due / 86400000.0 + 2440587.5 > julianday('now')", [2]),
  where("date(due / 86400000.0 + julianday('1970-01-01')) = date(made)", [1, 2]),
  where("due / 1000 = sent AND due / 3600000 = sent / 3600 AND 2 * due - due = due", [1, 2]),
  where("due - due % 86400000 = unixepoch(date(made)) * 1000", [1, 2]),
  where("unixepoch() * 1000 - due > 2592000000 AND due <> 0 AND due < 9999999999999", [1]),
  where("strftime('%Y', made) - strftime('%Y', 'now') > 0 AND strftime('%w', made) + 0 BETWEEN 0 AND 6", [2]),
  where("CAST(strftime('%Y', made) AS INTEGER) = 2020 AND strftime('%m', made) = '05' AND time(made) > '09:00'", [1]),
  where("made BETWEEN '2020' AND '2020-06' AND made >= '2020-05-01' AND made LIKE '2020-%'", [1]),
  where("substr(made, 1, 4) + 0 = 2020 AND substr(made, 1, 10) = date(made)", [1]),
  where("date(price / 1000, 'unixepoch') = '1970-01-01' AND price / 1000 < unixepoch()", [1, 2]),
  where("date(made) = :day", [1], "day: Date", NOON),
  where("date(due / 1000, 'unixepoch') IN (:days)", [1], "days: Date[]", [NOON]),
  where("date(made) BETWEEN :day AND :day", [1], "day: Readonly<Date>", NOON),
  where("date(made) = date(:day)", [1], "day: Date", NOON),
  where("due / 1000 = :at", [1], "at: Date", PAST),
  where("sent = :at / 1000", [1], "at: Date", PAST),
  where("sent = :at - 60", [1], "at: Date", LATER),
  where(":at - sent = 60 AND :at - due = 60000", [1], "at: Date", LATER),
  where("sent + :a - :b = sent + 60 AND sent + (:a - :b) = sent + 60", [1, 2], "a: Date, b: Date", LATER, PAST),
  where("sent = coalesce(:at, unixepoch())", [1], "at: Date | null", PAST),
  where("strftime('%Y-%m-%dT%H:%M:%fZ', made) = :at", [1], "at: Date", PAST),
  where("(:at IS NULL OR unixepoch(made) > :at)", [2], "at?: Date", PAST),
  where("due > unixepoch('now', :shift) * 1000", [2], "shift: string", "-1 day"),
  select("due / 1000", "Date[]", [PAST, FUTURE]),
  select("sent * 1000", "Date[]", [PAST, FUTURE]),
  select("avg(sent)", "Date | null", PAST, "FROM t WHERE id = 1"),
  select("date(made)", "Date", new Date("2020-05-01")),
  select("coalesce(seen, sent * 1000)", "Date[]", [PAST, FUTURE]),
  select("(sent + sent) / 2", "Date[]", [PAST, FUTURE]),
  select("due - sent * 1000", "number[]", [0, 0]),
  select("coalesce(seen, 'never')", "(number | string)[]", ["never", "never"]),
  {
    sql: "SELECT id FROM t ORDER BY CASE :by WHEN 1 THEN due WHEN 2 THEN made ELSE sent END DESC",
    signature: "(by: number): Promise<number[]>",
    args: [2],
    gives: [2, 1],
  },
  select(
    "count(*)",
    "number",
    3,
    "FROM (WITH RECURSIVE d (x) AS (SELECT date(made) FROM t WHERE id = 1 UNION ALL SELECT date(x, '+1 day') FROM d WHERE x < '2020-05-03') SELECT x FROM d)",
  ),
];

const members = [
  update("status = CASE status WHEN 'open' THEN 'done' WHEN 'done' THEN 'open' END", "status", "done"),
  select("CASE level WHEN 'Low' THEN 1 WHEN 'Medium' THEN 2 WHEN 'High' THEN 3 END", "number[]", [1, 3]),
  select("access & 2", "boolean[]", [true, true]),
  select("access & 4", "Access[]", [0, 0]),
  where("access & 2 = :wanted", [1, 2], "wanted: Access", 2),
  update("flag = access & 1", "flag", true),
  update("access = access & 1 | 4", "access", 5),
  update("access = 1 | 4", "access", 5),
  update("priority = -priority + 2", "priority", 2),
  where("flag = '1' AND flag = TRUE AND flag IS TRUE AND flag > 0 AND priority = '2' AND priority IS NOT FALSE", [2]),
  where("priority >= 1 AND priority < 10 AND status > 'a' AND level IN ('High', 'Low')", [2]),
  where("coalesce((SELECT state FROM ban), 'none') = 'none' AND status = 'OPEN' COLLATE NOCASE", [1]),
  where("NOT EXISTS (SELECT 1 FROM ban WHERE state = 'OPEN' AND taskId = id)", [1, 2]),
  where("title <> 5 AND id = '1' AND userId = id AND id = substr(title, 2)", [1]),
  where("access & 2 AND access & :mask = :mask", [1, 2], "mask: Access", 3),
  where("(parentId = :p OR :p IS NULL)", [1, 2], "p: number | null", null),
  where("id = :id", [], "id: number | null", null),
  where("userId = :user", [1], "user: number", 1),
  where("stock / 2 = 2 AND id / 2 = 0 AND CAST(price / 2 AS INTEGER) = 2 AND price / 2.0 = 2.5", [1]),
  select("status", '"open"[]', ["open"], "FROM t WHERE status = 'open'"),
  select("status", '"done"[]', ["done"], "FROM t WHERE status NOT IN ('open')"),
  select("priority", "(Priority.Medium | Priority.High)[]", [2], "FROM t WHERE priority > 0"),
  select("title", '("t1" | "t2")[]', ["t1", "t2"], "FROM t WHERE title = 't1' OR title = 't2'"),
  select("iif(flag, status, 'none')", '(Status | "none")[]', ["none", "done"]),
  select("access | 4", "Access[]", [7, 7]),
  select("sum(flag)", "number | null", 1, "FROM t"),
  select("max(due) due", "{ due: Date | null }", { due: FUTURE }, "FROM t"),
  update("flag = NOT flag", "flag", true),
  update("flag = 1 - flag", "flag", true),
  update("flag = flag AND status = 'open'", "flag", false),
  update("priority = (priority + 1) % 3", "priority", 1),
  update("priority = priority + 1 WHERE priority < 2", "priority", 1),
  update("access = access & ~1 | :more", "access", 6, "more: Access", 4),
  update("big = big * 2 + :n", "big", 2n ** 61n + 3n, "n: bigint", 1n),
  update("big = round(price * 1.1)", "big", 6n),
  update("title = id * 2", "title", "2"),
  update("title = coalesce(note, 'none')", "title", "none"),
];

const changed = (changes) => ({ ...PREFS, ...changes });
const THIRD = 0.1 + 0.2;

const writtenJson = [
  update("prefs = json_set(prefs, '$.dark', :dark)", "prefs", changed({ dark: true }), "dark: boolean", true),
  update("prefs = json_set(prefs, '$.dark', NOT prefs ->> 'dark')", "prefs", changed({ dark: true })),
  update(
    "prefs = json_replace(prefs, '$.dark', 1, '$.size', :n)",
    "prefs",
    changed({ dark: true, size: THIRD }),
    "n: number",
    THIRD,
  ),
  update("prefs = json_set(prefs, '$.dark', coalesce(:dark, flag))", "prefs", PREFS, "dark?: boolean"),
  update("prefs = json_set(prefs, '$.size', flag)", "prefs", changed({ size: 0 })),
  update("prefs = json_set(prefs, '$.tags', :tags)", "prefs", changed({ tags: ["x"] }), "tags: string[]", ["x"]),
  update(
    "prefs = json_insert(prefs, '$.tags[#]', :tag)",
    "prefs",
    changed({ tags: ["a", "[1]"] }),
    "tag: string",
    "[1]",
  ),
  update("prefs = json_set(prefs, '$.box', prefs ->> 'box')", "prefs", PREFS),
  update(
    "prefs = json_set(prefs, '$.box', json(:text))",
    "prefs",
    changed({ box: { x: 2, y: 3 } }),
    "text: string",
    '{"x":2,"y":3}',
  ),
  update(
    "prefs = json_set(prefs, '$.tags', (SELECT json_group_array(title) FROM t))",
    "prefs",
    changed({ tags: ["t1", "t2"] }),
  ),
  update(
    "prefs = json_patch(prefs, :p)",
    "prefs",
    changed({ dark: true }),
    "p: Partial<Pick<Prefs, 'dark' | 'size'>>",
    { dark: true },
  ),
  update("prefs = json_patch(prefs, :p)", "prefs", changed({ size: 3 }), "p: string", '{"size":3}'),
  update(
    "prefs = json_patch(prefs, json_object('dark', :dark, 'nick', NULL))",
    "prefs",
    changed({ dark: true }),
    "dark: boolean",
    true,
  ),
  update(
    "prefs = json_object('dark', flag, 'size', 12, 'theme', 'light', 'tags', json_array('a'), 'box', :box)",
    "prefs",
    PREFS,
    "box: Prefs['box']",
    PREFS.box,
  ),
  where(
    "prefs ->> 'dark' = :dark AND prefs ->> '$.box.x' = 1 AND prefs -> 'theme' = '\"light\"'",
    [1, 2],
    "dark: boolean",
    false,
  ),
  select("prefs ->> 'dark'", "boolean[]", [false, false]),
  select("prefs -> 'dark'", "boolean[]", [false, false]),
  select("prefs -> 'box'", "Prefs['box'][]", [PREFS.box, PREFS.box]),
  select("json_extract(prefs, '$.tags') AS tags", "{ tags: string[] }", { tags: ["a"] }),
  select("prefs -> 'theme'", "string", '"light"'),
];

const methods = [...times, ...members, ...writtenJson];
const plainValues = [
  update("made = :text", "made", undefined, "text: string", "soon"),
  update("prefs = :text", "prefs", undefined, "text: string", "{"),
  update("big = :n", "big", undefined, "n: number", 1.5),
  update("flag = :n", "flag", undefined, "n: number", 0.5),
  update("access = :access", "access", undefined, "access: Access", 8),
];

let compiled;

forEachDriver("a query that is right about its values", (driver) => {
  let db;
  beforeEach(
    async () => (db = await openTasks(await (compiled ??= compileMethods([...methods, ...plainValues])), driver)),
  );
  afterEach(() => db?.close());

  methods.forEach(({ sql, args = [], property, gives, isRecent }, index) =>
    it(sql, async () => {
      const result = await db.dao[`m${index}`](...args);
      const value = property ? (await db.tasks.find(1))[property] : result;
      if (isRecent) expect(value.getTime()).to.be.closeTo(Date.now(), 32 * 86_400_000);
      else expect(value).to.deep.equal(gives);
    }),
  );

  plainValues.forEach(({ sql, args }, index) =>
    it(`refuses a stored value that could not be read: ${sql}`, async () => {
      await rejection(db.dao[`m${methods.length + index}`](...args), "BAD_VALUE");
      expect(await db.tasks.all()).to.have.length(2);
    }),
  );
});
