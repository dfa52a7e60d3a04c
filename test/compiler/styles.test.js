import { expect } from "chai";
import { rejection } from "../support/errors.js";
import { compileProgram, loadFixture } from "../support/program.js";

describe("styles of declaration", () => {
  let User, db;

  before(async () => {
    const fixture = await loadFixture("styles");
    ({ User } = fixture);
    db = await fixture.Styles.instance;
  });
  afterEach(() => db.clearAllTables());
  after(() => db.close());

  const user = (id, name) => Object.assign(new User(), { id, name });

  it("names tables after default exports, forgotten aliases and classes in namespaces", async () => {
    const tables = await db.query("SELECT name FROM sqlite_master WHERE type = 'table'");
    expect(tables.map(({ name }) => name)).to.include.members(["User", "Memo", "setting", "Item"]);
  });

  it("reaches a class that has the name of a variable in generated code", async () => {
    const { row, opened } = await compileProgram(`import { Room, RoomDatabase, type Table } from "ts-room";
      /** @Database({ version: 1 }) */
      abstract class Sheet extends RoomDatabase<[row]> { abstract readonly rows: Table<row> }
      /** @Entity */
      export class row { /** @PrimaryKey */ id = 0 }
      export const opened = await Room.inMemoryDatabaseBuilder(Sheet).build();`);
    expect(await opened.rows.save({ id: 1 })).to.be.instanceOf(row);
    await opened.close();
  });

  it("fills a constructor that takes one object", async () => {
    const item = await db.items.save({ code: "a", price: 2 });
    expect([item.constructor.name, { ...item }]).to.deep.equal(["Item", { code: "a", price: 2 }]);
  });

  it("keeps the methods, getters and private data of a class in the types made from it", async () => {
    await db.users.add(user(1, "Ada").lock(7));
    expect(await db.users.rename([user(1, "Grace")])).to.equal(1);
    const [read] = await db.users.measured();
    expect([read.initial, read.letters, read.opensWith(7)]).to.deep.equal(["G", 5, true]);
  });

  it("keeps the annotations of a property that is declared again, but not a key that is replaced", async () => {
    for (const page of ["a", "b"]) await db.visits.save({ id: 1, page, seenAt: new Date(5000), details: {} });
    expect(await db.query("SELECT seen_at FROM Visit")).to.deep.equal([{ seen_at: 5 }, { seen_at: 5 }]);
  });

  it("reads loosely typed JSON as JSON, and refuses what it would lose", async () => {
    const visit = { id: 1, page: "a", seenAt: new Date(0) };
    await db.visits.save({ ...visit, details: { depth: 1 } });
    expect(await db.memos.details()).to.deep.equal([{ depth: 1 }]);
    await rejection(db.visits.save({ ...visit, details: { tags: new Set(["x"]) } }), "BAD_VALUE");
  });

  it("takes an optional list, a generic sort term and any parameter names", async () => {
    for (const each of [user(1, "Bo"), user(2, "Ada")]) await db.users.add(each);
    expect(await db.users.names("id")).to.deep.equal(["Ada", "Bo"]);
    expect(await db.users.names("name", [2])).to.deep.equal(["Ada"]);
    expect(await db.users.names("name", [])).to.deep.equal([]);
    expect(await db.users.sum(1, 2)).to.equal(3);
  });

  it("lets SQLite choose a nullable key of one number", async () => {
    expect(await db.memos.add({ id: 5, text: "a" }, { id: null, text: "b" }, { text: "c" })).to.deep.equal([5, 6, 7]);
  });

  it("tells a NULL value from a missing row, and lends no table another's key", async () => {
    for (const each of [user(1, "Ada"), user(2, "Bo")]) await db.users.add(each);
    await db.memos.add({ id: 1, text: null });
    expect(Object.fromEntries(await db.memos.texts())).to.deep.equal({ Ada: [null], Bo: [] });
    expect([...(await db.memos.paired()).values()]).to.deep.equal([{ text: null }, { text: null }]);
  });

  it("converts a boolean for its column, and not as a condition", async () => {
    await db.settings.save({ key: "k", enabled: true });
    const answers = [
      db.memos.hasSetting(true, false),
      db.memos.hasSetting(false, true),
      db.memos.hasSetting(false, false),
    ];
    expect(await Promise.all(answers)).to.deep.equal([true, true, false]);
  });
});
