import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Header, spell } from "../../dist/transformer/bump/header.js";
import { encodeLike, writeAllOrNone } from "../../dist/transformer/bump/write-files.js";
import { temporaryFolder } from "../support/files.js";
import { createProject, writeFiles } from "../support/program.js";
import { git } from "./git.js";
import { command, edit, read, tsRoom } from "./support.js";

const ENTITIES = `export enum Level { Low, High }

/** @Entity({ tableName: "note" }) */
export interface Note {
  /** @PrimaryKey */
  id: number;
  head: string;
  level: Level;
  due: Date;
  size: number;
  color: string | null;
}
`;

const databaseText = (name = "App") => `import { RoomDatabase } from "ts-room";
import type { Note } from "./entities.js";

/** @Database({ version: 1 }) */
export abstract class ${name} extends RoomDatabase<[Note]> {}
`;

/** A project whose version 1 is exported. */
async function released(files, plugin = { schemaLocation: "schemas", strict: true }) {
  const options = { plugin, compilerOptions: { lib: ["es2022"] } };
  const folder = createProject(
    { "entities.ts": ENTITIES, "app.ts": databaseText(), ".gitignore": "node_modules\n*.impl.ts", ...files },
    options,
  );
  await succeed(folder, "generate");
  return folder;
}

async function succeed(folder, ...args) {
  const { status, stdout, stderr } = await tsRoom(folder, ...args);
  expect(status, stdout + stderr).to.equal(0);
  return stdout;
}

function snapshot(folder) {
  const schemas = existsSync(join(folder, "schemas")) ? readdirSync(join(folder, "schemas", "App")) : [];
  return ["app.ts", ...schemas.map((name) => `schemas/App/${name}`)].map((name) => [name, read(folder, name)]);
}

async function refusal(folder, status, ...args) {
  const before = snapshot(folder);
  const result = await tsRoom(folder, "bump", ...args);
  expect(result.status, result.stdout + result.stderr).to.equal(status);
  expect(snapshot(folder)).to.deep.equal(before);
  return result.stderr;
}

const headerOf = (folder) => new Header(read(folder, "app.ts"), "\n");

