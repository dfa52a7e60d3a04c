// [diagnostic, its token, SQL, options]. `twin` is the right query, where the quick fix does not give it. `gives` is
// what the twin returns for `args`; for a write, it is the ids of the rows that then meet `after`.

import { FUTURE, PAST } from "./support.js";

const IDS = "(): Promise<number[]>";
const ids = (name, token, where, gives, more = {}) => [
  name,
  token,
  `SELECT id FROM t WHERE ${where} ORDER BY id`,
  { signature: IDS, gives, ...more, ...(more.twin && { twin: `SELECT id FROM t WHERE ${more.twin} ORDER BY id` }) },
];
const set = (name, token, assignment, after, gives, more = {}) => [
  name,
  token,
  `UPDATE t SET ${assignment}`,
  { after, gives, ...more, ...(more.twin && { twin: `UPDATE t SET ${more.twin}` }) },
];
const taking = (parameters, ...args) => ({ signature: `(${parameters}): Promise<number[]>`, args });
const writing = (parameters, ...args) => ({ signature: `(${parameters}): Promise<void>`, args });

const TIME = "WRONG_TIME_UNIT";

export const times = [
  [
    TIME,
    "datetime('now', '-30 days')",
    "DELETE FROM t WHERE due < datetime('now', '-30 days')",
    { after: "1", gives: [2] },
  ],
  ids(TIME, "unixepoch()", "due > unixepoch()", [2]),
  ids(TIME, "'2025-01-01'", "due >= '2025-01-01'", [2]),
  [
    TIME,
    "USING (x)",
    "SELECT id FROM (SELECT id, due x FROM t) JOIN (SELECT sent x FROM t) USING (x)",
    {
      signature: IDS,
      twin: "SELECT id FROM (SELECT id, due x FROM t) JOIN (SELECT sent * 1000 x FROM t) USING (x) ORDER BY id",
      gives: [1, 2],
    },
  ],
  ids("DOUBTFUL_TIME", "2025-01-01", "made > 2025-01-01", [2], { twin: "made > '2025-01-01'" }),
  ids("DOUBTFUL_TIME", "'today'", "made > date('today')", [2], { twin: "made > date('now')" }),
  ids("DOUBTFUL_TIME", "'%Y'", "strftime(made, '%Y') = '2020'", [1], { twin: "strftime('%Y', made) = '2020'" }),
  ids("DOUBTFUL_TIME", "'%y'", "strftime('%y', made) = '20'", [1], { twin: "strftime('%Y', made) = '2020'" }),
  ids("MIXED_KINDS", "date(made)", "julianday('2020-05-08') - date(made) = 7", [1]),
  // These can be right, so they are no errors.
  ids("UNKNOWN_MEMBER", "'z'", "made < 'z'", [1, 2], { twin: "made < '9999'" }),
  set("DOUBTFUL_TIME", "due * 1000", "due = due * 1000 WHERE due < 1e11", "due > 1e11", [1, 2], {
    twin: "due = sent * 1000 WHERE due < 1e11",
  }),
  ids("DOUBTFUL_TIME", "due * 1000", "iif(due < 1e11, due * 1000, due) > unixepoch() * 1000", [2], {
    twin: "due > unixepoch() * 1000",
  }),
  [
    "DOUBTFUL_TIME",
    "sent",
    "SELECT 'due' AS kind, due AS at FROM t WHERE id = 1 UNION ALL SELECT 'sent', sent FROM t WHERE id = 1",
    { gives: ["due", "sent"].map((kind) => ({ kind, at: PAST.getTime() })) },
  ],
  [
    "DOUBTFUL_TIME",
    "sent",
    "SELECT iif(:exact, due, sent) FROM t WHERE id = 1",
    { ...taking("exact: boolean", false), gives: [PAST.getTime()] },
  ],
  set(TIME, "due / 1000", "seen = due / 1000", "seen = due", [1, 2]),
  ids(TIME, "'now'", "sent > 'now'", [2]),
  ids(TIME, "due - 1", "made > due - 1", [1, 2]),
  ids(TIME, "made", "made >= due", [1, 2]),
  ids(TIME, "sent", "sent = due", [1, 2]),
  ids(TIME, "CURRENT_TIMESTAMP", "sent < CURRENT_TIMESTAMP", [1]),
  ids(TIME, "julianday('now')", "due > julianday('now')", [2]),
  ids(TIME, "unixepoch()", "made > unixepoch()", [2]),
  ids(TIME, "strftime('%s', 'now')", "due > strftime('%s', 'now')", [2]),
  ids(TIME, "unixepoch() * 100", "due > unixepoch() * 100", [2]),
  ids(TIME, "unixepoch()", "due BETWEEN 0 AND unixepoch()", [1]),
  ids(TIME, "sent", "due IN (SELECT sent FROM t)", [1, 2]),
  ids(TIME, "unixepoch()", "due - unixepoch() > 0", [2]),
  ids(TIME, "made", "made = date('2020-05-01')", [1]),
  ids(TIME, "due", "due = '2020-05-01'", [1]),
  ids(TIME, "due", "date(due) = '2020-05-01'", [1]),
  ids(TIME, "due", "date(due, 'unixepoch') = '2020-05-01'", [1]),
  ids(TIME, "due / 1000", "date(due / 1000) = '2020-05-01'", [1]),
  ids(TIME, "sent", "strftime('%Y', sent, '+1 year') = '2021'", [1]),
  ids(TIME, "made, 'unixepoch'", "date(made, 'unixepoch') = '2020-05-01'", [1]),
  ids(TIME, "due, 'auto'", "date(due, 'auto') = '2020-05-01'", [1]),
  ids(TIME, "sent / 1000", "date(sent / 1000, 'unixepoch') = '2020-05-01'", [1]),
  ids(TIME, "due", "timediff(due, made) LIKE '+0000-00-00 00:00:00%'", [1, 2]),
  ids(TIME, "unixepoch()", "coalesce(seen, unixepoch()) > due", [1]),
  ids(TIME, "sent", "CASE WHEN flag THEN due ELSE sent END = due", [1, 2]),
  ids(TIME, "'2000-01-01'", "coalesce(seen, '2000-01-01') < due", [1, 2]),
  ids(TIME, "sent", "max(due, sent) = due", [1, 2]),
  ids(TIME, "x", "EXISTS (WITH c (x) AS (SELECT sent FROM t) SELECT 1 FROM c WHERE x = due)", [1, 2]),
  ids(TIME, ":at * 1000", "due > :at * 1000", [2], taking("at: Date", PAST)),
  ids("WRONG_KIND", "strftime('%s', 'now')", "due / 1000 < strftime('%s', 'now')", [1]),
  ids("WRONG_KIND", "2020", "strftime('%Y', made) = 2020", [1]),
  ids("WRONG_KIND", "due", "due LIKE '2020-%'", [1]),
  ids("WRONG_KIND", "1700000000000", "made > 1700000000000", [2]),
  ids("WRONG_KIND", "date('now') - 7", "made > date('now') - 7", [2], { twin: "made > date('now', '-7 days')" }),
  ids("WRONG_KIND", "'01/02/2025'", "made > '01/02/2025'", [2], { twin: "made > '2025-02-01'" }),
  ids("UNKNOWN_MEMBER", "'5'", "strftime('%m', made) = '5'", [1, 2]),
  ids("DOUBTFUL_TIME", "1700000000", "due > 1700000000", [2]),
  ids("DOUBTFUL_TIME", "'2020-05-01T09:00:00Z'", "made > '2020-05-01T09:00:00Z'", [1, 2]),
  ids("DOUBTFUL_TIME", "'-30 dais'", "sent < unixepoch('now', '-30 dais')", [1], {
    twin: "sent < unixepoch('now', '-30 days')",
  }),
  ids("PARAMETER_TYPE_MISMATCH", ":at", "julianday(made) > :at", [2], taking("at: Date", PAST)),
  ids("PARAMETER_TYPE_MISMATCH", ":at", "strftime('%Y-%m', made) = :at", [1], taking("at: Date", PAST)),
  ids("PARAMETER_TYPE_MISMATCH", ":at", "due / 86400000 = :at", [2], taking("at: Date", FUTURE)),
  set(TIME, "sent", "due = sent", "due = unixepoch(made) * 1000", [1, 2]),
  set(TIME, "due", "made = due", "unixepoch(made) = sent", [1, 2]),
  set(TIME, "due", "sent = due", "unixepoch(made) = sent", [1, 2]),
  set(TIME, "made", "due = made", "due = sent * 1000", [1, 2]),
  set(TIME, "julianday(made)", "due = julianday(made)", "due = sent * 1000", [1, 2]),
  set("UNREADABLE_VALUE", "made + :ms", "made = made + :ms", "unixepoch(made) = sent + 2", [1, 2], {
    ...writing("ms: number", 2000),
    twin: "made = datetime(made, (:ms / 1000) || ' seconds')",
  }),
  set("UNREADABLE_VALUE", "'soon'", "made = 'soon'", "made = '2030-01-01 00:00:00'", [1, 2], {
    twin: "made = '2030-01-01 00:00:00'",
  }),
  [
    TIME,
    "sent",
    "SELECT due FROM t UNION SELECT sent FROM t",
    { signature: "(): Promise<Date[]>", gives: [PAST, FUTURE] },
  ],
  [
    "RESULT_TYPE_MISMATCH",
    "due / 86400000",
    "SELECT due / 86400000 FROM t",
    { signature: "(): Promise<Date[]>", twin: "SELECT due / 1000 FROM t", gives: [PAST, FUTURE] },
  ],
];

