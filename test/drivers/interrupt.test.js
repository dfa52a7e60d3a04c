import { expect } from "chai";
import { spawnSync } from "node:child_process";
import { sqlite3 } from "../../dist/runtime/drivers/sqlite3/index.js";

const ENDLESS = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n";

describe("interrupting a statement (sqlite3)", () => {
  let connection;
  beforeEach(async () => {
    connection = await sqlite3().open(null, { readOnly: false });
    await connection.exec("CREATE TABLE t (id INTEGER PRIMARY KEY)");
  });
  afterEach(() => connection.close());

  /** Interrupts at every turn of the event loop until the call has ended. Gives its result, or its error's code. */
  async function interrupted(call) {
    let next;
    (function again() {
      connection.interrupt();
      next = setImmediate(again);
    })();
    return call.catch((error) => error.code).finally(() => clearImmediate(next));
  }

  const runaways = {
    read: () => connection.read(ENDLESS, [], false),
    query: () => connection.query(ENDLESS, []),
    write: () => connection.write(`INSERT INTO t ${ENDLESS}`, []),
    writeReturning: () => connection.writeReturning(`INSERT INTO t ${ENDLESS} RETURNING id`, []),
    exec: () => connection.exec(`INSERT INTO t ${ENDLESS}`),
  };
  for (const [method, start] of Object.entries(runaways)) {
    it(`stops ${method}, and leaves the next statement alone`, async () => {
      expect(await interrupted(start())).to.equal("ABORTED");
      connection.interrupt();
      expect(await connection.read("SELECT count(*) FROM t", [], false)).to.deep.equal([[0]]);
    });
  }

  it("keeps the transaction of a read that it stops", async () => {
    await connection.begin(0, true);
    await connection.write("INSERT INTO t VALUES (1)", []);
    expect(await interrupted(runaways.read())).to.equal("ABORTED");
    expect(await interrupted(connection.inTransaction())).to.equal(true);
    expect(await interrupted(connection.commit(0))).to.equal(undefined);
    expect(await connection.read("SELECT id FROM t", [], false)).to.deep.equal([[1]]);
  });

  it("reports as stopped only the writes that were undone", async () => {
    let written = 0;
    for (let id = 2n ** 60n; id < 2n ** 60n + 200n; id++) {
      if ((await interrupted(connection.write("INSERT INTO t VALUES (?)", [id]))) !== "ABORTED") written++;
    }
    expect(await connection.read("SELECT count(*) FROM t", [], false)).to.deep.equal([[written]]);
  });

  it("lets the process exit during a runaway query", () => {
    const script = `
      const { sqlite3 } = await import(${JSON.stringify(import.meta.resolve("../../dist/runtime/drivers/sqlite3/index.js"))});
      const connection = await sqlite3().open(null, { readOnly: false });
      connection.read(${JSON.stringify(ENDLESS)}, [], false);
      setTimeout(() => process.exit(7), 100);`;
    const options = { timeout: 60_000, killSignal: "SIGKILL" };
    expect(spawnSync(process.execPath, ["--input-type=module", "-e", script], options).status).to.equal(7);
  });
});
