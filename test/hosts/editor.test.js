import { join } from "node:path";
import { expect } from "chai";
import { projectRoot } from "../support/files.js";
import { diagnose } from "../support/program.js";
import { NOTES, notesProject } from "./support.js";
import { startServer } from "./tsserver.js";

const plugins = [{ transform: "ts-room/transformer", transformProgram: true }, { name: "ts-room/editor" }];
const dao = (member) =>
  `import type { Note } from "./entities.js";\n/** @Dao */\nexport interface NoteDao {\n  ${member}\n}\n`;

function start(typescript, compilerOptions) {
  const folder = notesProject({ "main.ts": "export {};" }, { compilerOptions: { plugins, ...compilerOptions } });
  return startServer(join(projectRoot, "node_modules", typescript, "lib", "tsserver.js"), folder, [
    "--pluginProbeLocations",
    folder,
  ]);
}

describe("the editor plugin, in a real tsserver", () => {
  let server;

  before(() => (server = start("typescript")));
  after(() => server.stop());
  afterEach(async () => {
    for (const [name, text] of Object.entries(NOTES)) await server.type(name, text);
  });

  async function offers(marked, name = "note-dao.ts") {
    const place = await server.type(name, name === "note-dao.ts" ? dao(marked) : marked);
    return (await server.request("completionInfo", place))?.entries ?? [];
  }
  const names = async (...args) => (await offers(...args)).map(({ name }) => name);
  const inEntities = (from, to) => names(NOTES["entities.ts"].replace(from, to), "entities.ts");

  async function fixed(member) {
    const { file } = await server.type("note-dao.ts", dao(member));
    const [{ start, end, code }] = await server.errors("note-dao.ts");
    expect(await server.request("getSupportedCodeFixes")).to.include(String(code));
    const range = { startLine: start.line, startOffset: start.offset, endLine: end.line, endOffset: end.offset };
    const [{ changes }] = await server.request("getCodeFixes", { file, ...range, errorCodes: [code] });
    const [change] = changes[0].textChanges;
    const text = server.edited(file, change, change.newText);
    await server.type("note-dao.ts", text);
    expect(await server.errors("note-dao.ts")).to.deep.equal([]);
    return text;
  }

  it("shows the build's errors in unsaved text, beside TypeScript's", async () => {
    const text = `${dao('/** @Query("SELECT titel FROM note") */ titles(): Promise<string[]>;')}export const wrong: string = 1;`;
    await server.type("note-dao.ts", text);
    const shown = (await server.errors("note-dao.ts")).map(({ code, text, start }) => [
      code,
      text,
      start.line,
      start.offset,
    ]);
    const built = diagnose({ ...NOTES, "note-dao.ts": text }).map(({ code, message, line, column }) => [
      code,
      message,
      line,
      column,
    ]);
    expect(shown).to.have.length(2).and.to.have.deep.members(built);
  });

  it("checks a query again when an entity changes", async () => {
    await server.type("main.ts", "export const unrelated = 1;");
    expect(await server.errors("note-dao.ts")).to.deep.equal([]);
    await server.type("entities.ts", NOTES["entities.ts"].replace("name: string", "label: string"));
    expect((await server.errors("note-dao.ts")).map(({ text }) => text).join()).to.include("UNKNOWN_COLUMN");
  });

  it("accepts the classes that the transformer adds, and no others", async () => {
    await server.type("main.ts", 'export { NoteDao_Impl, AppDatabase_Impl, Other_Impl } from "./database.js";');
    expect((await server.errors("main.ts")).map(({ text }) => /\w+_Impl/.exec(text)[0])).to.deep.equal(["Other_Impl"]);
  });

  it("completes the annotations that fit a declaration, beside JSDoc's tags", async () => {
    expect(await names("/** @Qu‸ */ all(): Promise<Note[]>;"))
      .to.include.members(["Query", "Insert", "deprecated"])
      .and.not.to.include("Entity");
    expect(await inEntities("@PrimaryKey */", "@‸ */"))
      .to.include("ColumnInfo")
      .and.not.to.include("Query");
    expect(await inEntities('@Entity({ tableName: "category" })', "@‸"))
      .to.include("Entity")
      .and.not.to.include("Json");
  });

  it("completes options and their values, however deep and unfinished", async () => {
    expect(await names('/** @Insert({ entity: "note", ‸ */ add(note: Note): Promise<void>;')).to.deep.equal([
      "onConflict",
    ]);
    expect(await names('/** @Insert({ onConflict: "‸" }) */ add(note: Note): Promise<void>;')).to.include("REPLACE");
    expect(await names("/** @Insert({ entity: ‸ }) */ add(note: Note): Promise<void>;")).to.deep.equal([
      '"category"',
      '"note"',
    ]);
    expect(await names('/** @SuppressWarnings("‸") */ add(note: Note): Promise<void>;')).to.include("CURSOR_MISMATCH");
    expect(await inEntities('"note" }', '"note", indices: [{ un‸ }] }')).to.include.members(["unique", "columns"]);
    expect(await inEntities('"note" }', '"note", indices: [{ columns: ["id", "‸"] }] }')).to.deep.equal([
      "id",
      "title",
      "categoryId",
    ]);
    expect(await inEntities('onDelete: "SET NULL"', 'references: "category", parentColumn: "‸"')).to.deep.equal([
      "id",
      "name",
    ]);
  });

  it("completes tables, columns and parameters", async () => {
    const method = "find(note: Note, limit: number): Promise<Note[]>;";
    expect(await names(`/** @Query("SELECT * FROM ‸ */ ${method}`)).to.have.members(["category", "note"]);
    expect(await names(`/** @Query("SELECT c.‸ FROM note JOIN category c") */ ${method}`)).to.deep.equal([
      "id",
      "name",
    ]);
    expect(await names(`/**\r\n * @Query\r\n * SELECT * FROM note\r\n * WHERE ‸\r\n */ ${method}`)).to.include("title");
    expect(await names(`/** @Query("SELECT * FROM note LIMIT :‸") */ ${method}`)).to.deep.equal(["note", "limit"]);
    expect(await names(`/** @Query SELECT * FROM note WHERE id = :note.‸ */ ${method}`)).to.deep.equal([
      "id",
      "title",
      "categoryId",
    ]);
  });

  it("replaces just the word that is being typed", async () => {
    const place = await server.type(
      "note-dao.ts",
      dao("/**\n * @Query\n * SELECT ti‸t FROM note\n */ all(): Promise<string[]>;"),
    );
    const entry = (await server.request("completionInfo", place)).entries.find(({ name }) => name === "title");
    expect(server.edited(place.file, entry.replacementSpan, entry.name)).to.include(" * SELECT title FROM note\n");
  });

  it("leaves completion in code to TypeScript", async () => {
    expect(await names('export const text = "@Query(".‸', "main.ts")).to.include("toUpperCase");
  });

  it("shows a query's row type on hover", async () => {
    const place = await server.type("note-dao.ts", NOTES["note-dao.ts"].replace("LEFT JOIN", "LEFT‸ JOIN"));
    const { displayString, documentation } = await server.request("quickinfo", place);
    expect(displayString).to.match(
      /^type Row = \{\n {2}title: string;\n {2}category: string \| null; \/\/ .*LEFT JOIN.*\n\}$/,
    );
    expect(documentation).to.include(":ids number[]");
  });

  it("fixes a name with the nearest one", async () => {
    expect(await fixed('/** @Query("SELECT * FROM noet") */ all(): Promise<Note[]>;')).to.include("FROM note");
    expect(await fixed('/** @Qeury("SELECT * FROM note") */ all(): Promise<Note[]>;')).to.include("@Query(");
    expect(
      await fixed('/** @Query("SELECT * FROM note WHERE id = :di") */ one(id: number): Promise<Note>;'),
    ).to.include("= :id");
    expect(
      await fixed(`/** @Query('SELECT * FROM note WHERE title = "some text"') */ all(): Promise<Note[]>;`),
    ).to.include("\\'some text\\'");
  });

  it("writes the SQL that a check of meanings gives", async () => {
    const query = (condition) => `/** @Query('SELECT id FROM note WHERE ${condition}') */ ids(): Promise<number[]>;`;
    expect(await fixed(query("categoryId = NULL"))).to.include("WHERE categoryId IS NULL'");
    expect(await fixed(query("unixepoch() > CURRENT_TIMESTAMP"))).to.include("> unixepoch()");
    expect(await fixed(query("date(unixepoch()) = date()"))).to.include("date(unixepoch(), \\'unixepoch\\')");
  });

  it("changes a type to the one that fits", async () => {
    const query = '/** @Query("SELECT title FROM note") */ all():';
    expect(await fixed(`${query} Promise<{ title: "a" | "b" }[]>;`)).to.include("Promise<{ title: string }[]>");
  });

  it("adds a missing | null", async () => {
    const query = '/** @Query("SELECT categoryId FROM note") */ all():';
    expect(await fixed(`${query} Promise<{ categoryId: number }[]>;`)).to.include("{ categoryId: number | null }[]");
    expect(await fixed(`${query} Promise<number[]>;`)).to.include("Promise<(number | null)[]>");
    expect(await fixed(`${query} Promise<number>;`)).to.include("Promise<number | null>");
  });

  it("loads in TypeScript 5.9, and sees NULL in a project that is not strict", async () => {
    const older = start("typescript-5", { strict: false });
    try {
      await older.type("note-dao.ts", NOTES["note-dao.ts"].replace("string | null", "string"));
      expect((await older.errors("note-dao.ts")).map(({ text }) => text).join()).to.include("NULLABLE_RESULT");
    } finally {
      await older.stop();
    }
  });
});
