import { expect } from "chai";
import { execFileSync } from "node:child_process";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { projectRoot, temporaryFolder } from "../../support/files.js";
import { NEWER_NODES } from "./newer-nodes.js";

const NODE_MAJOR = Number.parseInt(process.versions.node);

/** A project that has ts-room and, of all other packages, only these. */
function projectWith(...packages) {
  const folder = temporaryFolder();
  for (const part of ["package.json", "dist/runtime", "dist/cjs"]) {
    cpSync(join(projectRoot, part), join(folder, "node_modules/ts-room", part), { recursive: true });
  }
  for (const name of packages) {
    symlinkSync(join(projectRoot, "node_modules", name), join(folder, "node_modules", name), "junction");
  }
  return folder;
}

/** The code and message with which a driver fails to open `path`. */
function failureOf(cwd, entry, call, { path = "app.db", node = process.execPath, load = "await import" } = {}) {
  const script = `(async () => {
    const driver = (${load}("${entry}")).${call};
    try { await driver.open("${path}", { readOnly: false }) } catch (error) { console.log(error.code, error.message) }
  })()`;
  return execFileSync(node, ["-e", script], { cwd, encoding: "utf8" });
}

describe("a driver whose package is missing", () => {
  let bare;
  before(() => (bare = projectWith()));

  for (const [entry, call, packages, path] of [
    ["sqlite3", "sqlite3()", "sqlite3"],
    ["better-sqlite3", "betterSqlite3()", "better-sqlite3@12"],
    ["better-sqlite3", 'betterSqlite3({ key: "k" })', "better-sqlite3-multiple-ciphers@12"],
    ["libsql", "libsql()", "@libsql/client"],
    ["libsql", "libsql({})", "@libsql/client", "http://127.0.0.1"],
  ]) {
    it(`${call} gives the install command, as an ES module and as CommonJS`, () => {
      const commonJs = `./node_modules/ts-room/dist/cjs/drivers/${entry}/index.js`;
      for (const failure of [
        failureOf(bare, `ts-room/${entry}`, call, { path }),
        failureOf(bare, commonJs, call, { path, load: "require" }),
      ]) {
        expect(failure)
          .to.match(/^UNSUPPORTED /)
          .and.contain(`npm install ${packages}\n`);
      }
    });
  }

  (NODE_MAJOR < 22 ? it : it.skip)("nodeSqlite() names the Node that it needs", () => {
    expect(failureOf(bare, "ts-room/node-sqlite", "nodeSqlite()")).to.match(/^UNSUPPORTED .*Node 22\.16/);
  });

  (NODE_MAJOR < 22 ? it : it.skip)("betterSqlite3() refuses version 13 on a Node that it would crash", () => {
    const folder = projectWith();
    const version13 = join(projectRoot, "test/platforms/node/node_modules/better-sqlite3-13");
    symlinkSync(version13, join(folder, "node_modules/better-sqlite3"), "junction");
    const commonJs = "./node_modules/ts-room/dist/cjs/drivers/better-sqlite3/index.js";
    for (const failure of [
      failureOf(folder, "ts-room/better-sqlite3", "betterSqlite3()"),
      failureOf(folder, commonJs, "betterSqlite3()", { load: "require" }),
    ]) {
      expect(failure).to.match(/^UNSUPPORTED better-sqlite3 13.* needs Node 22.*npm install better-sqlite3@12/);
    }
    expect(failureOf(folder, "ts-room/better-sqlite3", "betterSqlite3()", { node: NEWER_NODES[22] })).to.equal("");
  });

  it("betterSqlite3() says how to rebuild a package that was built for another Node", () => {
    const node = NEWER_NODES[NODE_MAJOR === 22 ? 24 : 22];
    const failure = failureOf(projectWith("better-sqlite3"), "ts-room/better-sqlite3", "betterSqlite3()", { node });
    expect(failure).to.match(/^UNSUPPORTED .*npm rebuild better-sqlite3/);
  });
});
