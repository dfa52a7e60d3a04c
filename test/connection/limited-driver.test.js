import { expect } from "chai";
import { Room } from "ts-room";
import { sessionOf } from "../support/database.js";
import { driverFactories, driverNames } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, ids, newPath, opener, scalar } from "./notes.js";

const REQUIRED = [
  "read",
  "write",
  "query",
  "exec",
  "begin",
  "commit",
  "rollback",
  "inTransaction",
  "setForeignKeys",
  "close",
];

/** Only what a driver must have, answering with promises, on an engine that lacks all that it may lack. */
const limited = {
  name: "limited",
  async open(path, options) {
    const connection = await driverFactories[driverNames[0]]().open(path, options);
    return {
      limits: { maxParameters: 100, userVersion: false, temporaryObjects: false, wal: false },
      ...Object.fromEntries(REQUIRED.map((method) => [method, async (...args) => connection[method](...args)])),
    };
  },
};

describe("a driver with only the required members", () => {
  const open = opener(limited);

  it("runs transactions and tracks changes without TEMP objects or WAL", async () => {
    const db = await open({ path: newPath() });
    let calls = 0;
    db.onChange(["note"], () => calls++);
    await db.withTransaction(async (tx) => {
      expect(await sessionOf(tx).writeReturning("INSERT INTO note (id) VALUES (1) RETURNING id", [])).to.deep.equal([
        [1],
      ]);
      await rejection(
        tx.withTransaction((inner) => add(inner, 2).then(() => add(inner, 1))),
        "CONSTRAINT",
      );
    });
    expect([calls, await ids(db)]).to.deep.equal([1, [1]]);
    expect(await scalar(db, "SELECT count(*) FROM sqlite_temp_master")).to.equal(0);
    expect(await scalar(db, "PRAGMA journal_mode")).to.equal("delete");
  });

  it("refuses the rest at once", async () => {
    const db = await open();
    await rejection(db.backup(newPath()), "UNSUPPORTED");
    await rejection(sessionOf(db).stream("SELECT 1", [])[Symbol.asyncIterator]().next(), "UNSUPPORTED");
    await rejection(
      open({ path: newPath(), configure: (builder) => builder.createFromFile(newPath()) }),
      "UNSUPPORTED",
    );
    await rejection(Room.deleteDatabase(newPath(), limited), "UNSUPPORTED");
  });

  it("isolates transactions on a platform without AsyncLocalStorage, and explains a call through db", async () => {
    const { getBuiltinModule } = process;
    process.getBuiltinModule = (name) => (name === "node:async_hooks" ? undefined : getBuiltinModule(name));
    const db = await open({ configure: (builder) => builder.setBusyTimeout(30) }).finally(() => {
      process.getBuiltinModule = getBuiltinModule;
    });
    await db.withTransaction((tx) => tx.withTransaction((inner) => add(inner, 1)));
    const mistaken = db.withTransaction((tx) => add(tx, 2).then(() => add(db, 3)));
    expect((await rejection(mistaken, "BUSY")).message).to.contain("through its `tx`");
    expect(await ids(db)).to.deep.equal([1]);
  });
});