export const members = [
  set("UNREADABLE_VALUE", "'Done'", "status = 'Done'", "status = 'done'", [1, 2]),
  set("UNREADABLE_VALUE", "'Open'", "status = CASE WHEN flag THEN 'Open' ELSE 'done' END", "status = 'open'", [2]),
  set("UNREADABLE_VALUE", "'false'", "flag = 'false'", "NOT flag", [1, 2]),
  set("UNREADABLE_VALUE", "'High'", "priority = 'High'", "priority = 2", [1, 2]),
  set("UNREADABLE_VALUE", "2", "level = 2", "level = 'High'", [1, 2]),
  set("UNREADABLE_VALUE", "7", "priority = 7", "priority = 1", [1, 2], { twin: "priority = 1" }),
  set("UNREADABLE_VALUE", "8", "access = 8", "access = 7", [1, 2], { twin: "access = access | 4" }),
  set("UNREADABLE_VALUE", "level", "priority = level", "priority = 2", [2], {
    twin: "priority = CASE level WHEN 'High' THEN 2 ELSE 0 END",
  }),
  set("UNREADABLE_VALUE", "big * 1.1", "big = big * 1.1", "typeof(big) = 'integer'", [1, 2]),
  set("UNREADABLE_VALUE", "'many'", "price = 'many'", "price = 7", [1, 2], { twin: "price = '7'" }),
  set("UNREADABLE_VALUE", "'{dark'", "prefs = '{dark'", "prefs ->> 'dark'", [1, 2], {
    twin: "prefs = json_set(prefs, '$.dark', TRUE)",
  }),
  [
    "UNREADABLE_VALUE",
    "'Open'",
    "INSERT INTO ban VALUES (1, 'r', 'Open')",
    { after: "id IN (SELECT taskId FROM ban)", gives: [1] },
  ],
  [
    "UNREADABLE_VALUE",
    "'gone'",
    "INSERT INTO ban SELECT id, title, 'gone' FROM t",
    { after: "id IN (SELECT taskId FROM ban)", gives: [1, 2] },
  ],
  ids("WRONG_KIND", "'High'", "priority = 'High'", [2]),
  ids("WRONG_KIND", "'Low'", "priority IN ('Low', 1)", [1]),
  ids("WRONG_KIND", "2", "level = 2", [2]),
  ids("WRONG_KIND", "'true'", "flag = 'true'", [2]),
  ids("WRONG_KIND", "1", "status = 1", [2], { twin: "status = 'done'" }),
  set("WRONG_KIND", "title + ' ' + status", "title = title + ' ' + status", "title = 't1 open'", [1]),
  ids("UNKNOWN_MEMBER", "'opne'", "status = 'opne'", [1]),
  ids("UNKNOWN_MEMBER", "'Done'", "CASE status WHEN 'Done' THEN 1 END", [2]),
  ids("UNKNOWN_MEMBER", "3", "priority = 3", [2], { twin: "priority = 2" }),
  ids("UNKNOWN_MEMBER", "2", "flag = 2", [2], { twin: "flag = '1'" }),
  set("UNCHECKED_VALUE", "priority + 1", "priority = priority + 1", "priority = 1", [1], {
    twin: "priority = min(priority + 1, 2)",
  }),
  set("UNCHECKED_VALUE", "title", "status = title", "status = 'done'", [1, 2], {
    twin: "status = iif(title = 'open', 'open', 'done')",
  }),
  set("UNCHECKED_VALUE", "big + :n", "big = big + :n", "big % 2", [2], {
    ...writing("n: number", 1),
    twin: "big = big + CAST(:n AS INTEGER)",
  }),
  set("UNCHECKED_VALUE", "big", "price = big", "price = 1", [1], { twin: "price = big % 2" }),
  ids("MIXED_TYPES", "postId", "userId = postId", [1, 2], { twin: "userId = id" }),
  ids("MIXED_TYPES", "risk", "priority = risk", [1], { twin: "priority = 0" }),
  ids("MIXED_TYPES", ":user", "userId = :user", [2], taking("user: PostId", 2)),
  ids("MIXED_TYPES", ":p", "priority = :p", [2], taking("p: Risk", 2)),
  set("MIXED_TYPES", "postId", "userId = postId", "userId = 1", [1], { twin: "userId = id" }),
  ids("MIXED_KINDS", "'many'", "price = 'many'", [1, 2], { twin: "price = '5'" }),
  ids("MIXED_KINDS", "id", "title = id", [1, 2], { twin: "title = 't' || id" }),
  ids("MIXED_KINDS", "'5'", "price * 1 = '5'", [1, 2]),
  ids("MIXED_KINDS", "title", "title + 1 = 1", [1, 2]),
  ids("STORED_FORM_USED", "level", "level > 'Low'", [2], { twin: "level <> 'Low'" }),
  [
    "STORED_FORM_USED",
    "1",
    "SELECT level FROM t ORDER BY 1",
    { signature: "(): Promise<Priority[]>", twin: "SELECT level FROM t ORDER BY priority", gives: [0, 2] },
  ],
  set("UNCHECKED_VALUE", "~flag", "flag = ~flag", "flag", [1], { twin: "flag = NOT flag" }),
  set("UNREADABLE_VALUE", "1 << 3", "access = 1 << 3", "access = 5", [1, 2], { twin: "access = 1 << 2 | 1" }),
  set("UNCHECKED_VALUE", "big + :n", "big = big + :n", "big % 16 = 2", [1], {
    ...writing("n: number", 1n),
    twinSignature: "(n: bigint): Promise<void>",
  }),
  ids("STORED_FORM_USED", "cost", "cost < 300", [1, 2], { twin: "cost = 250" }),
  ["STORED_FORM_USED", "level", "SELECT id FROM t ORDER BY level", { signature: IDS, gives: [1, 2] }],
  [
    "STORED_FORM_USED",
    "cost",
    "SELECT total(cost) FROM t",
    { signature: IDS, twin: "SELECT total(price) FROM t", gives: [10] },
  ],
  [
    "STORED_FORM_USED",
    ":by",
    "SELECT id FROM t ORDER BY :by",
    { ...taking('by: "level"', "id"), twinSignature: '(by: "id"): Promise<number[]>', gives: [1, 2] },
  ],
];

