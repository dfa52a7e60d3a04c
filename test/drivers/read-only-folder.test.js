// Permissions do not hold for root, so the folder is mounted read-only for one process, or that process gives up root.

import { expect } from "chai";
import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { add, newPath, opener } from "../connection/notes.js";
import { forEachDriver } from "../support/drivers.js";
import { temporaryFolder } from "../support/files.js";
import { commandFor, outputOf, started } from "./child.js";

const NOBODY = 65534;
const MOUNT = 'mount --bind "$0" "$0" && mount -o remount,ro,bind "$0" && exec "$@"';
const withReadOnlyMount = (folder, command) => [
  "unshare",
  "--map-root-user",
  "--mount",
  "sh",
  "-c",
  MOUNT,
  folder,
  ...command,
];

function canMount() {
  const [program, ...args] = withReadOnlyMount(temporaryFolder(), ["true"]);
  return spawnSync(program, args).status === 0;
}

forEachDriver("a database in a read-only folder", (driver, name) => {
  const open = opener(driver);

  /** A folder with those files of a database in WAL mode that has the note 1 and, only in its log, the note 2. */
  async function shipped(suffixes) {
    const [source, path] = [newPath(), newPath()];
    const script = `
      const db = await open(${JSON.stringify(source)});
      await add(db, 1), await db.query("PRAGMA wal_checkpoint(TRUNCATE)"), await add(db, 2);
      process.kill(process.pid, "SIGKILL");`;
    const [program, ...args] = commandFor(name, script);
    spawnSync(program, args);
    for (const suffix of suffixes) copyFileSync(source + suffix, path + suffix);
    return path;
  }

  const readAll = (path) => `
    const db = await open(${JSON.stringify(path)}, (builder) => builder.readOnly());
    const streamed = [];
    for await (const chunk of sessionOf(db).stream("SELECT id FROM note", [])) streamed.push(chunk);
    const results = [await db.withTransaction(ids), streamed.flat(2).sort(), await add(db, 3).catch((error) => error.code)];
    await db.close();`;

  for (const [suffixes, expected] of [
    [[""], [1]],
    [
      ["", "-wal"],
      [1, 2],
    ],
    [
      ["", "-wal", "-shm"],
      [1, 2],
    ],
  ]) {
    const files = suffixes.map((suffix) => `app.db${suffix}`).join(", ");

    it(`is read and copied on a read-only file system: ${files}`, async function () {
      if (!canMount()) this.skip();
      const [path, temporary] = [await shipped(suffixes), temporaryFolder()];
      const script = `${readAll(path)}
        const copy = await open(${JSON.stringify(newPath())}, (builder) => builder.createFromFile(${JSON.stringify(path)}));
        console.log(JSON.stringify([...results, await ids(copy)]));`;
      const options = { env: { ...process.env, TMPDIR: temporary } };
      const output = outputOf(withReadOnlyMount(dirname(path), commandFor(name, script)), options);
      expect(output).to.deep.equal([expected, expected, "READ_ONLY", expected]);
      expect(readdirSync(temporary)).to.deep.equal([]);
    });

    it(`is read by a user who may not write there: ${files}`, async function () {
      if (!process.getuid) this.skip();
      const path = await shipped(suffixes);
      const folder = dirname(path);
      for (const file of readdirSync(folder)) chmodSync(join(folder, file), 0o444);
      chmodSync(dirname(folder), 0o711);
      chmodSync(folder, 0o555);
      const script = `
        await (await driver.open(null, { readOnly: false })).close();
        if (process.getuid() === 0) process.setuid(${NOBODY});
        ${readAll(path)}
        console.log(JSON.stringify(results));`;
      try {
        expect(outputOf(commandFor(name, script))).to.deep.equal([expected, expected, "READ_ONLY"]);
      } finally {
        chmodSync(folder, 0o700);
      }
    });
  }

  it("fails, rather than give old or torn rows, once another process has written to it", async function () {
    if (!canMount()) this.skip();
    const path = await shipped([""]);
    const reader = await started(
      withReadOnlyMount(
        dirname(path),
        commandFor(
          name,
          `const db = await open(${JSON.stringify(path)}, (builder) => builder.readOnly());
          console.log("ready");
          setInterval(() => ids(db).catch((error) => console.log(error.code, error.message)), 20);`,
        ),
      ),
    );
    const write = async () => add(await open({ path }), 5);
    const [failure] = await Promise.all([reader.nextOutput(), write()]).finally(reader.kill);
    expect(failure).to.match(/^IO .* was changed by another process/);
  });
});
