import { expect } from "chai";
import { withSignal } from "ts-room";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, hold, ids, newPath, opener } from "./notes.js";

/** The methods that a connection could have in the first release, which others have written drivers against. */
const METHODS = `read write writeReturning query exec begin commit rollback inTransaction setForeignKeys close
  openCursor backup`.split(/\s+/);

/** It also holds the core to the promise of one call at a time. */
function asReleased(connection) {
  let busy = false;
  const method =
    (name) =>
    async (...args) => {
      expect(busy, `${name} came during another call`).to.equal(false);
      busy = true;
      try {
        return await connection[name](...args);
      } finally {
        busy = false;
      }
    };
  const { maxParameters, userVersion, temporaryObjects, wal } = connection.limits;
  return Object.freeze({
    limits: { maxParameters, userVersion, temporaryObjects, wal },
    ...Object.fromEntries(METHODS.filter((name) => connection[name]).map((name) => [name, method(name)])),
    openReader: async () => asReleased(await connection.openReader()),
  });
}

forEachDriver("a driver with only the members of the first release", (driver) => {
  const open = opener({ name: "released", open: async (...args) => asReleased(await driver.open(...args)) });

  it("serves grouped writes, batches, readers, streams, observers, signals and backups", async () => {
    const db = await open({ path: newPath() });
    const session = sessionOf(db);
    let changes = 0;
    db.onChange(["note"], () => changes++);
    await Promise.all([add(db, 1), add(db, 2), rejection(add(db, 2), "CONSTRAINT"), ids(db)]);
    const third = { kind: "returning", sql: "INSERT INTO note (id) VALUES (3) RETURNING id", parameters: [] };
    expect(await session.batch([third], ([rows]) => rows)).to.deep.equal([[3]]);
    expect(changes).to.equal(3);

    const held = await hold(db, (tx) => add(tx, 4));
    const controller = new AbortController();
    const withdrawn = add(withSignal(db, controller.signal), 5);
    controller.abort();
    await rejection(withdrawn, "ABORTED");
    const streamed = [];
    for await (const chunk of session.stream("SELECT id FROM note", [])) streamed.push(...chunk.flat());
    const path = newPath();
    await db.backup(path);
    expect([await ids(db), streamed, await ids(await open({ path }))]).to.deep.equal(Array(3).fill([1, 2, 3]));
    await held.end();
  });
});
