import { expect } from "chai";
import fc from "fast-check";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { driverFactories, driverNames } from "../support/drivers.js";
import { seed } from "../support/seed.js";
import { ids, newPath, opener, scalar } from "./notes.js";

const script = fileURLToPath(new URL("writer-process.js", import.meta.url));

/** Resolves to the exit code and the acknowledged pairs. `started` is called after the first. */
async function runWriter(args, started) {
  const child = spawn(process.execPath, [script, ...args], { stdio: ["ignore", "pipe", "inherit"] });
  let output = "";
  child.stdout.on("data", (data) => (output += data)).once("data", () => started?.(child));
  const [code] = await once(child, "close");
  return { code, pairs: output.split("\n").slice(0, -1).map(Number) };
}

describe("processes that share a file", () => {
  const open = opener(driverFactories[driverNames[0]]());
  const driverAt = (index) => driverNames[index % driverNames.length];

  it("create it once, wait for each other, and exit without closing it", async () => {
    const path = newPath();
    const results = await Promise.all([0, 1, 2].map((index) => runWriter([path, driverAt(index), "40"])));
    expect(results.map(({ code }) => code)).to.deep.equal([0, 0, 0]);
    const pairs = results.flatMap((result) => result.pairs).sort((a, b) => a - b);
    expect(await ids(await open({ path })))
      .to.deep.equal(pairs)
      .and.have.length(120);
  });

  it("lose no acknowledged commit when a writer is killed at 100 random moments", async function () {
    this.timeout(300_000);
    const delays = fc.sample(fc.nat(40), { seed, numRuns: 100 });
    // Several files at a time, since most of the time goes to starting Node.
    const killAll = async (lane) => {
      const path = newPath();
      let last = 0;
      while (delays.length > 0) {
        const delay = delays.pop();
        const { code, pairs } = await runWriter([path, driverAt(lane)], (child) =>
          setTimeout(() => child.kill("SIGKILL"), delay),
        );
        expect(code, "the exit code of a killed process").to.equal(null);
        // Each writer recovers the file and goes on from what it finds, so a lost commit would repeat a number.
        expect(pairs[0]).to.be.above(last);
        last = Math.max(...pairs);
      }
      const db = await open({ path });
      const notes = await ids(db);
      expect(notes.length).to.be.at.least(last).and.equal(notes.at(-1));
      expect(await ids(db, "tag")).to.deep.equal(notes);
      expect(await scalar(db, "PRAGMA integrity_check")).to.equal("ok");
    };
    await Promise.all([0, 1, 2, 3].map(killAll));
  });
});
