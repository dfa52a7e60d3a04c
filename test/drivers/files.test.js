import { expect } from "chai";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { Room } from "ts-room";
import { add, ids, newPath, opener, scalar } from "../connection/notes.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { temporaryFolder } from "../support/files.js";
import { commandFor, outputOf, started } from "./child.js";

const FOR_EVER = "setInterval(() => {}, 1000)";
/** Enough pages that a copy takes a while, and that a transaction outgrows a small cache. */
const FILL = `
  WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 4000)
  INSERT INTO note SELECT i, printf('%01000d', i) FROM n;
  INSERT INTO setting SELECT id, 0 FROM note`;

forEachDriver("database files", (driver, name) => {
  const open = opener(driver);
  const copyOf = (source) => open({ path: newPath(), configure: (builder) => builder.createFromFile(source) });
  const children = [];
  afterEach(() => Promise.all(children.splice(0).map((child) => child.kill())));
  const start = async (script) => children[children.push(await started(commandFor(name, script))) - 1];

  /** Has another process make a filled file, connect to it in that journal mode, and run the script. */
  async function sourceWith(journalMode, script) {
    const [filled, path] = [await open(), newPath()];
    await filled.exec(FILL);
    await filled.backup(path);
    const child = await start(`
      const connection = await driver.open(${JSON.stringify(path)}, { readOnly: false });
      await connection.exec("PRAGMA journal_mode = ${journalMode}; PRAGMA synchronous = OFF; PRAGMA cache_size = 5");
      ${script}`);
    return { path, child };
  }

  describe("createFromFile", () => {
    it("finds the rows in the -wal file behind symbolic links", async () => {
      const source = newPath();
      await add(await open({ path: source }), 1);
      const [link, linkToLink] = [newPath(), newPath()];
      symlinkSync(source, link);
      symlinkSync(link, linkToLink);
      expect(await ids(await copyOf(linkToLink))).to.deep.equal([1]);
    });

    for (const journalMode of ["WAL", "DELETE", "MEMORY"]) {
      it(`copies one committed state of a file that is being written (${journalMode})`, async () => {
        const { path } = await sourceWith(
          journalMode,
          `console.log("ready");
          for (;;) {
            try {
              await connection.exec(\`BEGIN IMMEDIATE; UPDATE setting SET value = value + 1;
                UPDATE note SET title = printf('%01000d', id + (SELECT value FROM setting)) WHERE id = 4000; COMMIT\`);
            } catch {
              if (await connection.inTransaction()) await connection.rollback(0);
            }
            await new Promise((resolve) => setTimeout(resolve, 3));
          }`,
        );
        for (let round = 0; round < 4; round++) {
          const copy = await copyOf(path);
          const state = "SELECT value FROM setting UNION SELECT title - id FROM note WHERE id = 4000";
          expect(await copy.query(state)).to.have.length(1);
          expect(await scalar(copy, "PRAGMA quick_check")).to.equal("ok");
        }
      });
    }

    const HALF_DONE = `await connection.exec("BEGIN; UPDATE setting SET value = 1; DELETE FROM note WHERE id > 1"); console.log("ready");`;
    const stateOf = (db) => db.query("SELECT sum(value) AS sum, (SELECT count(*) FROM note) AS notes FROM setting");

    it("waits for a writer that has no journal file", async () => {
      const { path } = await sourceWith("MEMORY", `${HALF_DONE} setTimeout(() => connection.commit(0), 300)`);
      expect(await stateOf(await copyOf(path))).to.deep.equal([{ sum: 4000, notes: 1 }]);
    });

    for (const journalMode of ["WAL", "DELETE"]) {
      it(`leaves out the transaction of a writer that was killed (${journalMode})`, async () => {
        const { path, child } = await sourceWith(journalMode, HALF_DONE + FOR_EVER);
        await child.kill();
        expect(await stateOf(await copyOf(path))).to.deep.equal([{ sum: 0, notes: 4000 }]);
      });
    }
  });

  describe("drafts", () => {
    /** A process that is in the middle of createFromFile. */
    async function drafting(path) {
      const source = newPath();
      await (await open()).backup(source);
      return start(`
        await driver.createFromFile(${JSON.stringify(source)}, ${JSON.stringify(path)}, () => {
          console.log("ready");
          return new Promise(() => ${FOR_EVER});
        })`);
    }

    it("stay while their process lives, and go with the next backup into the folder once it is killed", async () => {
      const [db, folder] = [await open(), temporaryFolder()];
      const child = await drafting(join(folder, "monday.db"));
      const drafts = readdirSync(folder);
      await db.backup(join(folder, "tuesday.db"));
      expect(readdirSync(folder)).to.have.members([...drafts, "tuesday.db"]);
      expect(drafts).to.have.length.above(0);
      await child.kill();
      await db.backup(join(folder, "tuesday.db"));
      expect(readdirSync(folder)).to.deep.equal(["tuesday.db"]);
    });

    it("of another machine or an earlier version go after an hour, and files of others stay", async () => {
      const [db, folder] = [await open(), temporaryFolder()];
      const uuid = "0f8fad5b-d9cb-469f-a165-70867728950e";
      const abandoned = ["a.db.ts-room-00000000-7-00000000.tmp", `copy.db.${uuid}.tmp`, `copy.db.${uuid}.tmp-journal`];
      const foreign = [`report.${uuid}.tmp`, "copy.db.tmp"];
      const recent = "b.db.ts-room-00000000-99999999-00000000.tmp";
      for (const file of [...abandoned, ...foreign, recent]) writeFileSync(join(folder, file), "");
      for (const file of [...abandoned, ...foreign]) utimesSync(join(folder, file), 1, 1);
      await db.backup(join(folder, "copy.db"));
      expect(readdirSync(folder)).to.have.members([...foreign, recent, "copy.db"]);
    });
  });

  it("refuses a file that is cut short, though an empty -wal file lies beside it", async () => {
    const path = newPath();
    await (await open()).backup(path);
    truncateSync(path, statSync(path).size - 100);
    writeFileSync(`${path}-wal`, "");
    await rejection(open({ path }), "CORRUPT");
  });

  it("refuses a backup onto its own journal, by any path", async () => {
    const [path, link] = [newPath(), newPath()];
    const db = await open({ path });
    symlinkSync(dirname(path), link);
    await rejection(db.backup(join(link, "app.db-wal")), "BAD_VALUE");
  });

  // libSQL takes such addresses.
  if (name !== "libsql") {
    it("refuses a file: address, unless a file has that very name", async () => {
      const address = `file:${newPath()}`;
      const db = await open();
      for (const call of [
        () => open({ path: address }),
        () => open({ path: "FILE:app.db?mode=ro" }),
        () => copyOf(address),
        () => db.backup(address),
        () => Room.deleteDatabase(address, driver),
      ]) {
        expect((await rejection(call(), "BAD_VALUE")).message).to.contain("fileURLToPath");
      }
      expect(existsSync("file:")).to.equal(false);

      const cwd = temporaryFolder();
      mkdirSync(join(cwd, "file:"));
      await add(db, 1);
      await db.backup(join(cwd, "file:/odd.db"));
      const script = `console.log(JSON.stringify(await ids(await open("file:/odd.db"))))`;
      expect(outputOf(commandFor(name, script), { cwd })).to.deep.equal([1]);
    });
  }

  it("warns once when another driver has the file open, by whatever path", () => {
    const [path, link] = [newPath(), newPath()];
    symlinkSync(path, link);
    const script = `
      const counts = [], warnings = [];
      process.on("warning", ({ code }) => code === "TS_ROOM_TWO_DRIVERS" && warnings.push(code));
      const count = () => new Promise(setImmediate).then(() => counts.push(warnings.length));
      const [path, link] = ${JSON.stringify([path, link])};
      const own = driver, other = driverFactories[${JSON.stringify(name === "sqlite3" ? "better-sqlite3" : "sqlite3")}]();
      driver = other;
      await (await open(path)).close();
      driver = own;
      await open(path), await open(link), await count();
      driver = other;
      await open(link), await open(path), await count();
      console.log(JSON.stringify(counts));`;
    expect(outputOf(commandFor(name, script))).to.deep.equal([0, 1]);
  });

  it("keeps the bytes of text that is not UTF-8, if they are read as a blob", async () => {
    const db = await open();
    await db.exec("INSERT INTO note VALUES (1, CAST(x'61ff' AS TEXT)); UPDATE note SET id = 2");
    // The local libSQL engine would end the process.
    if (name !== "libsql") expect(await scalar(db, "SELECT title FROM note")).to.equal("a\ufffd");
    expect(await scalar(db, "SELECT CAST(title AS BLOB) FROM note")).to.deep.equal(Uint8Array.of(0x61, 0xff));
  });
});
