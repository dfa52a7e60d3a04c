import { expect } from "chai";
import { forEachDriver } from "../support/drivers.js";
import { compileMethods, FUTURE, openTasks, PAST, PREFS } from "./support.js";

const DECLARATIONS = `
interface Wrapped { /** @Json */ item: { done: number; prefs: string } }
interface InJson<T> { /** @Json */ j: T }
class Card { constructor(readonly title: string, readonly flag: boolean) {} shout() { return this.title + "!"; } }
interface Named { /** @ColumnInfo({ name: "due_at" }) */ dueAt: Date; /** @Embedded({ prefix: "p_" }) */ parent: { id: number } | null }
type Event = { kind: "task"; due: Date } | { kind: "flag"; on: boolean };
type ByStatus = { status: "open"; flag: boolean } | { status: "done"; note: string };
`;

const ALL = "id userId title due sent made status priority level access flag big price cost prefs note".split(" ");
const object = (names) => `json_object(${names.map((name) => `'${name}', ${name}`).join(", ")})`;
const of = (sql, type, gives) => ({ sql: `SELECT ${sql}`, signature: `(): Promise<${type}>`, gives });
const FLAGS = [{ flag: false }, { flag: true }];

const cases = [
  of("json_group_array(json_object('flag', flag)) FROM t", "{ flag: boolean }[]", FLAGS),
  of("json_object('flag', flag) FROM t", "{ flag: boolean }[]", FLAGS),
  of(
    "json_object('flag', flag) AS o FROM t",
    "{ o: { flag: boolean } }[]",
    FLAGS.map((o) => ({ o })),
  ),
  of("json_group_array(json_object('flag', flag)) AS l FROM t", "{ l: { flag: boolean }[] }[]", [{ l: FLAGS }]),
  of("json_group_array(flag) FROM t", "boolean[]", [false, true]),
  of("json_group_array(due) FROM t GROUP BY id", "Date[][]", [[PAST], [FUTURE]]),
  of("json_group_array(json_array(title, flag)) FROM t", "[string, boolean][]", [
    ["t1", false],
    ["t2", true],
  ]),
  of("json_array(title, flag) FROM t", "[string, boolean][]", [
    ["t1", false],
    ["t2", true],
  ]),
  of("json_group_object(title, sent) FROM t", "Record<string, Date>", { t1: PAST, t2: FUTURE }),
  of("json_group_object(status, flag) FROM t WHERE id = 2", "Partial<Record<Status, boolean>>", { done: true }),
  of(
    "status, json_group_array(flag) FROM t GROUP BY 1",
    "Map<Status, boolean[]>",
    new Map([
      ["done", [true]],
      ["open", [false]],
    ]),
  ),
  of(
    "json_object('n', count(*), 'any', max(flag), 'late', 2 > 1) FROM t",
    "{ n: number; any: boolean | null; late: boolean }",
    { n: 2, any: true, late: true },
  ),
  of(
    "json_object('kids', (SELECT json_group_array(json_object('flag', k.flag)) FROM t k WHERE k.parentId = t.id)) FROM t",
    "{ kids: { flag: boolean }[] }[]",
    [{ kids: [{ flag: true }] }, { kids: [] }],
  ),
  of(
    "json_group_array(o) FROM (SELECT json_object('flag', flag) AS o FROM t ORDER BY id LIMIT 5)",
    "{ flag: boolean }[]",
    FLAGS,
  ),
  of(
    "json_group_array(json_object('flag', k.flag)) FILTER (WHERE k.id IS NOT NULL) FROM t LEFT JOIN t k ON k.parentId = t.id GROUP BY t.id",
    "{ flag: boolean }[][]",
    [[{ flag: true }], []],
  ),
  of(
    "CASE WHEN p.id IS NULL THEN NULL ELSE json_object('flag', p.flag) END AS p FROM t LEFT JOIN t p ON p.id = t.parentId",
    "{ p: { flag: boolean } | null }[]",
    [{ p: null }, { p: { flag: false } }],
  ),
  of(
    "json_object('l', json(coalesce((SELECT json_group_array(flag) FROM t k WHERE k.parentId = t.id GROUP BY 1 = 1), '[]'))) FROM t",
    "{ l: boolean[] }[]",
    [{ l: [true] }, { l: [] }],
  ),
  of("iif(flag, json_array(due), json_array()) AS l FROM t", "{ l: Date[] }[]", [{ l: [] }, { l: [FUTURE] }]),
  of(
    "json_object('p', json(prefs), 'b', prefs -> 'box', 'd', prefs ->> 'dark', 't', prefs -> 'theme') FROM t",
    "{ p: Prefs; b: Prefs['box']; d: boolean; t: string }",
    { p: PREFS, b: PREFS.box, d: false, t: "light" },
  ),
  of("json_object('on', json(iif(flag, 'true', 'false'))) FROM t", "{ on: boolean }[]", [{ on: false }, { on: true }]),
  of("json_object('note', note, 'extra', 1) FROM t", "{ note?: string; other?: number }", {
    note: undefined,
    extra: 1,
  }),
  of("json_object('due_at', due, 'p_id', parentId) FROM t", "Named[]", [
    { dueAt: PAST, parent: null },
    { dueAt: FUTURE, parent: { id: 1 } },
  ]),
  of(
    "json_object('kind', 'task', 'due', sent) FROM t WHERE id = 1 UNION ALL SELECT json_object('kind', 'flag', 'on', 1 = 1)",
    "Event[]",
    [
      { kind: "task", due: PAST },
      { kind: "flag", on: true },
    ],
  ),
  of(`${object(["status", "flag", "note"])} FROM t`, "ByStatus[]", [
    { status: "open", flag: false, note: null },
    { status: "done", flag: 1, note: "n" },
  ]),
  // Members keep their meaning when the JSON is changed or taken apart.
  of(
    "json_patch(json_object('flag', flag, 'gone', 1), json_object('sent', sent, 'gone', NULL)) FROM t",
    "{ flag: boolean; sent: Date }",
    { flag: false, sent: PAST },
  ),
  of(
    "json_remove(json_insert(json_set(json_object('a', flag, 'z', 1), '$.b', sent), '$.a', 'x'), '$.z') FROM t",
    "{ a: boolean; b: Date }",
    { a: false, b: PAST },
  ),
  of(
    "o ->> 'sent' AS sent, o ->> 'level' AS level, o ->> 'prefs' AS prefs, o -> 'list' AS list FROM (SELECT json_object('sent', sent, 'level', level, 'prefs', prefs, 'list', json_array(flag)) AS o FROM t)",
    "{ sent: Date | null; level: Priority | null; prefs: Prefs | null; list: boolean[] | null }",
    { sent: PAST, level: 0, prefs: PREFS, list: [false] },
  ),
  of("json_patch(prefs, json_object('id', id)) AS j FROM t", "InJson<Prefs & { id: number }>", {
    j: { ...PREFS, id: 1 },
  }),
  // What has its type as SQLite makes it is taken as it is.
  of("json_object('a', title, 'due', due) FROM t", "{ a: string | string[]; due: Date }", { a: "t1", due: PAST }),
  of("json_object('a', title, 'b', id) FROM t", "Record<string, string | number | boolean | null>", { a: "t1", b: 1 }),
  of("json_array(title) AS j FROM t", "InJson<object>", { j: ["t1"] }),
  of("iif(flag, json_object('a', title), json_array(id)) AS j FROM t", "InJson<{ a: string } | number[]>[]", [
    { j: [1] },
    { j: { a: "t2" } },
  ]),
  of("json_object('kind', iif(flag, 'flag', 'task'), 'due', due, 'on', flag) FROM t WHERE id = 1", "Event", {
    kind: "task",
    due: PAST,
    on: 0,
  }),
  // A number or a string may stand for the stored value, and a result typed string keeps its exact text.
  of("json_object('done', flag, 'prefs', prefs) AS item FROM t", "Wrapped", {
    item: { done: 0, prefs: JSON.stringify(PREFS) },
  }),
  of("json_object('flag', flag, 'price', price) FROM t", "string", '{"flag":0,"price":5}'),
  of("json_group_array(title) FROM t", "string[]", ['["t1","t2"]']),
  of("json_group_array(title) AS titles FROM t", "{ titles: string[] }", { titles: ["t1", "t2"] }),
];