export const results = [
  [
    "NARROW_RESULT",
    "avg(priority)",
    "SELECT avg(priority) FROM t",
    { signature: "(): Promise<Priority | null>", gives: 1 },
  ],
  ["NARROW_RESULT", "status", "SELECT status FROM t", { signature: '(): Promise<"open"[]>', gives: ["open", "done"] }],
  ["NARROW_RESULT", "title", "SELECT title FROM t", { signature: "(): Promise<Status[]>", gives: ["t1", "t2"] }],
  ["NARROW_RESULT", "big", "SELECT big FROM t", { signature: IDS, gives: [2n ** 60n + 1n, 2n ** 60n + 2n] }],
  ["MIXED_TYPES", "postId", "SELECT postId FROM t", { signature: "(): Promise<UserId[]>", gives: [7, 7] }],
  ["MIXED_TYPES", "risk", "SELECT risk FROM t", { signature: "(): Promise<Priority[]>", gives: [0, 0] }],
  [
    "RESULT_TYPE_MISMATCH",
    "iif(flag, status, 'none')",
    "SELECT iif(flag, status, 'none') FROM t",
    { signature: "(): Promise<Status[]>", gives: ["none", "done"] },
  ],
];

export const traps = [
  ids("CONSTANT_TERM", "status = 'open' OR 'done'", "status = 'open' OR 'done'", [1, 2]),
  ids("NULL_COMPARISON", "parentId = :p", "parentId = :p", [1], taking("p: number | null", null)),
  ids("NULL_COMPARISON", "id <> :p", "id <> :p", [1, 2], taking("p?: number")),
  ids("NULL_COMPARISON", "due > :since", "due > :since", [1, 2], taking("since: Date | null", null)),
  ids("NULL_COMPARISON", "parentId = NULL", "parentId = NULL", [1]),
  ids("NULL_COMPARISON", "parentId != NULL", "parentId != NULL", [2]),
  ids("NULL_COMPARISON", "NULL", "parentId IN (1, NULL)", [1, 2], { twin: "(parentId = 1 OR parentId IS NULL)" }),
  ids("NULL_COMPARISON", "parentId", "id NOT IN (SELECT parentId FROM t)", [2], {
    twin: "id NOT IN (SELECT parentId FROM t WHERE parentId IS NOT NULL)",
  }),
  ids("NULL_COMPARISON", ":ids", "id NOT IN (:ids)", [2], {
    ...taking("ids: (number | null)[]", [1]),
    twinSignature: "(ids: number[]): Promise<number[]>",
  }),
  set("NULLABLE_ASSIGNMENT", "note", "title = note", "title = 'n'", [2], {
    twin: "title = note WHERE note IS NOT NULL",
  }),
  set(
    "AND_IN_SET",
    ":a AND note = :b",
    "stock = :a AND note = :b",
    "stock = 9 AND note = 'x'",
    [1, 2],
    writing("a: number, b: string", 9, "x"),
  ),
  set("AND_IN_SET", "1 AND status = 'done'", "flag = 1 AND status = 'done'", "flag AND status = 'done'", [1, 2]),
  [
    "CONSTANT_TERM",
    ":c",
    "SELECT count(*) FROM t GROUP BY :c",
    {
      ...taking("c: string", "status"),
      twin: "SELECT count(*) FROM t GROUP BY CASE :c WHEN 'status' THEN status END",
      gives: [1, 1],
    },
  ],
  ["CONSTANT_TERM", "'title'", "SELECT id FROM t ORDER BY 'title' DESC", { signature: IDS, gives: [2, 1] }],
  [
    "OUTER_COLUMN",
    "id",
    "DELETE FROM t WHERE id IN (SELECT id FROM ban)",
    { twin: "DELETE FROM t WHERE id IN (SELECT taskId FROM ban)", after: "1", gives: [1, 2] },
  ],
  ["SELF_COMPARISON", "id", "SELECT id FROM t WHERE id = id OR :id = 0", { ...taking("id: number", 2), gives: [2] }],
  set(
    "INTEGER_DIVISION",
    "price * (100 - :pct) / 100",
    "price = price * (100 - :pct) / 100",
    "price = 4.5",
    [1, 2],
    writing("pct: number", 10),
  ),
  [
    "INTEGER_DIVISION",
    "sum(price) / 4",
    "SELECT sum(price) / 4 FROM t",
    { signature: "(): Promise<number | null>", gives: 2.5 },
  ],
  [
    "MISALIGNED_INSERT",
    "*",
    "INSERT INTO trash SELECT *, :why FROM ban",
    {
      ...writing("why: string", "x"),
      twin: "INSERT INTO trash (taskId, reason, state, why) SELECT *, :why FROM ban",
      after: "1",
      gives: [1, 2],
    },
  ],
  ["MISSING_COMMA", "title note", "SELECT title note FROM t WHERE id = 2", { gives: [{ title: "t2", note: "n" }] }],
];

