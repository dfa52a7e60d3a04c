import { expect } from "chai";
import { writeAll, writeEither, writeOne } from "../../dist/runtime/dao/index.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { altered, binderOf, range, returningKey, returningRow, useDatabase, writeOf } from "./support.js";

const NOTE = `CREATE TABLE note (id INTEGER PRIMARY KEY AUTOINCREMENT, title TEXT NOT NULL UNIQUE,
  stars INTEGER NOT NULL DEFAULT 3, tag TEXT DEFAULT 'new', body BLOB);`;
const note = binderOf("note", "id title stars= tag?= body?");
const insert = (options) => writeOf("insert", note, { returning: returningKey("id"), ...options });
const upsert = (options) => writeOf("upsert", note, { returning: returningKey("id"), ...options });
const titled = (count, from = 0) => range(count).map((n) => ({ title: `t${from + n}` }));

forEachDriver("@Insert", (driver) => {
  const open = useDatabase(driver);

  it("generates a key for an absent, null or zero one, and keeps a given one", async () => {
    const { session } = await open(NOTE);
    const keys = [];
    for (const [n, id] of [undefined, null, 0, 0n, 40].entries()) {
      keys.push(await writeOne(session, insert(), { id, title: `t${n}` }));
    }
    expect(keys).to.deep.equal([1, 2, 3, 4, 40]);
  });

  it("takes the default for an absent property, and NULL for a null one", async () => {
    const { session, rows } = await open(NOTE);
    await writeAll(session, insert(), [{ title: "a" }, { title: "b", tag: null, stars: 5 }]);
    expect(await rows("SELECT stars, tag FROM note")).to.deep.equal([
      [3, "new"],
      [5, null],
    ]);
  });

  it("inserts rows of nothing but defaults", async () => {
    const { session } = await open("CREATE TABLE tick (id INTEGER PRIMARY KEY AUTOINCREMENT)");
    const write = writeOf("upsert", binderOf("tick", "id"), { returning: returningKey("id") });
    expect(await writeAll(session, write, [{}, {}, {}, {}, {}])).to.deep.equal([1, 2, 3, 4, 5]);
  });

  it("writes many rows to a statement, in few shapes", async () => {
    const { session, statements } = await open(NOTE);
    expect(await writeAll(session, insert(), titled(1003))).to.deep.equal(range(1003).map((n) => n + 1));
    const inserts = statements.filter((sql) => sql.startsWith("INSERT"));
    expect(inserts.length).to.be.below(30);
    expect(new Set(inserts).size).to.be.at.most(4);
  });

  it("stays within the driver's limit on parameters", async () => {
    const { session, statements } = await open(NOTE);
    const items = range(100).map((n) => ({ id: n + 1, title: `t${n}`, stars: n, tag: "x" }));
    expect(
      await writeAll(
        altered(session, () => ({ maxParameters: 30 })),
        insert(),
        items,
      ),
    ).to.have.length(100);
    expect(Math.max(...statements.map((sql) => sql.split("?").length - 1))).to.be.within(10, 30);
  });

  for (const onConflict of ["ABORT", "FAIL", "ROLLBACK"]) {
    it(`writes nothing under ${onConflict} when the last row breaks a constraint`, async () => {
      const { session, rows } = await open(NOTE);
      const items = [...titled(onConflict === "ABORT" ? 100_000 : 100), { title: "t0" }];
      await rejection(writeAll(session, insert({ onConflict, returning: undefined }), items), "CONSTRAINT");
      expect(await rows("SELECT count(*) FROM note")).to.deep.equal([[0]]);
    });
  }

  it("lines keys up with the input when IGNORE skips rows in the middle", async () => {
    const { session, rows } = await open(NOTE);
    const write = insert({ onConflict: "IGNORE", returning: returningKey("id", -1) });
    const titles = ["a", "b", "a", "c", "b", "d"];
    const keys = await writeAll(
      session,
      write,
      titles.map((title) => ({ title })),
    );
    const stored = new Map(await rows("SELECT id, title FROM note"));
    expect(keys.map((key) => stored.get(key) ?? key)).to.deep.equal(["a", "b", -1, "c", -1, "d"]);
    expect(await writeOne(session, write, { title: "a" })).to.equal(-1);
  });

  it("tells which of two items with one key was ignored", async () => {
    const { session } = await open(`${NOTE} INSERT INTO note (title) VALUES ('taken')`);
    const write = insert({ onConflict: "IGNORE", returning: returningKey("id", -1) });
    const items = [
      [7, "taken"],
      [7, "free"],
      [8, "x"],
      [9, "y"],
    ].map(([id, title]) => ({ id, title }));
    expect(await writeAll(session, write, items)).to.deep.equal([-1, 7, 8, 9]);
  });

  it("does not rely on the order of RETURNING", async () => {
    const { session } = await open(NOTE);
    const explicit = range(8).map((n) => ({ id: 50 - n, title: `e${n}` }));
    const reversing = altered(session, (inner) => ({
      writeReturning: async (sql, parameters) => (await inner.writeReturning(sql, parameters)).reverse(),
    }));
    const keys = await writeAll(reversing, insert(), [...titled(8), ...explicit]);
    expect(keys).to.deep.equal([1, 2, 3, 4, 5, 6, 7, 8, 50, 49, 48, 47, 46, 45, 44, 43]);
  });

  for (const [title, write] of [
    ["insert", insert()],
    ["REPLACE", insert({ onConflict: "REPLACE" })],
    ["upsert", upsert()],
  ]) {
    it(`lines up the keys of a long ${title} that mixes given and generated ones`, async () => {
      const { session, rows } = await open(NOTE);
      const given = (first) =>
        range(70).map((n) => ({
          id: typeof first === "bigint" ? first - BigInt(n) : first - n,
          title: `${first} ${n}`,
        }));
      for (const items of [
        [...titled(70), ...given(500), ...titled(70, 70)],
        [...given(2n ** 60n), ...titled(70, 140)],
      ]) {
        const keys = await writeAll(session, write, items);
        const stored = new Map(await rows("SELECT id, title FROM note"));
        expect(keys.map((key) => stored.get(key))).to.deep.equal(items.map((item) => item.title));
      }
    });
  }

  it("gives 64-bit keys exactly", async () => {
    const { session } = await open(NOTE);
    const big = 9007199254740993n;
    expect(await writeOne(session, insert(), { id: big, title: "a" })).to.equal(big);
    expect(await writeAll(session, insert(), titled(4))).to.deep.equal([big + 1n, big + 2n, big + 3n, big + 4n]);
    expect(await writeOne(session, insert(), { title: "b" })).to.equal(big + 5n);
  });

  it("gives the right keys when a trigger inserts into the same table", async () => {
    const { session, rows } = await open(`${NOTE} CREATE TRIGGER twin AFTER INSERT ON note
      BEGIN INSERT INTO note (title) VALUES ('twin of ' || new.title); END;`);
    const keys = await writeAll(session, insert(), titled(70));
    const stored = new Map(await rows("SELECT id, title FROM note"));
    expect(keys.map((key) => stored.get(key))).to.deep.equal(titled(70).map(({ title }) => title));
  });

  it("heeds a TEMP trigger as it does any other", async () => {
    const { session, rows } = await open(`${NOTE} CREATE TEMP TRIGGER twin AFTER INSERT ON main.note BEGIN
      INSERT INTO note (title) VALUES ('twin of ' || new.title); UPDATE note SET stars = 9 WHERE id = new.id; END;`);
    const keys = await writeAll(session, insert(), titled(70));
    const stored = new Map(await rows("SELECT id, title FROM note"));
    expect(keys.map((key) => stored.get(key))).to.deep.equal(titled(70).map(({ title }) => title));
    const write = upsert({ returning: returningRow("title stars") });
    expect(await writeOne(session, write, { title: "a" })).to.deep.equal({ title: "a", stars: 9 });
    expect(await writeAll(session, write, titled(5, 70))).to.deep.equal(
      titled(5, 70).map((row) => ({ ...row, stars: 9 })),
    );
  });

  it("returns the stored entity whose key comes from a default", async () => {
    for (const [suffix, rowId] of [
      ["", "hidden"],
      ["WITHOUT ROWID", "none"],
    ]) {
      const { session } = await open(`CREATE TABLE doc (uid TEXT PRIMARY KEY DEFAULT (hex(randomblob(8))), n) ${suffix};
        CREATE TRIGGER twice AFTER INSERT ON doc BEGIN UPDATE doc SET n = n * 2 WHERE uid = new.uid; END`);
      for (const kind of ["insert", "upsert"]) {
        const write = writeOf(kind, binderOf("doc", "uid= n", { key: ["uid"], rowId }), {
          returning: returningRow("n"),
        });
        expect(await writeOne(session, write, { n: 4 })).to.deep.equal({ n: 8 });
        expect(await writeAll(session, write, [{ n: 1 }, { n: 2 }])).to.deep.equal([{ n: 2 }, { n: 4 }]);
      }
    }
  });

  it("returns the stored entity as its triggers left it", async () => {
    const { session } = await open(`${NOTE} CREATE TRIGGER stamp AFTER INSERT ON note
      BEGIN UPDATE note SET stars = new.id * 10 WHERE id = new.id; END;`);
    const write = insert({ returning: returningRow("title stars tag") });
    expect(await writeOne(session, write, { title: "a" })).to.deep.equal({ title: "a", stars: 10, tag: "new" });
    expect((await writeAll(session, write, titled(5))).map(({ stars }) => stars)).to.deep.equal([20, 30, 40, 50, 60]);
  });

  it("fails, and writes nothing, when a trigger skips a row whose entity was promised", async () => {
    const { session, rows } = await open(`${NOTE} CREATE TRIGGER veto BEFORE INSERT ON note WHEN new.title = 't2'
      BEGIN SELECT RAISE(IGNORE); END;`);
    await rejection(writeAll(session, insert({ returning: returningRow("title") }), titled(5)), "EMPTY_RESULT");
    expect(await rows("SELECT id FROM note")).to.deep.equal([]);
  });

  it("gives keys that come from a default, and the rowids of a table with a text key", async () => {
    const { session, rows } = await open("CREATE TABLE doc (uid TEXT PRIMARY KEY DEFAULT (hex(randomblob(8))), n)");
    const doc = binderOf("doc", "uid= n", { key: ["uid"], rowId: "hidden" });
    const keys = await writeAll(
      session,
      writeOf("insert", doc, { returning: returningKey("uid") }),
      range(6).map((n) => ({ n })),
    );
    expect(keys).to.deep.equal((await rows("SELECT uid FROM doc ORDER BY n")).flat());
    const items = [..."dcba"].map((uid) => ({ uid, n: 0 }));
    const rowIds = await writeAll(session, writeOf("insert", doc, { returning: returningKey("rowid") }), items);
    expect(rowIds).to.deep.equal([7, 8, 9, 10]);
  });

  it("refuses a missing key that the table does not generate", async () => {
    const { session } = await open("CREATE TABLE doc (uid TEXT PRIMARY KEY, n)");
    const write = writeOf("insert", binderOf("doc", "uid n", { key: ["uid"], rowId: "hidden" }));
    expect((await rejection(writeOne(session, write, { n: 1 }), "BAD_VALUE")).message).to.match(/^Dao.insert: .*"uid"/);
  });

  it("refuses what is not an item, or not an array, before it writes", async () => {
    const { session, statements } = await open(NOTE);
    for (const items of [undefined, "abc", { title: "a" }, [{ title: "a" }, null], [[]], Array(2)]) {
      await rejection(writeAll(session, insert(), items), "BAD_VALUE");
    }
    await rejection(writeOne(session, insert(), null), "BAD_VALUE");
    expect(statements).to.deep.equal([]);
  });

  it("takes one item or an array where either is allowed", async () => {
    const { session } = await open(NOTE);
    expect(await writeEither(session, insert(), { title: "a" })).to.equal(1);
    expect(await writeEither(session, insert(), [{ title: "b" }])).to.deep.equal([2]);
    expect(await writeEither(session, insert(), [])).to.deep.equal([]);
  });

  it("is not changed by what the caller does to its items afterwards", async () => {
    const { db, session, rows } = await open(NOTE);
    const holder = db.withTransaction(() => new Promise((resolve) => setTimeout(resolve, 5)));
    const items = [{ title: "a", body: Uint8Array.of(1) }];
    const pending = writeAll(session, insert(), items);
    items[0].title = "b";
    items[0].body[0] = 2;
    items.push({ title: "c" });
    await Promise.all([holder, pending]);
    expect(await rows("SELECT title, hex(body) FROM note")).to.deep.equal([["a", "01"]]);
  });
});

