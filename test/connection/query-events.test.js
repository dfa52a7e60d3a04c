import { expect } from "chai";
import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, hold, ids, newPath, opener } from "./notes.js";

async function listening(listener, work) {
  subscribe("ts-room:query", listener);
  await work().finally(() => unsubscribe("ts-room:query", listener));
}

forEachDriver("query events", (driver) => {
  const open = opener(driver);

  it("are published with the method, the row count and the error", async () => {
    const db = await open({ path: newPath() });
    const events = [];
    await listening(
      ({ method, rowCount, error }) => events.push([method, rowCount, error?.code]),
      async () => {
        const session = sessionOf(db).forMethod("Notes.work");
        await session.write("INSERT INTO tag (id) VALUES (1), (2), (3)", []);
        await session.atomically((inner) => inner.read("SELECT id FROM tag WHERE id > 1", []));
        await session.batch([{ kind: "returning", sql: "DELETE FROM tag RETURNING id", parameters: [] }], () => {});
        await rejection(db.exec("INSERT INTO tag VALUES (1, 9)"), "CONSTRAINT");
      },
    );
    expect(events).to.deep.equal([
      ["Notes.work", 3, undefined],
      ["Notes.work", 2, undefined],
      ["Notes.work", 3, undefined],
      [undefined, undefined, "CONSTRAINT"],
    ]);
    expect(sessionOf(db).forMethod("Notes.work")).to.equal(sessionOf(db));
  });

  it("come in the asynchronous context of their caller, from a grouped commit and a reader too", async () => {
    const db = await open({ path: newPath() });
    const storage = new AsyncLocalStorage();
    const seen = [];
    await listening(
      () => seen.push(storage.getStore()),
      async () => {
        const held = await hold(db);
        await storage.run("reader", () => ids(db));
        await Promise.all([...[1, 2, 3].map((id) => storage.run(id, () => add(db, id))), held.end()]);
      },
    );
    expect(seen).to.deep.equal(["reader", 1, 2, 3]);
  });
});
