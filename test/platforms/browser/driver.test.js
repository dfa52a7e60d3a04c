// ts-room wholly inside Chromium: without AsyncLocalStorage, and in several tabs. The globals are those of lab/main.ts.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { openDirectly } from "../../support/direct.js";
import { temporaryFolder } from "../../support/files.js";
import { crash, launch, openTab } from "./support/chromium.js";
import { buildLab, serve } from "./support/site.js";

describe("in Chromium", () => {
  let root, site, context, path;
  let databases = 0;
  const tabs = [];

  before(async () => {
    root = await buildLab();
    [site, context] = await Promise.all([serve(root), launch()]);
  });
  beforeEach(() => void (path = `banks/${++databases}.db`));
  afterEach(() => Promise.all(tabs.splice(0).map((tab) => tab.close())));
  after(() => Promise.all([site?.close(), context?.close()]));

  async function emptyTab() {
    const tab = await openTab(context, site.url);
    tabs.push(tab);
    return tab;
  }

  /** A tab whose `db` has two accounts of 100. */
  async function bankTab(where = path) {
    const tab = await emptyTab();
    await tab.evaluate(async (path) => {
      const onCreate = (db) => db.exec("INSERT INTO account VALUES (1, 100), (2, 100)");
      await openBank(path, (builder) => builder.addCallback({ onCreate }));
    }, where);
    return tab;
  }

  const balances = (tab) => tab.evaluate(() => db.accounts.balances().get());
  const failure = (tab, sql) => tab.evaluate((sql) => failureOf(db.exec(sql)), sql);
  const observe = (tab) =>
    tab.evaluate(() => new Promise((ready) => db.accounts.balances().subscribe((all) => ready((window.seen = all)))));
  const sees = (tab, expected) =>
    tab.waitForFunction((text) => String(seen) === text, String(expected), { polling: 20 });
  const bytesOf = async (tab, path) =>
    Buffer.from(
      await tab.evaluate(async (path) => {
        const folder = await (await navigator.storage.getDirectory()).getDirectoryHandle("banks");
        const file = await (await folder.getFileHandle(path.split("/")[1])).getFile();
        return new Uint8Array(await file.arrayBuffer());
      }, path),
    );

  /** Leaves a transaction open that has outgrown its cache, and so has overwritten pages of the file. */
  const holdSpilled = (tab) =>
    tab.evaluate(
      () =>
        new Promise((held, failed) => {
          db.withTransaction(async (tx) => {
            await tx.exec(`PRAGMA cache_size = 10; UPDATE account SET balance = 0;
              WITH RECURSIVE n (i) AS (SELECT 3 UNION ALL SELECT i + 1 FROM n LIMIT 50000)
              INSERT INTO account SELECT i, i FROM n`);
            await new Promise((end) => held(void (window.endTransaction = end)));
          }).catch(failed);
        }),
    );

  describe("one tab", () => {
    it("needs no cross-origin isolation, and logs nothing", async () => {
      const logged = [];
      const log = (message) => logged.push(message.text());
      context.on("console", log);
      const tab = await bankTab();
      context.off("console", log);
      expect([await tab.evaluate(() => crossOriginIsolated), logged]).to.deep.equal([false, []]);
    });

    it("has foreign keys on and recursive triggers off", async () => {
      const settings = () => db.query("SELECT * FROM pragma_foreign_keys, pragma_recursive_triggers");
      expect(await (await bankTab()).evaluate(settings)).to.deep.equal([{ foreign_keys: 1, recursive_triggers: 0 }]);
    });

    it("keeps a file over a reload, and a database in memory not", async () => {
      for (const [where, expected] of [
        [path, [105, 100]],
        [":memory:", []],
      ]) {
        const tab = await bankTab(where);
        await tab.evaluate(() => db.accounts.deposit(1, 5));
        await tab.reload();
        await tab.evaluate(async (where) => void (await openBank(where)), where);
        expect(await balances(tab)).to.deep.equal(expected);
      }
    });

    it("runs nested @Transaction methods wholly or not at all", async () => {
      const tab = await bankTab();
      const outcomes = await tab.evaluate(() =>
        Promise.allSettled([60, 60, 40].map((amount) => db.accounts.transfer(1, 2, amount))),
      );
      expect(outcomes.map(({ status }) => status)).to.deep.equal(["fulfilled", "rejected", "fulfilled"]);
      expect(await balances(tab)).to.deep.equal([0, 200]);
    });

    it("ends in BUSY where db is used for tx, and rolls back", async () => {
      const tab = await emptyTab();
      const message = await tab.evaluate(async (path) => {
        await openBank(path, (builder) => builder.setBusyTimeout(100));
        const work = async (tx) => {
          await tx.accounts.add({ id: 1, balance: 1 });
          await db.accounts.add({ id: 2, balance: 2 });
        };
        return failureOf(db.withTransaction(work, { name: "import" }));
      }, path);
      expect(message).to.match(/^BUSY: .*"import".*through its `tx`, not through `db`/);
      expect(await balances(tab)).to.deep.equal([]);
    });

    it("refuses what needs another file or a lasting lock, and carries on", async () => {
      const tab = await bankTab();
      for (const sql of [
        "ATTACH 'other.db' AS other",
        "VACUUM INTO 'copy.db'",
        "PRAGMA journal_mode = WAL",
        "PRAGMA main.locking_mode = 'Exclusive'",
      ]) {
        expect(await failure(tab, sql), sql).to.match(/^UNSUPPORTED/);
      }
      await tab.evaluate(() => db.exec("VACUUM; ATTACH ':memory:' AS scratch"));
      expect(await balances(tab)).to.deep.equal([100, 100]);
    });

    it("names the fix for a missing driver, a missing worker and a bad path", async () => {
      const messages = await (
        await emptyTab()
      ).evaluate(() => {
        const lost = browser({ worker: () => new Worker("absent.js") });
        const calls = [Room.inMemoryDatabaseBuilder(Bank).build(), openBank("a.db", (builder) => builder.driver(lost))];
        return Promise.all([...calls, openBank("../a.db"), openBank("/")].map(failureOf));
      });
      expect(messages[0]).to.match(/^UNSUPPORTED: .*browser\(\) from ts-room\/browser/);
      expect(messages[1]).to.match(/^UNSUPPORTED: .*cannot start its worker/);
      for (const message of messages.slice(2)) expect(message).to.match(/^BAD_VALUE: .*"data\/app.db"/);
    });

    it("has only databases in memory on a page that is not secure", async () => {
      const tab = await emptyTab();
      // Answered from disk, with no network.
      await context.route("http://plain.test/**", (route) =>
        route.fulfill({ path: join(root, "dist", new URL(route.request().url()).pathname) }),
      );
      await tab.goto("http://plain.test/index.html");
      const [file, memory] = await tab
        .evaluate(() => Promise.all([openBank("a.db"), openBank(":memory:")].map(failureOf)))
        .finally(() => context.unrouteAll());
      expect(file).to.match(/^UNSUPPORTED: .*HTTPS/);
      expect(memory).to.equal("no failure");
    });

    it("is FULL at the origin's quota, and keeps what it had", async () => {
      const tab = await bankTab();
      const session = await context.newCDPSession(tab);
      const { origin } = new URL(site.url);
      await session.send("Storage.overrideQuotaForOrigin", { origin, quotaSize: 1 });
      const message = await failure(tab, "CREATE TABLE big AS SELECT zeroblob(20000000)");
      await session.send("Storage.overrideQuotaForOrigin", { origin });
      expect(message).to.match(/^FULL/);
      expect(await tab.evaluate(() => db.query("PRAGMA integrity_check"))).to.deep.equal([{ integrity_check: "ok" }]);
      expect(await balances(tab)).to.deep.equal([100, 100]);
    });

    it("leaves a file that is no database as it was", async () => {
      const tab = await emptyTab();
      const outcome = await tab.evaluate(async () => {
        const file = await (await navigator.storage.getDirectory()).getFileHandle("text.db", { create: true });
        await new Blob(["words ".repeat(500)]).stream().pipeTo(await file.createWritable());
        return [await failureOf(openBank("text.db")), await (await file.getFile()).text()];
      });
      expect(outcome[0]).to.match(/^CORRUPT/);
      expect(outcome[1]).to.equal("words ".repeat(500));
    });

    it("backs up, over an older backup, to a file that SQLite reads anywhere", async () => {
      const tab = await bankTab();
      const refusal = await tab.evaluate(async (path) => {
        await db.backup("banks/copy.db");
        await db.accounts.deposit(1, 1);
        await db.backup("banks/copy.db");
        return failureOf(db.backup(`/${path}`));
      }, path);
      expect(refusal).to.match(/^BAD_VALUE/);
      const file = join(temporaryFolder(), "copy.db");
      writeFileSync(file, await bytesOf(tab, "banks/copy.db"));
      const copy = openDirectly(file);
      expect(await copy.all("SELECT sum(balance) AS sum FROM account").finally(copy.close)).to.deep.equal([
        { sum: 201 },
      ]);
    });

    it("starts from a fetched file in WAL mode, only the first time, and from nothing else", async () => {
      const seed = openDirectly(join(root, "dist", "seed.db"));
      await seed.all("PRAGMA journal_mode = WAL");
      await seed.all("CREATE TABLE account (id INTEGER PRIMARY KEY, balance INTEGER NOT NULL)");
      await seed.all("INSERT INTO account VALUES (1, 7)").finally(seed.close);
      const misfit = openDirectly(join(root, "dist", "misfit.db"));
      await misfit.all("CREATE TABLE account (name TEXT)").finally(misfit.close);
      expect(readFileSync(join(root, "dist", "seed.db"))[18]).to.equal(2);

      const [one, other] = [await emptyTab(), await emptyTab()];
      const start = (tab, url) =>
        tab.evaluate(([path, url]) => failureOf(openBank(path, (builder) => builder.createFromFile(url))), [path, url]);
      expect(await start(one, "absent.db")).to.match(/^IO: .*404/);
      expect(await start(one, "index.html")).to.match(/^CORRUPT/);
      for (const size of [0, 1, 5000]) {
        writeFileSync(join(root, "dist", `${size}.db`), readFileSync(join(root, "dist", "seed.db")).subarray(0, size));
        expect(await start(one, `${size}.db`)).to.match(/^CORRUPT: .*empty, cut short/);
      }
      expect(await start(one, "misfit.db")).to.match(/^SCHEMA_MISMATCH/);
      expect(await Promise.all([start(one, "seed.db"), start(other, "seed.db")])).to.deep.equal(
        Array(2).fill("no failure"),
      );
      await one.evaluate(() => db.accounts.deposit(1, 1));
      expect(await start(other, "absent.db")).to.equal("no failure");
      expect(await balances(other)).to.deep.equal([8]);
      const left = await bytesOf(one, `${path}-draft`).catch((error) => error.message);
      expect(left).to.contain("NotFoundError");
    });
  });

  describe("several tabs", () => {
    for (const name of ["NoModificationAllowedError", "InvalidStateError"]) {
      it(`wait for a file that is still locked, which a browser reports as ${name}`, async () => {
        const tab = await bankTab();
        const [worker] = tab.workers();
        await worker.evaluate((name) => {
          const { prototype } = FileSystemFileHandle;
          const { createSyncAccessHandle } = prototype;
          self.refusals = 3;
          prototype.createSyncAccessHandle = async function () {
            if (self.refusals === 0) return createSyncAccessHandle.call(this);
            self.refusals--;
            throw new DOMException("The file is locked.", name);
          };
        }, name);
        // The tab's turn has to end first.
        do expect(await balances(tab)).to.deep.equal([100, 100]);
        while (await worker.evaluate(() => self.refusals));
      });
    }

    it("create one database, lose no update, and all see the last state", async () => {
      const all = await Promise.all([bankTab(), bankTab(), bankTab()]);
      await Promise.all(all.map(observe));
      const depositMany = () => Promise.all(Array.from({ length: 50 }, () => db.accounts.deposit(1, 1)));
      await Promise.all(all.map((tab) => tab.evaluate(depositMany)));
      await Promise.all(all.map((tab) => sees(tab, [250, 100])));
    });

    it("tell a listener of a commit that reaches the file before it does", async () => {
      const [writer, listener] = [await bankTab(), await bankTab()];
      await writer.evaluate(
        () =>
          new Promise((held) => {
            db.withTransaction(async (tx) => {
              await new Promise((resume) => held(void (window.resume = resume)));
              await tx.accounts.deposit(1, 1);
            });
          }),
      );
      await listener.evaluate(() => void db.onChange(["account"], (tables) => (window.seen = [...tables])));
      await listener.evaluate(() => void (window.seen = []));
      await writer.evaluate(() => resume());
      await sees(listener, ["account"]);
    });

    it("get their turns beside one that never pauses", async () => {
      const [greedy, modest] = [await bankTab(), await bankTab()];
      const endless = greedy.evaluate(async () => {
        while ((await db.accounts.balanceOf(2)) === 100) await db.accounts.deposit(1, 1);
      });
      await modest.evaluate(async () => {
        while ((await db.accounts.balanceOf(1)) === 100);
        await db.accounts.deposit(2, 1);
      });
      await endless;
      expect((await balances(greedy))[1]).to.equal(101);
    });

    it("wait for another's transaction, up to the timeout", async () => {
      const [holder, patient, hasty] = [await bankTab(), await bankTab(), await bankTab()];
      await hasty.evaluate(async (path) => {
        while ((await failureOf(openBank(path, (builder) => builder.setBusyTimeout(100)))).startsWith("BUSY"));
      }, path);
      await holdSpilled(holder);
      const waiting = patient.evaluate(() => db.accounts.deposit(1, 1));
      expect(await failure(hasty, "DELETE FROM account")).to.match(/^BUSY/);
      await holder.evaluate(() => endTransaction());
      await waiting;
      expect(await patient.evaluate(() => db.accounts.balanceOf(1))).to.equal(1);
    });

    for (const [how, end] of [
      ["closes", (tab) => tab.close()],
      ["reloads", (tab) => tab.reload()],
      ["goes to another page", (tab) => tab.goto(`${site.url}index.html?next`)],
      ["crashes", crash],
    ]) {
      it(`undo the half-written transaction of one that ${how}`, async () => {
        const [doomed, survivor] = [await bankTab(), await bankTab()];
        await observe(survivor);
        await holdSpilled(doomed);
        expect((await bytesOf(survivor, `${path}-journal`)).length).to.be.above(0);
        expect((await bytesOf(survivor, path)).length).to.be.above(300_000);
        const waiting = survivor.evaluate(() => db.accounts.deposit(2, 1));
        await end(doomed);
        await waiting;
        await sees(survivor, [100, 101]);
        expect(await survivor.evaluate(() => db.query("PRAGMA integrity_check"))).to.deep.equal([
          { integrity_check: "ok" },
        ]);
      });
    }

    it("may be read-only, and then see changes and outlive a writer, but write nothing", async () => {
      const reader = await emptyTab();
      const openReader = () =>
        reader.evaluate((path) => failureOf(openBank(path, (builder) => builder.readOnly())), path);
      expect(await openReader()).to.match(/^IO/);
      const writer = await bankTab();
      await openReader();
      await observe(reader);
      await writer.evaluate(() => db.accounts.deposit(1, 1));
      await sees(reader, [101, 100]);
      expect(await failure(reader, "DELETE FROM account")).to.match(/^READ_ONLY/);
      await holdSpilled(writer);
      await crash(writer);
      expect(await balances(reader)).to.deep.equal([101, 100]);
    });

    it("refuse the calls of one whose version another has replaced, and tell it", async () => {
      const [old, fresh] = [await emptyTab(), await bankTab()];
      await old.evaluate(async (path) => {
        let onVersionChange;
        window.told = new Promise((resolve) => (onVersionChange = resolve));
        await openBank(path, (builder) => builder.driver(browser({ onVersionChange })));
      }, path);
      await fresh.evaluate(() => db.exec("PRAGMA user_version = 2"));
      await old.evaluate(() => told);
      expect(await failure(old, "DELETE FROM account")).to.match(/^SCHEMA_MISMATCH: .*Reload/);
      await old.evaluate(() => db.close());
    });

    it("delete a database only once all have closed it", async () => {
      const [one, other] = [await bankTab(), await bankTab()];
      const remove = () => one.evaluate((path) => failureOf(Room.deleteDatabase(path, driver)), path);
      await one.evaluate(() => db.close());
      expect(await remove()).to.match(/^BUSY: .*still open/);
      await other.evaluate(() => db.close());
      expect([await remove(), await remove()]).to.deep.equal(["no failure", "no failure"]);
      await one.evaluate(async (path) => void (await openBank(path)), path);
      expect(await balances(one)).to.deep.equal([]);
    });
  });
});