describe("ts-room bump", () => {
  it("names the check that refuses a fill, which can then be suppressed", async () => {
    const folder = await released({
      "entities.ts": ENTITIES.replace("level: Level", "/** @Json */\n  level: Level[]"),
    });
    edit(folder, "entities.ts", "Low, High", "Low, Medium, High");
    const [, name] = /\[([A-Z_]+)\]\n/.exec(await refusal(folder, 1, "--fill", "note.level=level"));
    edit(folder, "app.ts", "/** @Database", `/** @SuppressWarnings("${name}")\n * @Database`);
    expect(await succeed(folder, "bump", "--fill", "note.level=level")).to.include("version 2");
  });

  it("names the options that it needs, checks them, and escapes what it writes", async () => {
    const folder = await released();
    edit(folder, "entities.ts", '"note"', '"memo.s"');
    edit(folder, "entities.ts", "head: string;", "title: string;\n  slug: string;");
    edit(folder, "entities.ts", "color: string | null;", "");
    expect((await tsRoom(folder, "generate")).stderr).to.include("SCHEMA_CHANGED");
    expect(await refusal(folder, 2)).to.include("--rename note=memo.s\n  --delete note ");
    const renames = ["--rename", "note=memo.s", "--rename", "NOTE.head=title"];
    expect(await refusal(folder, 2, ...renames)).to.include("--delete note.color");
    expect(await refusal(folder, 2, "--delete", "note.colour")).to.include('Did you mean "note.color"?');
    const hints = [...renames, "--delete", "note.color"];
    expect(await refusal(folder, 2, ...hints)).to.include('--fill "memo.s.slug=<SQL over the old row>"');
    expect(await refusal(folder, 1, ...hints, "--fill", "memo.s.slug=title")).to.include("no such column");
    const sql = `head || '*/ "\\ @Dao \u2028' /* = */\n`;
    await succeed(folder, "bump", ...hints, "--fill", `memo.s.slug=${sql}`);
    expect(headerOf(folder).steps).to.deep.equal([
      {
        from: 1,
        to: 2,
        renameTables: { note: "memo.s" },
        renameColumns: { note: { head: "title" } },
        deleteColumns: { note: ["color"] },
        fill: { "memo.s": { slug: sql } },
      },
    ]);
    await succeed(folder, "check");
    expect(await succeed(folder, "bump")).to.include("needs no new version after 2");
    await succeed(folder, "bump", "--empty");
    expect(headerOf(folder).steps[1]).to.deep.equal({ from: 2, to: 3 });
  });

  it("converts moved members and changed units by itself, and asks about other changes of meaning", async () => {
    const folder = await released();
    edit(folder, "entities.ts", "Low, High", "Low, Medium, High");
    edit(folder, "entities.ts", "due: Date", '/** @ColumnInfo({ storeAs: "seconds" }) */\n  due: Date');
    edit(folder, "entities.ts", "size: number", "size: Date");
    expect((await refusal(folder, 2)).match(/--fill \W?[\w.]+/g)).to.have.length(1);
    await succeed(folder, "bump", "--fill", "note.size=size * 1000");
    const { level, due } = headerOf(folder).steps[0].fill.note;
    expect(level).to.equal("CASE level WHEN 1 THEN 2 ELSE level END");
    expect(due).to.include("1000");
    await succeed(folder, "check");
  });

  it("asks at a terminal, until it gets an answer", async function () {
    if (process.platform !== "linux" || spawnSync("script", ["--version"]).error) this.skip();
    const folder = await released();
    edit(folder, "entities.ts", "head: string;", "title: string;\n  slug: string;");
    const child = spawn("script", ["-qec", `"${process.execPath}" "${command}" bump`, "/dev/null"], { cwd: folder });
    child.stdin.write("\n9\ntitle\nlower(head)\n");
    child.stdout.resume();
    expect(await new Promise((resolve) => child.on("exit", resolve))).to.equal(0);
    child.stdin.destroy();
    expect(headerOf(folder).steps).to.deep.equal([
      { from: 1, to: 2, renameColumns: { note: { head: "title" } }, fill: { note: { slug: "lower(head)" } } },
    ]);
  });

  it("completes a version that was raised by hand, whether or not a build has exported it", async () => {
    const folder = await released();
    edit(folder, "app.ts", "version: 1", "version: 2");
    edit(folder, "entities.ts", "head:", "title:");
    await succeed(folder, "generate");
    await succeed(folder, "bump", "--rename", "note.head=title");
    // An unreleased version takes more changes once its file is deleted.
    rmSync(join(folder, "schemas/App/2.json"));
    edit(folder, "entities.ts", "size: number;", "");
    await succeed(folder, "bump", "--delete", "note.size");
    edit(folder, "app.ts", "version: 2", "version: 3");
    await succeed(folder, "generate");
    edit(folder, "entities.ts", "color:", "tint?: string;\n  color:");
    await succeed(folder, "bump");
    expect(headerOf(folder).steps).to.deep.equal([
      { from: 1, to: 2, renameColumns: { note: { head: "title" } }, deleteColumns: { note: ["size"] } },
      { from: 2, to: 3 },
      { from: 3, to: 4 },
    ]);
  });

  it("finds the one of several databases that changed, and can leave the step to the user", async () => {
    const other = databaseText("Other").replace("./entities", "./others");
    const folder = await released({ "other.ts": other, "others.ts": ENTITIES });
    edit(folder, "entities.ts", "head:", "title:");
    expect(await succeed(folder, "bump", "--hand-written")).to.include("a migration from 1 to 2");
    expect(read(folder, "app.ts")).to.equal(databaseText().replace("version: 1", "version: 2"));
    expect(read(folder, "other.ts")).to.equal(other);
    expect(await refusal(folder, 2)).to.include("--database: App, Other");
  });

  it("says what it cannot work with", async () => {
    expect(await refusal(await released({}, {}), 2)).to.include('Add "schemaLocation"');
    const folder = await released();
    edit(folder, "app.ts", "version: 1", "version: VERSION");
    expect(await refusal(folder, 1)).to.include("VERSION");
    edit(folder, "app.ts", "VERSION", "1");
    rmSync(join(folder, "schemas/App/1.json"));
    expect(await refusal(folder, 1)).to.include("nothing to compare with");
  });

  it("keeps the layout of the comment", () => {
    const step = "{ from: 2, to: 3 }";
    const cases = [
      [
        "/** Ours. @Database({ version: 2 }) */",
        `/**\n * Ours. @Database({ version: 2, autoMigrations: [\n *   ${step},\n * ] })\n */`,
      ],
      [
        "/**\n * @Database({\n *   version: 2, // raise me\n * })\n */",
        `/**\n * @Database({\n *   version: 2, // raise me\n *   autoMigrations: [\n *     ${step},\n *   ],\n * })\n */`,
      ],
      [
        "/** @Database({ version: 2, autoMigrations: [] }) */",
        `/** @Database({ version: 2, autoMigrations: [${step}] }) */`,
      ],
      [
        "/** @Database({ autoMigrations: [{from:1,to:2},], 'version': 2 }) */",
        `/** @Database({ autoMigrations: [{from:1,to:2}, ${step},], 'version': 2 }) */`,
      ],
      [
        "/**\n\t@Database({ version: 2, autoMigrations: [\n\t\t{ from: 1, to: 2 } // one, two\n\t] })\n*/",
        `/**\n\t@Database({ version: 2, autoMigrations: [\n\t\t{ from: 1, to: 2 }, // one, two\n\t\t${step}\n\t] })\n*/`,
      ],
    ];
    for (const newLine of ["\n", "\r\n"])
      for (const [before, after] of cases.map((texts) => texts.map((text) => text.replaceAll("\n", newLine))))
        expect(new Header(before, newLine).withStep(spell({ from: 2, to: 3 })).text).to.equal(after);
  });

  it("keeps a file's encoding, and puts files back when one cannot be written", () => {
    const folder = temporaryFolder();
    const path = join(folder, "a.ts");
    for (const encoding of ["utf8", "utf16le"]) {
      writeFileSync(path, "\uFEFFé1", encoding);
      expect(encodeLike(path, "é1", "é2")).to.deep.equal(Buffer.from("\uFEFFé2", encoding));
    }
    writeFileSync(path, "é", "latin1");
    expect(() => encodeLike(path, readFileSync(path, "utf8"), "")).to.throw("not in UTF-8");
    mkdirSync(join(folder, "c"));
    const files = new Map(["a.ts", "b", "c"].map((name) => [join(folder, name), Buffer.from("new")]));
    expect(() => writeAllOrNone(files)).to.throw("EISDIR");
    expect([readdirSync(folder), readFileSync(path, "latin1")]).to.deep.equal([["a.ts", "c"], "é"]);
  });

  describe("after two branches took one version", () => {
    /** Each branch is a list of versions, each `[text, replacement, ...options]`. It ends on `topic`, merging `main`. */
    async function merging(main, topic, style = "merge") {
      const folder = await released();
      const commit = () => (git(folder, "add", "."), git(folder, "commit", "-m", "Work"));
      git(folder, "init", "-b", "main");
      commit();
      git(folder, "branch", "topic");
      for (const [branch, versions] of Object.entries({ main, topic })) {
        git(folder, "switch", branch);
        for (const [text, replacement, ...options] of versions) {
          edit(folder, "entities.ts", text, replacement);
          await succeed(folder, "bump", ...options);
          commit();
        }
      }
      expect(git(folder, "-c", `merge.conflictStyle=${style}`, "merge", "main").stdout).to.include("CONFLICT");
      return folder;
    }

    async function expectSteps(folder, steps) {
      expect(headerOf(folder).steps).to.deep.equal(steps);
      expect(read(folder, "schemas/App/2.json")).to.equal(git(folder, "show", "main:schemas/App/2.json").stdout);
      await succeed(folder, "check");
    }

    const addTint = ["color: string | null;", "color: string | null;\n  tint?: string;"];
    const renameHead = ["head:", "title:", "--rename", "note.head=title"];
    const renamed = { from: 1, to: 2, renameColumns: { note: { head: "title" } } };

    it("moves a step behind the other, in the names that the other leads to", async () => {
      const main = [['"note"', '"memo"', "--rename", "note=memo"]];
      const folder = await merging(main, [["color: string | null;", "", "--delete", "note.color"]], "diff3");
      expect(await refusal(folder, 2)).to.match(
        /--keep ours \(HEAD\)\n +- column note.color[^]*--keep theirs \(main\)/,
      );
      await succeed(folder, "bump", "--keep", "theirs");
      await expectSteps(folder, [
        { from: 1, to: 2, renameTables: { note: "memo" } },
        { from: 2, to: 3, deleteColumns: { memo: ["color"] } },
      ]);
    });

    it("adds a step where git has made one of two that read alike", async () => {
      const folder = await merging([["head: string;", "head: string;\n  note?: string;"]], [addTint]);
      await succeed(folder, "bump", "--keep", "theirs");
      await expectSteps(folder, [
        { from: 1, to: 2 },
        { from: 2, to: 3 },
      ]);
    });

    it("takes over from a user who kept both steps and the released schema", async () => {
      const folder = await merging([renameHead], [[...addTint, "--fill", "note.tint=color"]]);
      writeFiles(folder, { "app.ts": read(folder, "app.ts").replace(/^[<=>]{7}.*\n/gm, "") });
      git(folder, "checkout", "--theirs", "schemas");
      await succeed(folder, "bump");
      await expectSteps(folder, [{ from: 2, to: 3, fill: { note: { tint: "color" } } }, renamed]);
    });

    it("copes with a branch that took several versions, on either side", async () => {
      const addShade = ["tint?: string;", "tint?: string;\n  shade?: string;"];
      const longTopic = await merging([renameHead], [addTint, addShade]);
      await succeed(longTopic, "bump", "--keep", "theirs");
      await expectSteps(longTopic, [renamed, { from: 2, to: 3 }]);
      const longMain = await merging([addTint, addShade], [renameHead]);
      await succeed(longMain, "bump", "--keep", "theirs");
      await expectSteps(longMain, [
        { from: 1, to: 2 },
        { from: 2, to: 3 },
        { ...renamed, from: 3, to: 4 },
      ]);
    });

    it("does not move a conversion that the other branch has outdated", async () => {
      const folder = await merging([["High }", "High, Urgent }", "--empty"]], [["Low, High", "Low, Medium, High"]]);
      edit(
        folder,
        "entities.ts",
        /^<{7}[^]*^>{7}.*/m.exec(read(folder, "entities.ts"))[0],
        "export enum Level { Low, Medium, High, Urgent }",
      );
      const fill = "CASE level WHEN 1 THEN 2 WHEN 2 THEN 3 ELSE level END";
      expect(await refusal(folder, 2, "--keep", "theirs")).to.include(`--fill "note.level=${fill}"`);
      await succeed(folder, "bump", "--keep", "theirs", "--fill", `note.level=${fill}`);
      await expectSteps(folder, [
        { from: 1, to: 2 },
        { from: 2, to: 3, fill: { note: { level: fill } } },
      ]);
    });

    it("leaves conflicts in the code to the user", async () => {
      const folder = await merging([renameHead], [["head:", "name:", "--rename", "note.head=name"]]);
      expect(await refusal(folder, 1, "--keep", "theirs")).to.include("Resolve the conflicts in the code first");
    });
  });
});
