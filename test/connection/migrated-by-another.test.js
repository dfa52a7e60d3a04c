import { expect } from "chai";
import { libsql } from "ts-room/libsql";
import { startServer } from "../drivers/libsql-server.js";
import { openDatabase, sessionOf } from "../support/database.js";
import { driverNames, forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { column, gate, hold, ids, newPath, sleep, table } from "./notes.js";

const events = (...columns) => ({ tables: [table("event", columns)] });
const at = column("at", "INTEGER");
const inSeconds = { ...at, storedAs: "seconds" };
const TO_SECONDS = "UPDATE event SET at = at / 1000";

const TITLE = "a database that stays open while another instance migrates";

forEachDriver(TITLE, (driver) => suite(driver, { onServer: false }));
if (driverNames.includes("libsql")) describe(`${TITLE} (a libSQL server)`, () => suite(libsql(), { onServer: true }));

function suite(driver, { onServer }) {
  const opened = [];
  const servers = [];
  afterEach(async () => {
    await Promise.all(opened.splice(0).map((db) => db.close()));
    await Promise.all(servers.splice(0).map((server) => server.stop()));
  });

  async function open(schema, options) {
    opened.push(await openDatabase(schema, { driver, ...options }));
    return opened.at(-1);
  }

  /** Opens version 1 with one row. `migrate` opens the next version beside it. */
  async function start() {
    if (onServer) servers.push(await startServer());
    const path = onServer ? servers.at(-1).url : newPath();
    const db = await open(events(at), { path });
    await db.exec("INSERT INTO event VALUES (1, 5000000)");
    await ids(db, "event");
    let version = 1;
    const migrate = (schema, work) => {
      const step = { from: version, to: ++version, migrate: typeof work === "string" ? (db) => db.exec(work) : work };
      return open(schema, { path, version, configure: (builder) => builder.addMigrations(step) });
    };
    return { db, migrate };
  }

  const purge = { kind: "write", sql: "DELETE FROM event WHERE at < ?", parameters: [1000000] };
  const writes = {
    "a DELETE": (db) => db.exec(purge),
    "a DELETE of all rows": (db) => db.exec("DELETE FROM event"),
    "an UPDATE that finds no row": (db) => db.query("UPDATE event SET at = 1 WHERE id = 9"),
    "an INSERT": (db) => db.query("INSERT INTO event (at) VALUES (1) RETURNING id"),
    "an INSERT of default values": (db) => db.exec("INSERT INTO event DEFAULT VALUES"),
    "a script": (db) =>
      db.exec(onServer ? "BEGIN; DELETE FROM event; COMMIT" : "SAVEPOINT a; DELETE FROM event; RELEASE a"),
    "a DROP": (db) => db.exec("DROP TABLE event"),
    "a transaction": (db) => db.withTransaction((tx) => tx.exec(purge)),
    "a batch": async (db) => sessionOf(db).batch([purge], () => {}),
    "clearAllTables()": (db) => db.clearAllTables(),
  };

  for (const [name, write] of Object.entries(writes)) {
    it(`refuses ${name} at once if a unit has changed, and runs it if a column was added`, async () => {
      const outdated = await start();
      const current = await outdated.migrate(events(inSeconds), TO_SECONDS);
      expect((await rejection(write(outdated.db), "SCHEMA_MISMATCH")).message).to.contain("event.at");
      expect(await current.query("SELECT * FROM event")).to.deep.equal([{ id: 1, at: 5000 }]);
      await rejection(ids(outdated.db, "event"), "SCHEMA_MISMATCH");

      const fitting = await start();
      await fitting.migrate(events(at, column("more", "TEXT")), "ALTER TABLE event ADD more TEXT");
      await write(fitting.db);
    });
  }

  it("refuses the writes that waited for the migration", async () => {
    const { db, migrate } = await start();
    const [started, resumed] = [gate(), gate()];
    const migrated = migrate(events(inSeconds), async (runner) => {
      await runner.exec(TO_SECONDS);
      started.open();
      await resumed;
    });
    await started;
    const refused = Object.values(writes).map((write) => rejection(write(db), "SCHEMA_MISMATCH"));
    await sleep(20);
    resumed.open();
    await Promise.all(refused);
    expect(await ids(await migrated, "event")).to.deep.equal([1]);
  });

  it("refuses reads within 100 ms, on a reader and in a stream too", async () => {
    const { db, migrate } = await start();
    await migrate(events(inSeconds), TO_SECONDS);
    await sleep(100);
    if (onServer) return void (await rejection(ids(db, "event"), "SCHEMA_MISMATCH"));
    const held = await hold(db);
    await rejection(ids(db, "event"), "SCHEMA_MISMATCH");
    await held.end();
    const stream = sessionOf(db).stream("SELECT id FROM event", [])[Symbol.asyncIterator]();
    await rejection(stream.next(), "SCHEMA_MISMATCH");
  });

  it("goes on, with its observers, until a later version drops a column", async () => {
    const { db, migrate } = await start();
    let calls = 0;
    await sessionOf(db).watch(["event"], { changed: () => calls++ }).ready;
    await migrate(
      events(at, column("more", "TEXT")),
      `CREATE TABLE next (id INTEGER NOT NULL, at INTEGER, more TEXT, PRIMARY KEY (id));
      INSERT INTO next SELECT *, NULL FROM event; DROP TABLE event; ALTER TABLE next RENAME TO event`,
    );
    await db.exec("INSERT INTO event (at) VALUES (1)");
    expect([calls, await ids(db, "event")]).to.deep.equal([1, [1, 2]]);
    await migrate(events(column("more", "TEXT")), "ALTER TABLE event DROP at");
    await rejection(db.exec("INSERT INTO event (at) VALUES (1)"), "SCHEMA_MISMATCH");
  });
}
