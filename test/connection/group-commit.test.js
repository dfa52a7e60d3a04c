import { expect } from "chai";
import fc from "fast-check";
import { withSignal } from "ts-room";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { propertyOptions } from "../support/seed.js";
import { add, hold, ids, newPath, opener, withConnections } from "./notes.js";

const insert = (id) => ({ kind: "write", sql: "INSERT INTO note (id) VALUES (?)", parameters: [id] });
const outcomeOf = (call) =>
  (async () => call())().then(
    (result) => result?.changes ?? result,
    (error) => error.constraint ?? error.code ?? error,
  );

forEachDriver("writes that wait for the writer", (driver) => {
  let commits;
  let beforeCommit;
  const open = opener(
    withConnections(driver, (connection) => {
      const commit = connection.commit.bind(connection);
      connection.commit = (depth) => (depth === 0 && (commits++, beforeCommit?.()), commit(depth));
    }),
  );
  afterEach(() => (beforeCommit = undefined));

  /** Makes the calls while a transaction is in their way. */
  async function queued(db, calls) {
    const held = await hold(db);
    const outcomes = Promise.all(calls.map(outcomeOf));
    commits = -1;
    await held.end();
    return outcomes;
  }

  it("share their commits in a burst, keep their order, and are acknowledged once others can see them", async () => {
    const path = newPath();
    const [db, other] = [await open({ path }), await open({ path })];
    commits = 0;
    const write = async (index) => {
      const { lastInsertRowId } = await sessionOf(db).write("INSERT INTO note (title) VALUES (?)", [`${index}`]);
      if (index % 100 === 99) expect(await ids(other)).to.include(lastInsertRowId);
      return lastInsertRowId - 1;
    };
    const order = [...Array(1000).keys()];
    expect(await Promise.all(order.map(write))).to.deep.equal(order);
    expect(commits).to.equal(8);
  });

  it("need no transaction when each is awaited", async () => {
    const db = await open({ path: newPath() });
    commits = 0;
    for (let id = 0; id < 40; id++) await add(db, id);
    expect(commits).to.equal(0);
  });

  it("do not overtake a transaction", async () => {
    const db = await open({ path: newPath() });
    const outcomes = await queued(db, [() => add(db, 1), () => db.withTransaction(ids), () => add(db, 2)]);
    expect(outcomes[1]).to.deep.equal([1]);
  });

  it("are not rescued by a neighbour from a deferred key, through a trigger either", async () => {
    const db = await open({ path: newPath() });
    await queued(db, [() => add(db, 1), () => add(db, 2)]);
    await db.exec("CREATE TEMP TRIGGER t AFTER INSERT ON setting BEGIN INSERT INTO link VALUES (NULL, new.value); END");
    const outcomes = await queued(db, [
      () => add(db, 3),
      () => db.exec("INSERT INTO setting VALUES (1, 4)"),
      () => add(db, 4),
      () => db.exec("INSERT INTO link VALUES (1, 4)"),
      () => db.exec("DELETE FROM note WHERE id = 4"),
      () => db.exec("DELETE FROM link"),
    ]);
    expect(outcomes).to.deep.equal([undefined, "FOREIGN_KEY", undefined, undefined, "FOREIGN_KEY", undefined]);
  });

  it("undo a batch whose `finish` throws, and no other", async () => {
    const db = await open({ path: newPath() });
    const session = sessionOf(db);
    const count = { kind: "read", sql: "SELECT count(*) FROM note", parameters: [] };
    const outcomes = await queued(db, [
      () => session.batch([insert(1), count], (results) => results[1]),
      () => session.batch([insert(2)], () => session.nothing()),
      () => session.batch([insert(3), count], (results) => results[1]),
    ]);
    expect([outcomes[0], outcomes[1].name, outcomes[2]]).to.deep.equal([[[1]], "TypeError", [[2]]]);
  });

  it("undo one whose signal fires inside the group, and keep the others", async () => {
    const db = await open({ path: newPath() });
    const controller = new AbortController();
    const outcomes = await queued(db, [
      () => add(db, 1),
      () => add(withSignal(db, controller.signal), 2),
      () => sessionOf(db).batch([insert(3)], () => controller.abort()),
    ]);
    expect([outcomes, await ids(db)]).to.deep.equal([
      [undefined, "ABORTED", undefined],
      [1, 3],
    ]);
  });

  it("all fail, and are not repeated, when nobody knows what became of their commit", async () => {
    const db = await open({ path: newPath() });
    beforeCommit = () => {
      if (commits === 1) throw new Error("The disk is gone.");
    };
    expect(await queued(db, [() => add(db, 1), () => add(db, 2)])).to.deep.equal(["SQL", "SQL"]);
    expect(await ids(db)).to.deep.equal([]);
  });

  it("end in BUSY behind another process", async () => {
    const path = newPath();
    const [other, db] = [await open({ path }), await open({ path, configure: (b) => b.setBusyTimeout(50) })];
    const held = await hold(other);
    await Promise.all([1, 2, 3, 4].map((id) => rejection(add(db, id), "BUSY")));
    await held.end();
  });

  it("have the outcomes that they would have had one by one", async () => {
    const statements = [
      "INSERT INTO note (id) VALUES (?1) RETURNING id + ?2",
      "INSERT OR ROLLBACK INTO note VALUES (?1, ?2)",
      "INSERT OR FAIL INTO setting VALUES (?1, 0), (?2, 0)",
      "REPLACE INTO note VALUES (?1, ?2)",
      "INSERT INTO link VALUES (?1, ?2)",
      "INSERT INTO tag VALUES (?1, ?2)",
      "UPDATE note SET id = ?1 WHERE id = ?2",
      "DELETE FROM note WHERE id IN (?1, ?2)",
      "DELETE FROM link WHERE id IN (?1, ?2)",
    ];
    const command = fc.tuple(fc.constantFrom(...statements), fc.nat(3), fc.nat(3)).map(([sql, ...parameters]) => ({
      kind: sql.includes("RETURNING") ? "returning" : "write",
      sql,
      parameters,
    }));
    const callOn = (session) => (commands) => () => {
      const [{ kind, sql, parameters }] = commands;
      if (commands.length > 1) return session.batch(commands, (results) => results.map((r) => r.changes ?? r));
      return kind === "write" ? session.write(sql, parameters) : session.writeReturning(sql, parameters);
    };
    const contents = (db) => Promise.all(["note", "tag", "link", "setting"].map((t) => db.query(`SELECT * FROM ${t}`)));
    const [db, model] = [await open({ path: newPath() }), await open()];
    const writes = fc.array(fc.array(command, { minLength: 1, maxLength: 2 }), { minLength: 2, maxLength: 25 });
    const property = fc.asyncProperty(writes, async (script) => {
      await Promise.all([db.clearAllTables(), model.clearAllTables()]);
      const expected = [];
      for (const call of script.map(callOn(sessionOf(model)))) expected.push(await outcomeOf(call));
      expect(await queued(db, script.map(callOn(sessionOf(db))))).to.deep.equal(expected);
      expect(await contents(db)).to.deep.equal(await contents(model));
    });
    await fc.assert(property, propertyOptions(60));
  });
});
