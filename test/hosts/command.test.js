import { existsSync } from "node:fs";
import { join } from "node:path";
import Database from "better-sqlite3";
import { expect } from "chai";
import { usesColour } from "../../dist/transformer/hosts/cli/colour.js";
import { mermaid } from "../../dist/transformer/hosts/cli/mermaid.js";
import { temporaryFolder } from "../support/files.js";
import { buildProject, copyFixture, createProject, expectNoErrors } from "../support/program.js";
import { edit, NOTES, notesProject, read, spawnTsRoom, tsRoom } from "./support.js";

describe("the command", () => {
  it("has help, and exits with 2 when it is called wrongly", async () => {
    const folder = temporaryFolder();
    const calls = [
      ["--help"],
      ["generate", "-h"],
      ["genrate"],
      ["check", "--wach"],
      ["check", "-p", "nowhere"],
      ["generate", "--watch", "--check"],
    ];
    const results = await Promise.all(calls.map((args) => spawnTsRoom(folder, ...args)));
    expect(results.map(({ status }) => status)).to.deep.equal([0, 0, 2, 2, 2, 2]);
    expect(results[0].stdout).to.match(/init[^]*generate[^]*check[^]*explain[^]*diagram/);
    expect(results[1].stdout).to.include("--watch");
    expect(results[2].stderr).to.include('Did you mean "generate"?');
    expect(results[4].stderr).to.include("nowhere does not exist");
  });

  it("check only reports, without colour in a pipe, and reads options from the editor's entry too", async () => {
    const plugins = [
      { transform: "ts-room/transformer", transformProgram: true },
      { name: "ts-room/editor", schemaLocation: "schemas", warningsAsErrors: false },
    ];
    const folder = notesProject({}, { compilerOptions: { plugins } });
    edit(folder, "note-dao.ts", "SELECT n.title,", "SELECT n.id, n.title,");
    const lenient = await spawnTsRoom(temporaryFolder(), "check", "--project", folder);
    expect(lenient).to.include({ status: 0, stdout: "No errors in AppDatabase.\n" });
    expect(lenient.stderr)
      .to.match(/warning TS\d+: .*CURSOR_MISMATCH/)
      .and.not.to.include("\u001B");
    expect(["schemas", "database.impl.ts"].filter((name) => existsSync(join(folder, name)))).to.deep.equal([]);
    edit(folder, "tsconfig.json", '"warningsAsErrors": false', '"warningsAsErrors": true');
    expect(await tsRoom(folder, "check")).to.include({ status: 1 });
    expect(buildProject(folder).errors.map(({ name }) => name)).to.deep.equal(["CURSOR_MISMATCH"]);
  });

  it("check reports every faulty fixture just as the transformer does", async () => {
    const folder = copyFixture("errors");
    edit(folder, "tsconfig.json", '"transformProgram": true', '"transformProgram": true, "warningsAsErrors": true');
    const built = buildProject(folder, { emit: false }).errors.filter(({ code }) => code >= 90000);
    const { status, stderr } = await tsRoom(folder, "check");
    const reported = stderr.split(/^(?=\S+\(\d+,\d+\): )/m).filter((text) => /: error TS9\d{4}:/.test(text));
    expect([status, built.length > 100]).to.deep.equal([1, true]);
    expect(reported).to.have.members(
      built.map(({ file, line, column, code, message }) => `${file}(${line},${column}): error TS${code}: ${message}\n`),
    );
  });

  it("uses colour on a terminal, unless told not to", () => {
    const { env } = process;
    const under = (variables) => ((process.env = variables), usesColour({ isTTY: true }));
    const answers = [{}, { NO_COLOR: "1" }, { TERM: "dumb" }].map(under);
    process.env = env;
    expect(answers).to.deep.equal([true, false, false]);
  });

  it("explain gives types and plans, and marks only the scans that an index would avoid", async () => {
    const folder = notesProject();
    edit(
      folder,
      "note-dao.ts",
      "  /** @Insert */",
      `/** @Query("SELECT id FROM note WHERE lower(title) = 'a' OR title LIKE '%b'") */ hopeless(): Promise<number[]>;\n/** @Insert */`,
    );
    const { status, stdout } = await tsRoom(folder, "explain");
    const [hopeless, titled, overview, summary] = stdout.split("\n\n");
    expect(status).to.equal(0);
    expect(hopeless).to.match(/SCAN note$/);
    expect(titled).to.include(":title string").and.to.include("SCAN note  <- an index on note(title) would avoid");
    expect(overview)
      .to.include(":ids number[]")
      .and.to.match(/category: string \| null; .*LEFT JOIN/)
      .and.to.include("SEARCH n");
    expect(summary).to.equal("AppDatabase: 3 queries, 1 full scan that an index would avoid.\n");
  });

  it("explain gives the plan of each sort term and direction", async () => {
    const folder = notesProject();
    const method = `/** @Query("SELECT id FROM note ORDER BY :sort :way") */
      sorted(sort: "id" | "lower(title)", way: "ASC" | "DESC"): Promise<number[]>;`;
    edit(folder, "note-dao.ts", "  /** @Insert */", `${method}\n/** @Insert */`);
    const [sorted] = (await tsRoom(folder, "explain")).stdout.split("\n\n");
    expect(sorted).to.include(':way "ASC" | "DESC"');
    const plans = sorted.split(":sort = ").slice(1);
    expect(plans.map((plan) => [plan.split("\n")[0], plan.includes("TEMP B-TREE")])).to.have.deep.members([
      ["id, :way = ASC", false],
      ["id, :way = DESC", false],
      ["lower(title), :way = ASC", true],
      ["lower(title), :way = DESC", true],
    ]);
  });

  it("diagram prints one database's tables, keys and relationships", async () => {
    const folder = notesProject({ "other.ts": NOTES["database.ts"].replace("AppDatabase", "Other") });
    const unclear = await tsRoom(folder, "diagram");
    const chosen = await tsRoom(folder, "diagram", "--database", "Other");
    expect(unclear).to.include({ status: 2, stderr: "Name one of these with --database: AppDatabase, Other.\n" });
    expect(chosen.stdout).to.equal(`erDiagram
  "category" {
    INTEGER id PK
    TEXT name UK
  }
  "note" {
    INTEGER id PK
    TEXT title
    INTEGER categoryId FK "nullable"
  }
  "category" |o--o{ "note" : "categoryId"
`);
  });

  it("diagram keeps odd names within Mermaid's syntax", () => {
    const columns = ["a b", "1st", "pk", "名前"].map((name) => ({ name, type: "TEXT", notNull: true }));
    const tables = [{ name: 'a"b', columns, primaryKey: [], indices: [], foreignKeys: [] }];
    expect(mermaid({ tables, ftsTables: [], views: [] }).split(/\n */).slice(1, -2)).to.deep.equal([
      `"a'b" {`,
      'TEXT a_b "a b"',
      'TEXT _1st "1st"',
      'TEXT _pk "pk"',
      "TEXT 名前",
    ]);
  });

  it("migrations prints the SQL of each automatic step", async () => {
    const folder = notesProject({}, { plugin: { schemaLocation: "schemas" } });
    expectNoErrors(buildProject(folder).errors);
    edit(folder, "database.ts", "version: 1", "version: 2, autoMigrations: [{ from: 1, to: 2 }]");
    edit(folder, "entities.ts", "  name: string;", "  name: string;\n  colour?: string;");
    const { status, stdout } = await spawnTsRoom(folder, "migrations");
    expect(stdout).to.match(/^-- AppDatabase: 1 to 2\nALTER TABLE "?category"? ADD COLUMN "?colour"? TEXT;\n$/);
    expect([status, existsSync(join(folder, "schemas/AppDatabase/2.json"))]).to.deep.equal([0, false]);
  });

  it("pull writes declarations that compile, and keeps a file that was edited", async () => {
    const folder = createProject({});
    new Database(join(folder, "shop.db"))
      .exec("CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT NOT NULL)")
      .close();
    const pull = () => spawnTsRoom(folder, "pull", "shop.db", "--out", "shop.ts", "--name", "Shop");
    expect(await pull()).to.include({ status: 0 });
    expectNoErrors(buildProject(folder).errors);
    edit(folder, "shop.ts", "class Shop", "class Mine");
    const [again, missing] = await Promise.all([pull(), spawnTsRoom(folder, "pull", "absent.db")]);
    expect([again.status, missing.status, existsSync(join(folder, "absent.db"))]).to.deep.equal([2, 1, false]);
    expect(read(folder, "shop.ts")).to.include("class Mine");
  });
});