const LIST = "SELECT json_group_array(json_object('title', title, 'done', flag)) FROM t";
const list = (type) => ({ signature: `(): Promise<${type}[]>` });
const DONE = [
  { title: "t1", done: false },
  { title: "t2", done: true },
];

export const json = [
  [
    "JSON_MISMATCH",
    "'titel'",
    LIST.replace("'title'", "'titel'"),
    { ...list("{ title: string; done: boolean }"), gives: DONE },
  ],
  [
    "DOUBTFUL_JSON",
    "'titel'",
    LIST.replace("'title'", "'titel'"),
    { ...list("{ title?: string; done: boolean }"), gives: DONE },
  ],
  [
    "JSON_MISMATCH",
    "json_object('done', flag)",
    "SELECT json_group_array(json_object('done', flag)) FROM t",
    { ...list("{ title: string; done: boolean }"), twin: LIST, gives: DONE },
  ],
  ["RESULT_TYPE_MISMATCH", "title", LIST, { ...list("{ title: number; done: boolean }"), gives: DONE }],
  ["JSON_MISMATCH", "title", LIST, { ...list("{ title: string[]; done: boolean }"), gives: DONE }],
  [
    "JSON_MISMATCH",
    "json_array(id)",
    "SELECT json_object('a', json_array(id)) FROM t",
    { ...list("{ a: { id: number } }"), gives: [{ a: [1] }, { a: [2] }] },
  ],
  [
    "DOUBTFUL_JSON",
    "note",
    "SELECT json_object('a', note) FROM t",
    {
      ...list("{ a: string }"),
      twinSignature: "(): Promise<{ a: string | null }[]>",
      gives: [{ a: null }, { a: "n" }],
    },
  ],
  [
    "JSON_MISMATCH",
    "data",
    "SELECT json_array(data) FROM t WHERE id = 1",
    { signature: "(): Promise<string>", gives: '[""]' },
  ],
  ids("UNKNOWN_JSON_PATH", "'$.sise'", "prefs ->> '$.sise' = 12", [1, 2]),
  ids("UNKNOWN_JSON_PATH", "'sise'", "prefs ->> 'sise' = 12", [1, 2]),
  ids("UNKNOWN_JSON_PATH", "'$.box.z'", "json_extract(prefs, '$.box.z') IS NOT NULL", [1, 2]),
  ids("UNKNOWN_JSON_PATH", "'$.size[0]'", "prefs ->> '$.size[0]' = 'a'", [1, 2], {
    twin: "prefs ->> '$.tags[0]' = 'a'",
  }),
  ids("WRONG_KIND", "'false'", "prefs ->> 'dark' = 'false'", [1, 2]),
  ids("UNKNOWN_MEMBER", "'lihgt'", "prefs ->> 'theme' = 'lihgt'", [1, 2]),
  ids("UNKNOWN_MEMBER", "'light'", "prefs -> 'theme' = 'light'", [1, 2]),
  [
    "RESULT_TYPE_MISMATCH",
    "prefs ->> 'size'",
    "SELECT prefs ->> 'size' FROM t",
    { ...list("string"), gives: [12, 12] },
  ],
  set("UNKNOWN_JSON_PATH", "'$.drak'", "prefs = json_set(prefs, '$.drak', TRUE)", "prefs -> 'dark' = 'true'", [1, 2]),
  set("JSON_MISMATCH", "'big'", "prefs = json_set(prefs, '$.size', 'big')", "prefs ->> 'size' = 5", [1, 2], {
    twin: "prefs = json_set(prefs, '$.size', price)",
  }),
  set(
    "JSON_MISMATCH",
    "json_object('dark', flag)",
    "prefs = json_object('dark', flag)",
    "prefs -> 'dark' = 'true'",
    [2],
    { twin: "prefs = json_patch(prefs, json_object('dark', flag))" },
  ),
  set("DOUBTFUL_JSON", "'$.size'", "prefs = json_remove(prefs, '$.size')", "1", [1, 2], {
    twin: "prefs = json_remove(prefs, '$.nick', '$.tags[0]')",
  }),
];