forEachDriver("@Upsert", (driver) => {
  const open = useDatabase(driver);

  it("gives the key of an updated row, and keeps its children", async () => {
    const { session, rows } = await open(`${NOTE} CREATE TABLE child (noteId REFERENCES note ON DELETE CASCADE);
      INSERT INTO note (title) VALUES ('a'), ('b'); INSERT INTO child VALUES (1)`);
    expect(await writeOne(session, upsert(), { id: 1, title: "c" })).to.equal(1);
    expect(await rows("SELECT title FROM child JOIN note ON id = noteId")).to.deep.equal([["c"]]);
  });

  it("writes NULL for an absent property, but keeps a column that cannot be NULL", async () => {
    const { session, rows } = await open(`${NOTE} INSERT INTO note VALUES (1, 'a', 5, 'old', x'01')`);
    await writeOne(session, upsert(), { id: 1, title: "b" });
    expect(await rows("SELECT * FROM note")).to.deep.equal([[1, "b", 5, null, null]]);
  });

  it("fails on a clash with another unique index", async () => {
    const { session } = await open(`${NOTE} INSERT INTO note (title) VALUES ('a')`);
    expect((await rejection(writeOne(session, upsert(), { id: 2, title: "a" }), "CONSTRAINT")).constraint).to.equal(
      "UNIQUE",
    );
    await rejection(writeOne(session, upsert(), { title: "a" }), "CONSTRAINT");
  });

  it("works with nothing but key columns", async () => {
    const { session, rows } = await open("CREATE TABLE pair (a, b, PRIMARY KEY (a, b)) WITHOUT ROWID");
    const pair = binderOf("pair", "a b", { key: ["a", "b"], rowId: "none" });
    const items = [1, 2, 3, 4, 1].map((a) => ({ a, b: "x" }));
    await writeAll(session, writeOf("upsert", pair), items);
    expect(await writeAll(session, writeOf("upsert", pair, { returning: returningRow("a b") }), items)).to.deep.equal(
      items,
    );
    expect(await rows("SELECT count(*) FROM pair")).to.deep.equal([[4]]);
  });

  it("works on a full-text table", async () => {
    const { session, rows } = await open("CREATE VIRTUAL TABLE doc USING fts5(text, other)");
    const doc = binderOf("doc", "rowid text", { key: ["rowid"], rowId: "virtual" });
    const write = writeOf("upsert", doc, { returning: returningRow("rowid text") });
    await session.exec("INSERT INTO doc VALUES ('old', 'kept')");
    expect(
      await writeAll(session, write, [{ rowid: 1, text: "new" }, { rowid: 5, text: "b" }, { text: "c" }]),
    ).to.deep.equal([
      { rowid: 1, text: "new" },
      { rowid: 5, text: "b" },
      { rowid: 6, text: "c" },
    ]);
    expect(await rows("SELECT other FROM doc WHERE doc MATCH 'new'")).to.deep.equal([["kept"]]);
    expect(await writeOne(session, writeOf("delete", doc, { counts: true }), { rowid: 5 })).to.equal(1);
  });
});

