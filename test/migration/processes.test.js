import { expect } from "chai";
import { fork } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { schemaOf, table } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { newFile, onDriver, raw } from "./support.js";

const v1 = schemaOf(table("note", ["title TEXT"]), table("run", []));
const ROWS =
  "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 20000) INSERT INTO note SELECT i, 'note ' || i FROM n";
const summary = (file, suffix) =>
  raw(
    file,
    `SELECT count(*), (SELECT count(*) FROM run), (SELECT * FROM pragma_user_version) FROM note WHERE title = 'note ' || id || '${suffix}'`,
  )[0];

/** Starts processes, and lets them all open the file at the same moment. */
async function startTogether(driverName, count, file, mode = "finish") {
  const children = Array.from({ length: count }, () =>
    fork(new URL("migrating-process.js", import.meta.url), [driverName, file, mode], { execArgv: [] }),
  );
  const exits = Promise.all(children.map(async (child) => (await once(child, "exit"))[0]));
  await Promise.all(children.map((child) => once(child, "message")));
  for (const child of children) child.send("go");
  return { children, exits };
}

forEachDriver("real processes", (driver, name) => {
  const { open, seeded } = onDriver(driver);

  for (const [mode, journal] of [
    ["WAL", "-wal"],
    ["DELETE", "-journal"],
  ]) {
    it(`find the old version whole after a kill in mid-migration, in ${mode} mode`, async () => {
      const file = await seeded(v1, ROWS);
      raw(file, `PRAGMA journal_mode = ${mode}`);
      const {
        children: [child],
        exits,
      } = await startTogether(name, 1, file, "hang");
      await once(child, "message");
      child.kill("SIGKILL");
      await exits;
      expect(statSync(file + journal).size).to.be.above(0);
      await open(file, 1, v1);
      expect(summary(file, "")).to.deep.equal([20000, 0, 1]);
      expect(raw(file, "PRAGMA integrity_check")).to.deep.equal([["ok"]]);
    });

    it(`run the migration once when they open an old version at once, in ${mode} mode`, async () => {
      const file = await seeded(v1, ROWS);
      raw(file, `PRAGMA journal_mode = ${mode}`);
      expect(await (await startTogether(name, 3, file)).exits).to.deep.equal([0, 0, 0]);
      expect(summary(file, "!")).to.deep.equal([20000, 1, 2]);
    });
  }

  it("create a new file once", async () => {
    const file = newFile();
    expect(await (await startTogether(name, 3, file)).exits).to.deep.equal([0, 0, 0]);
    expect(summary(file, "")).to.deep.equal([0, 1, 2]);
  });
});
