import { expect } from "chai";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { add, ids, newPath, opener } from "./notes.js";
import { startProcess } from "./processes.js";

/** How often a timer fires while `work` runs. */
async function ticksDuring(work) {
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  await work().finally(() => clearInterval(timer));
  return ticks;
}

forEachDriver("others get a turn", (driver, name) => {
  const open = opener(driver);

  it("beside a process that runs long transactions back to back", async () => {
    const path = newPath();
    const db = await open({ path });
    const { child, firstOutput, ended } = startProcess(
      name,
      `const db = await open({ path: ${JSON.stringify(path)} });
      for (;;) {
        await db.withTransaction(async (tx) => {
          await tx.exec("INSERT INTO tag (note) VALUES (NULL)");
          console.log("holding");
          await notes.sleep(100);
        });
      }`,
    );
    try {
      await firstOutput;
      // Counted in the other's transactions, which a slow machine stretches too.
      for (const id of [1, 2, 3]) {
        await new Promise((resolve) => child.stdout.once("data", resolve));
        const before = (await ids(db, "tag")).length;
        await db.exec({ sql: "INSERT INTO setting SELECT ?, count(*) FROM tag", parameters: [id] });
        expect((await db.query("SELECT value FROM setting")).at(-1).value - before).to.be.at.most(10);
      }
    } finally {
      child.kill();
      await ended;
    }
  });

  it("during a long stream", async () => {
    const db = await open({ path: newPath() });
    const sql = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 300000) SELECT i FROM n";
    const chunks = sessionOf(db).stream(sql, [])[Symbol.asyncIterator]();
    await chunks.next();
    const ticks = await ticksDuring(async () => {
      while (!(await chunks.next()).done);
    });
    expect(ticks).to.be.above(1);
  });

  it("during a long backlog", async () => {
    const db = await open();
    const backlog = () => Array.from({ length: 5000 }, (_, id) => db.withTransaction((tx) => add(tx, id)));
    expect(await ticksDuring(() => Promise.all(backlog()))).to.be.above(1);
  });
});
