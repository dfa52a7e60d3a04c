import { once } from "node:events";
import { spawn } from "node:child_process";
import { join } from "node:path";
import { expect } from "chai";
import { Room } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { temporaryFolder } from "../support/files.js";
import { createProject, loadProject, runNode } from "../support/program.js";

const PROGRAM = `
import { RoomDatabase, type Live } from "ts-room";

/** @Entity({ tableName: "shelf" }) */
export interface Shelf {
  /** @PrimaryKey */
  id: number;
  /** @ColumnInfo({ unique: true }) */
  name: string;
}
/** @Entity({ tableName: "book" }) */
export interface Book {
  /** @PrimaryKey */
  title: string;
  /** @ForeignKey({ onDelete: "CASCADE" }) */
  shelf: Shelf["id"];
}
/** @Fts5({ tableName: "search", content: "book" }) */
export interface Search {
  title: string;
}
/** @Fts5({ tableName: "review" }) */
export interface Review {
  text: string;
}
/** @DatabaseView("SELECT title, name FROM book JOIN shelf ON id = shelf", { viewName: "placed" }) */
export interface Placed {
  title: string;
  name: string;
}

/** @Dao */
export interface Reader {
  /** @Query("SELECT name FROM book JOIN shelf ON id = shelf") */
  joined(): Live<string[]>;
  /** @Query("SELECT name FROM placed") */
  viewed(): Live<string[]>;
  /** @Query("SELECT name FROM shelf WHERE EXISTS (SELECT 1 FROM book)") */
  probed(): Live<string[]>;
  /** @Query("SELECT title FROM search WHERE search MATCH 'emma'") */
  indexed(): Live<string[]>;
  /** @Query("SELECT text FROM review WHERE review MATCH 'good'") */
  reviewed(): Live<string[]>;
  /**
   * @Query
   * WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < :count)
   * SELECT i || 'xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx' FROM n
   */
  lines(count: number): AsyncIterable<string>;
}

/** @Database({ version: 1 }) */
export abstract class Library extends RoomDatabase<[Shelf, Book, Search, Review, Placed]> {
  abstract readonly reader: Reader;
}`;
const ROWS = "INSERT INTO shelf VALUES (1, 'hall'); INSERT INTO book VALUES ('Emma', 1)";
const COPY = "CREATE TRIGGER copy AFTER INSERT ON shelf BEGIN INSERT INTO book VALUES ('Emma 2', new.id); END";

const DRIVERS = new URL("../support/drivers.js", import.meta.url);
let folder, compiled;

forEachDriver("a compiled query", (driver, name) => {
  let Library, db;
  before(async () => ({ Library } = await (compiled ??= loadProject((folder = createProject(PROGRAM))))));
  afterEach(() => db?.close());

  const newPath = () => join(temporaryFolder(), "library.db");
  const nodeRunning = (path, code) => [
    "--input-type=module",
    "--eval",
    `import { Room } from "ts-room"; import { Library } from "./dist/main.js";
     import { driverFactories } from "${DRIVERS}";
     const builder = Room.databaseBuilder(Library, ${JSON.stringify(path)}).driver(driverFactories["${name}"]());
     ${code}`,
  ];

  for (const [title, method, change, expected] of [
    ["a joined table", "joined", "UPDATE shelf SET name = 'attic'", ["attic"]],
    ["a view's table", "viewed", "UPDATE shelf SET name = 'attic'", ["attic"]],
    ["a table in a subquery, by DELETE without WHERE", "probed", "DELETE FROM book", []],
    ["a full-text index, by REPLACE and a cascade", "indexed", "REPLACE INTO shelf VALUES (2, 'hall')", []],
    ["a full-text index, by a trigger", "indexed", `${COPY}; INSERT INTO shelf VALUES (2, 'b')`, ["Emma", "Emma 2"]],
    ["a full-text table", "reviewed", "INSERT INTO review VALUES ('good')", ["good"]],
  ]) {
    it(`sees a change to ${title}`, async () => {
      db = await Room.inMemoryDatabaseBuilder(Library).driver(driver).build();
      await db.exec(ROWS);
      const results = db.reader[method]()[Symbol.asyncIterator]();
      await results.next();
      await db.exec(change);
      expect((await results.next()).value).to.deep.equal(expected);
    });
  }

  it("sees what another process commits, and nothing that it rolls back", async () => {
    const path = newPath();
    db = await Room.databaseBuilder(Library, path).driver(driver).enableMultiInstanceInvalidation().build();
    const results = db.reader.viewed()[Symbol.asyncIterator]();
    await results.next();
    const scripts = [`BEGIN; ${ROWS.replace("hall", "undone")}; ROLLBACK`, `BEGIN; ${ROWS}; COMMIT`];
    const code = `const db = await builder.build(); for (const sql of ${JSON.stringify(scripts)}) await db.exec(sql);`;
    const writer = spawn(process.execPath, nodeRunning(path, code), { cwd: folder, stdio: "inherit" });
    const [{ value }, [status]] = await Promise.all([results.next(), once(writer, "close")]);
    expect([value, status]).to.deep.equal([["hall"], 0]);
  });

  it("streams a million rows from a read-only file, in a heap too small to hold them", async () => {
    const path = newPath();
    await (await Room.databaseBuilder(Library, path).driver(driver).build()).close();
    const code = `const db = await builder.readOnly().build();
      let count = 0;
      for await (const line of db.reader.lines(1e6)) if (parseInt(line) === count + 1) count++;
      console.log(count);`;
    const { status, output } = runNode(folder, ["--max-old-space-size=32", ...nodeRunning(path, code)]);
    expect([output.trim(), status]).to.deep.equal(["1000000", 0]);
  });
});
