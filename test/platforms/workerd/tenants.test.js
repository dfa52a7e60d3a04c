import { expect } from "chai";
import { temporaryFolder } from "../../support/files.js";
import { buildVersions } from "./tenants/deploy.js";
import { FLAG_SETS, startWorkerd } from "./workerd.js";

const versions = await buildVersions();
const range = (length) => Array.from({ length }, (_, index) => index);

for (const [title, flags] of Object.entries(FLAG_SETS)) {
  describe(`tenants in Durable Objects, ${title}`, () => {
    let workerd;
    after(() => workerd?.stop());

    /** Ends the process, and starts another on the same storage. */
    async function deploy(version, folder, options) {
      await workerd?.stop();
      workerd = startWorkerd(versions[version - 1], { flags, folder, ...options });
    }

    const attempt = (tenant, action, argument) => workerd.send({ tenant, action, argument });
    async function act(...request) {
      const { result, message } = await attempt(...request);
      expect(message).to.equal(undefined);
      return result;
    }

    it("keeps 200 apart, through a restart and an upgrade that rebuilds a parent table", async () => {
      const folder = temporaryFolder();
      async function forAll(work) {
        const waiting = range(200).map((index) => `tenant ${index}`);
        await Promise.all(
          range(8).map(async () => {
            while (waiting.length > 0) await work(waiting.pop());
          }),
        );
      }
      const expectContents = (untitled) => async (tenant) =>
        expect(await act(tenant, "contents")).to.deep.equal([
          tenant,
          [1, tenant, "9007199254740993n"],
          [2, untitled, "2n"],
        ]);

      await deploy(1, folder);
      await forAll((tenant) => act(tenant, "fill", tenant));
      await deploy(1, folder);
      await forAll(expectContents(null));
      await deploy(2, folder);
      await forAll(async (tenant) => {
        await expectContents("untitled")(tenant);
        // The deleted key 3 is not handed out again, and deletes cascade once more.
        expect(await act(tenant, "replaceFirst")).to.deep.equal([4, 1]);
      });
    });

    it("leaves a tenant whose migration fails as it was, and upgrades the one that slept through a version", async () => {
      const folder = temporaryFolder();
      await deploy(1, folder);
      await act("clashing", "fill", "UNTITLED");
      await act("sleepy", "fill", "own");
      await deploy(3, folder);
      expect(await attempt("clashing", "contents")).to.include({ code: "MIGRATION_FAILED" });
      expect((await act("sleepy", "contents")).at(-1)).to.deep.equal([2, "untitled", "2n"]);
      await deploy(1, folder);
      expect((await act("clashing", "contents")).at(-1)).to.deep.equal([2, null, "2n"]);
      expect(await attempt("sleepy", "contents")).to.include({ code: "MISSING_MIGRATION" });
    });

    it("says how to give a class SQLite", async () => {
      await deploy(1, undefined, { useSQLite: false });
      const { code, message } = await attempt("key-value", "contents");
      expect([code, message.includes("new_sqlite_classes")]).to.deep.equal(["UNSUPPORTED", true]);
    });

    describe("one tenant", () => {
      before(() => deploy(1));

      it("fits batches, lists and relations into 100 parameters", async () => {
        expect(await act("bulk", "bulk", 5000)).to.equal(5000);
      });

      it("runs the transactions of simultaneous requests one after the other", async () => {
        const answers = await Promise.all(range(30).map((index) => attempt("busy", "increment", index % 3 === 0)));
        expect(answers.flatMap(({ result }) => result ?? [])).to.have.members(range(20));
      });

      it("keeps a live query going from one request to the next", async () => {
        expect(await act("live", "observe")).to.equal(0);
        await act("live", "fill", "a");
        expect(await act("live", "nextSize")).to.equal(2);
        await act("live", "scripts", { each: ["DELETE FROM project"] });
        expect(await act("live", "nextSize")).to.equal(0);
      });

      it(
        flags.length > 0 ? "lets a call through db join the transaction" : "ends a call through db in BUSY",
        async () => {
          expect(await act("ambient", "throughDb")).to.equal(flags.length > 0 ? "ok" : "BUSY");
        },
      );

      for (const inTransaction of [false, true]) {
        it(`survives a broken deferred key ${inTransaction ? "in" : "outside"} a transaction, by any route`, async () => {
          const setUp = `
            CREATE TABLE "a link" (task REFERENCES task DEFERRABLE INITIALLY DEFERRED);
            CREATE TABLE inbox (id); CREATE TRIGGER file AFTER INSERT ON inbox BEGIN INSERT INTO [a link] VALUES (new.id); END;
            INSERT INTO project VALUES (1, 'a'); INSERT INTO task VALUES (1, 1); INSERT INTO inbox VALUES (1)`;
          const breaking = [
            'INSERT INTO "a link" VALUES (9)',
            "INSERT INTO inbox VALUES (9)",
            "DELETE FROM project",
            "DROP TABLE task",
            "PRAGMA defer_foreign_keys = ON; INSERT INTO task VALUES (2, 9)",
          ];
          const outcomes = await act(`deferred ${inTransaction}`, "scripts", {
            each: [setUp, ...breaking],
            inTransaction,
            table: "task",
          });
          expect(outcomes).to.deep.equal(["ok", ...breaking.map(() => "CONSTRAINT"), 1]);
        });
      }

      it("releases a stream that is left early", async () => {
        expect(await act("stream", "leaveStream")).to.equal("9007199254740994n");
      });

      it("reads but never writes when read-only", async () => {
        expect(await act("reader", "readOnly")).to.deep.equal(["READ_ONLY", 1]);
      });

      it("refuses at once what the engine cannot do", async () => {
        const each = [
          "INSERT OR ROLLBACK INTO project VALUES (1, 'a'), (1, 'b')",
          "CREATE TABLE t (id UNIQUE ON CONFLICT ROLLBACK)",
          "CREATE TRIGGER t AFTER INSERT ON task BEGIN SELECT RAISE(ROLLBACK, 'no'); END",
          "CREATE TEMP TABLE t (id)",
          "PRAGMA user_version = 2",
          "SAVEPOINT a; INSERT INTO project VALUES (1, 'a'); RELEASE a",
          "VACUUM",
        ];
        expect(await act("limits", "scripts", { each })).to.deep.equal([...each.map(() => "UNSUPPORTED"), 0]);
        for (const [name, code] of Object.entries(await act("limits", "refusals")))
          expect(code, name).to.equal("UNSUPPORTED");
      });
    });
  });
}