const others = [
  of(`json_group_array(${object(ALL)}) FROM t`, `Pick<Task, ${ALL.map((name) => `"${name}"`).join(" | ")}>[]`),
  of("json_group_array(json_object('title', title, 'flag', flag)) FROM t", "Card[]"),
  of(
    "json_object('a', json_array(json_object('x', price, 'y', price * 1.1, 'big', -big))) FROM t",
    "{ a: { x: number; y: number; big: bigint }[] }",
  ),
];

let compiled;

forEachDriver("JSON that a query makes", (driver) => {
  let db;
  const other = (index) => db.dao[`m${cases.length + index}`]();
  beforeEach(
    async () =>
      (db = await openTasks(await (compiled ??= compileMethods([...cases, ...others], DECLARATIONS)), driver)),
  );
  afterEach(() => db?.close());

  cases.forEach(({ sql, signature, gives }, index) =>
    it(`${sql} ${signature}`, async () => expect(await db.dao[`m${index}`]()).to.deep.equal(gives)),
  );

  it("has each member as its column would give it", async () => {
    const picked = (await db.tasks.all()).map((task) => Object.fromEntries(ALL.map((name) => [name, task[name]])));
    expect(await other(0)).to.deep.equal(picked);
  });

  it("becomes instances of a class", async () => {
    expect((await other(1)).map((card) => [card.shout(), card.flag])).to.deep.equal([
      ["t1!", false],
      ["t2!", true],
    ]);
  });

  it("keeps floats and 64-bit integers exact", async () => {
    const task = await db.tasks.find(1);
    for (const [price, big] of [
      [0.1 + 0.2, 2n ** 63n - 1n],
      [5e-324, 1n - 2n ** 63n],
      [1 / 3, 2n ** 53n + 1n],
      [1e300, 10n ** 15n],
      [Infinity, 1n],
    ]) {
      await db.tasks.save({ ...task, price, big, title: ":1234567890123456789," });
      expect(await other(2)).to.deep.equal({ a: [{ x: price, y: price * 1.1, big: -big }] });
      expect((await other(0))[0]).to.include({ title: ":1234567890123456789,", big });
    }
  });
});