forEachDriver("@Update and @Delete", (driver) => {
  const open = useDatabase(driver);
  const update = writeOf("update", binderOf("note", "id title tag?="), { counts: true });
  const remove = writeOf("delete", binderOf("note", "id"), { counts: true });
  const filled = async (extra = "") => {
    const opened = await open(NOTE + extra);
    await writeAll(opened.session, insert(), titled(200, 1));
    opened.statements.length = 0;
    return opened;
  };

  it("count the rows that they found, and write NULL for an absent property", async () => {
    const { session, rows } = await filled();
    expect(await writeOne(session, update, { id: 1, title: "x" })).to.equal(1);
    expect(await writeOne(session, update, { id: 999, title: "y" })).to.equal(0);
    expect(await rows("SELECT title, stars, tag FROM note WHERE id = 1")).to.deep.equal([["x", 3, null]]);
    expect(await writeAll(session, remove, [{ id: 1 }, { id: 1 }, { id: 999 }])).to.equal(1);
    expect(await writeOne(session, writeOf("update", binderOf("note", "id"), { counts: true }), { id: 2 })).to.equal(1);
  });

  it("refuse an absent key, and change nothing", async () => {
    const { session, rows } = await filled();
    await rejection(writeOne(session, remove, {}), "BAD_VALUE");
    await rejection(writeAll(session, remove, [{ id: 1 }, { id: null }]), "BAD_VALUE");
    await rejection(writeAll(session, update, [{ id: 1, title: "x" }, { title: "y" }]), "BAD_VALUE");
    expect(await rows("SELECT title FROM note WHERE id = 1")).to.deep.equal([["t1"]]);
  });

  it("take many rows to a statement", async () => {
    const { session, statements } = await filled();
    const items = range(200).map((n) => ({ id: n + 1, title: `u${n}` }));
    expect(await writeAll(session, update, items)).to.equal(200);
    expect(await writeAll(session, remove, items)).to.equal(200);
    expect(statements.length).to.be.below(20);
  });

  it("succeed where only the caller's order satisfies a unique index", async () => {
    const { session } = await filled();
    const shifted = range(200).map((n) => ({ id: 200 - n, title: `t${201 - n}` }));
    expect(await writeAll(session, update, shifted)).to.equal(200);
  });

  it("fire triggers in the caller's order", async () => {
    const { session, rows } = await filled(`CREATE TABLE log (id);
      CREATE TRIGGER logged AFTER DELETE ON note BEGIN INSERT INTO log VALUES (old.id); END;`);
    const ids = range(40).map((n) => 40 - n);
    await writeAll(
      session,
      remove,
      ids.map((id) => ({ id })),
    );
    expect((await rows("SELECT id FROM log")).flat()).to.deep.equal(ids);
  });
});

forEachDriver("writes to awkward names", (driver) => {
  const open = useDatabase(driver);

  it("quote every table and column", async () => {
    const names = ["order", "a b", 'a"b', "名前", "__proto__", "constructor", "c0", "column1"];
    const { session } = await open(
      `CREATE TABLE "group" (${names.map((name) => `"${name.replace('"', '""')}"`)}, PRIMARY KEY ("order"))`,
    );
    const binder = {
      entity: { table: "group", key: ["order"], rowId: "hidden" },
      columns: names.map((name) => ({ name })),
      bind: ({ n }) => names.map(() => n),
    };
    const items = range(20).map((n) => ({ n }));
    const returning = { columns: names, read: (row) => row.slice(0, names.length) };
    expect((await writeAll(session, writeOf("upsert", binder, { returning }), items))[7]).to.deep.equal(
      names.map(() => 7),
    );
    expect(await writeAll(session, writeOf("update", binder, { counts: true }), items)).to.equal(20);
    expect(await writeAll(session, writeOf("delete", binder, { counts: true }), items)).to.equal(20);
  });
});
