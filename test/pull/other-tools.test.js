import Database from "better-sqlite3";
import { expect } from "chai";
import { Room } from "ts-room";
import { literal } from "../../dist/runtime/sql-text/identifier.js";
import { foreignFile, newFile, raw } from "../migration/support.js";
import { compileProgram, diagnose } from "../support/program.js";
import { pullStrictly, saveAgain } from "./support.js";

async function opened(Pulled, file, work) {
  const db = await Room.databaseBuilder(Pulled, file).build();
  try {
    return await work(db);
  } finally {
    await db.close();
  }
}

function changeElsewhere(file, script) {
  new Database(file).unsafeMode().exec(script).close();
}

/** For each column: its type, and two values in the order of their times. */
const TIMES = {
  day: ["Date", "2024-05-01", "2024-05-02"],
  iso: ["Date", "2024-05-01T09:30:00.000Z", "2024-05-01T09:30:00.120Z"],
  whole: ["Date", "2024-05-01T09:30:00Z", "2024-05-01T09:30:01Z"],
  sqlite: ["Date", "2024-05-01 09:30:00", "2024-05-01 09:30:00.120"],
  sequelize: ["Date", "2024-05-01 09:30:00.000 +00:00", "2024-05-01 09:30:00.120 +00:00"],
  typeorm: ["Date", "2024-05-01 09:30:00.000", "2024-05-01 09:30:00.120"],
  django: ["Date", "2024-05-01 09:30:00", "2024-05-01 09:30:00.120000"],
  alchemy: ["Date", "2024-05-01 09:30:00.000000", "2024-05-01 09:30:00.120000"],
  ef: ["Date", "2024-05-01 09:30:00", "2024-05-01 09:30:00.12"],
  utc: ["Date", "2024-05-01T09:30:00+00:00", "2024-05-01T09:30:00.120000+00:00"],
  micros: ["string", "2024-05-01 09:30:00", "2024-05-01 09:30:00.123456"],
  zoned: ["string", "2024-05-01 09:30:00+02:00", "2024-05-01 09:30:00+01:00"],
  mixed: ["string", "2024-05-01 09:30:00.000", "2024-05-01 09:30:01"],
  unordered: ["string", "2024-05-01T09:30:00Z", "2024-05-01T09:30:00.120Z"],
  minutes: ["string", "2024-05-01 09:30", "2024-05-01 09:31"],
  midnight: ["string", "2024-05-01 09:30:00", "2024-05-01 24:00:00"],
};

describe("pull on the files of other tools", () => {
  it("chooses Date only where each value is found, ordered and written back as it is", async () => {
    const entries = Object.entries(TIMES);
    const row = (id) => `(${id}, ${entries.map(([, values]) => literal(values[id]))})`;
    const file =
      foreignFile(`CREATE TABLE t (id INTEGER PRIMARY KEY, ${entries.map(([name]) => `${name} DATETIME NOT NULL`)});
      INSERT INTO t VALUES ${row(1)}, ${row(2)}`);
    const before = raw(file, "SELECT * FROM t");
    const { Pulled, source, notes } = await pullStrictly(file);
    await opened(Pulled, file, async ({ t }) => {
      const [first, second] = await t.all();
      for (const [name, [type]] of entries) {
        expect(source).to.include(`  ${name}: ${type};`);
        // A copy has nothing but its time.
        for (const each of type === "Date" ? [first, second] : []) each[name] = new Date(each[name]);
        expect(await t.where({ [name]: second[name] }).all(), name).to.have.length(1);
        if (type === "Date") expect(first[name], name).to.be.below(second[name]);
      }
      for (const each of [first, second]) await t.save(each);
    });
    expect(raw(file, "SELECT * FROM t")).to.deep.equal(before);
    const kept = entries.filter(([, [type]]) => type === "string").map(([name]) => `t.${name}`);
    expect(notes.map((note) => note.split(" ")[0])).to.deep.equal(kept);
    expect(notes.join()).to.include("microseconds").and.include("offsets");
  });

  it("stores milliseconds in Prisma's empty and defaulted columns", async () => {
    const file = foreignFile(`CREATE TABLE _prisma_migrations (id TEXT PRIMARY KEY);
      CREATE TABLE post (id INTEGER PRIMARY KEY, title TEXT, createdAt DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP, sentAt DATETIME);
      INSERT INTO post VALUES (1, 'a', 1714555800000, NULL)`);
    const { Pulled, source } = await pullStrictly(
      file,
      `/** @Insert({ entity: "post" }) */\nadd(posts: { title: string }[]): Promise<void>;
       /** @Upsert({ entity: "post" }) */\nput(post: { id: number; title: string }): Promise<void>;`,
    );
    expect(source).to.not.include("Suppress").and.not.include("_prisma");
    const start = Date.now();
    await opened(Pulled, file, async ({ post, dao }) => {
      await dao.add([{ title: "b" }, { title: "c" }]);
      await dao.put({ id: 1, title: "d" });
      await post.save({ ...(await post.find(1)), sentAt: new Date(5) });
    });
    const [first, ...added] = raw(file, "SELECT createdAt, sentAt FROM post");
    expect(first).to.deep.equal([1714555800000, 5]);
    expect(added).to.have.length(2);
    for (const [createdAt] of added) expect(createdAt).to.be.within(start, Date.now());

    const errors = diagnose(source.replace("title: string", "/** @ColumnInfo({ defaultNow: true }) */\ntitle: string"));
    expect(errors.map(({ name }) => name)).to.deep.equal(["BAD_COLUMN"]);
    const [omitted] = diagnose(
      source.replace(
        /\}\n$/,
        `abstract readonly dao: More }\n/** @Dao */\ninterface More {\n/** @Query("INSERT INTO post (title) VALUES ('e')") */\nadd(): Promise<void> }`,
      ),
    );
    expect(omitted.message).to.include("createdAt");
  });

  it("reads milliseconds that reach back before 1973, and takes no id for a time", async () => {
    const file = foreignFile(`CREATE TABLE t (id INTEGER PRIMARY KEY, born DATETIME DEFAULT CURRENT_TIMESTAMP,
        mixed DATETIME, micros DATETIME, created_by INTEGER);
      INSERT INTO t VALUES (1, -86400000, 1714555800, 1714555800000000, 1234567890),
        (2, 631152000000, 1714555800000, 1714555800000, NULL), (3, 0, NULL, NULL, NULL)`);
    const { Pulled, source, notes } = await pullStrictly(file);
    expect(source).to.include("defaultNow").and.not.include("Suppress");
    expect(notes.map((note) => note.split(" ")[0])).to.deep.equal(["t.mixed", "t.micros"]);
    expect(await opened(Pulled, file, ({ t }) => t.find(1))).to.deep.equal({
      id: 1,
      born: new Date("1969-12-31"),
      mixed: 1714555800,
      micros: 1714555800000000,
      createdBy: 1234567890,
    });
  });

  it("chooses forms in which a row that took the defaults equals itself", async () => {
    const file = foreignFile(`CREATE TABLE old (id INTEGER PRIMARY KEY, at DATETIME);
      INSERT INTO old VALUES (1, '2024-05-01 09:30:00');
      CREATE TABLE t (id INTEGER PRIMARY KEY, flag BOOLEAN DEFAULT 'f', seconds TIMESTAMP DEFAULT (unixepoch()),
        iso DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')),
        fine DATETIME DEFAULT (STRFTIME('%Y-%m-%d %H:%M:%f', 'NOW')))`);
    const { Pulled, source } = await pullStrictly(file);
    expect(source).to.not.include("Suppress").and.not.include("defaultNow");
    changeElsewhere(file, "INSERT INTO t DEFAULT VALUES");
    const before = raw(file, "SELECT * FROM t");
    await opened(Pulled, file, async ({ t }) => {
      expect(await t.where(await t.find(1)).count()).to.equal(1);
      await saveAgain(t);
    });
    expect(raw(file, "SELECT * FROM t")).to.deep.equal(before);
  });

  it("names a default that cannot be read, and a user_version that another tool has set", async () => {
    const file = foreignFile(`CREATE TABLE t (id INTEGER PRIMARY KEY, at TEXT NOT NULL DEFAULT '');
      INSERT INTO t VALUES (1, '2024-05-01 09:30:00')`);
    const { Pulled, notes } = await pullStrictly(file);
    expect(notes.join()).to.include("The default of t.at");
    await opened(Pulled, file, ({ t }) => t.all());
    changeElsewhere(file, "PRAGMA user_version = 7");
    const again = await pullStrictly(file);
    expect(again.notes.join()).to.include("declare version 1 and open the file with ignoreUserVersion()");
    await opened(again.Pulled, file, ({ t }) => t.all());
  });

  it("takes the spelling from the tool where the values leave it open", async () => {
    const file = foreignFile(`CREATE TABLE django_migrations (id INTEGER PRIMARY KEY);
      CREATE TABLE t (id INTEGER PRIMARY KEY, at datetime, unused datetime, born date); INSERT INTO t (at) VALUES ('2024-05-01 09:30:00')`);
    const at = new Date("2024-05-01T09:30:00.120Z");
    await opened((await pullStrictly(file)).Pulled, file, ({ t }) => t.save({ id: 1, at, unused: at, born: at }));
    expect(raw(file, "SELECT * FROM t")).to.deep.equal([
      [1, "2024-05-01 09:30:00.120000", "2024-05-01 09:30:00.120000", "2024-05-01"],
    ]);
  });

  it("keeps Core Data's seconds as numbers", async () => {
    const { source, notes } = await pullStrictly(
      foreignFile(`CREATE TABLE ZNOTE (Z_PK INTEGER PRIMARY KEY, ZLATE TIMESTAMP, ZUNUSED TIMESTAMP); INSERT INTO ZNOTE VALUES (1, 1100000000, NULL);
        CREATE TABLE copied (at TIMESTAMP); INSERT INTO copied VALUES (736248600)`),
    );
    expect(source).to.not.include("Date");
    expect(notes.filter((note) => note.includes("2001"))).to.have.length(3);
  });

  it("declares JSON and unions, and leaves out tables of migrations", async () => {
    const file =
      foreignFile(`CREATE TABLE __drizzle_migrations (id SERIAL PRIMARY KEY, hash text); CREATE TABLE SequelizeMeta (name TEXT);
      CREATE TABLE migrations (id INTEGER PRIMARY KEY, bird TEXT);
      CREATE TABLE t (id INTEGER PRIMARY KEY, tags TEXT, meta JSON, unused JSON, spaced TEXT, long TEXT, almost TEXT,
        status TEXT NOT NULL DEFAULT 'open' CHECK (status IN ('open', 'it''s "done"')), level INT CHECK (level IS NULL OR "t"."level" IN (-1, 2)),
        loose TEXT COLLATE NOCASE CHECK (loose IN ('a')), other TEXT CHECK (other NOT IN ('a')), either TEXT CHECK (either IN ('a') OR id > 0),
        many TEXT CHECK (many IN (${Array.from({ length: 12 }, (_, at) => `'member ${at}'`)})));
      INSERT INTO t VALUES (1, '["a"]', '{"n":1}', NULL, '{"n": 1}', '[9007199254740993]', '[a]', 'open', -1, 'A', 'b', 'b', NULL);
      CREATE VIEW v AS SELECT status, tags FROM t; CREATE VIEW w AS SELECT status, tags FROM t UNION ALL SELECT 'none', 'none';
      CREATE VIEW x AS SELECT status FROM t UNION ALL SELECT many FROM t`);
    const before = raw(file, "SELECT * FROM t");
    const { Pulled, source } = await pullStrictly(file);
    expect(source.match(/(?<=interface )\w+/g)).to.deep.equal(["Migrations", "T", "V", "W", "X"]);
    const types = [
      "tags: Json",
      "meta: Json",
      "unused: Json",
      `status: "open" | 'it\\'s "done"';`,
      "level: -1 | 2 | null",
    ];
    const strings = ["spaced", "long", "almost", "loose", "other", "either"].map((name) => `${name}: string`);
    for (const text of [...types, ...strings]) expect(source).to.include(text);
    await opened(Pulled, file, async ({ t }) => {
      expect(await t.find(1)).to.deep.include({ tags: ["a"], meta: { n: 1 } });
      await saveAgain(t);
    });
    expect(raw(file, "SELECT * FROM t")).to.deep.equal(before);
  });

  it("follows the file when the other tool has changed it since adoption", async () => {
    const file =
      foreignFile(`CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, at DATETIME, tags TEXT); CREATE TABLE gone (a);
      INSERT INTO t VALUES (1, 'a', '2024-05-01T09:30:00.000Z', '[]')`);
    const first = await pullStrictly(file);
    await opened(first.Pulled, file, ({ t }) => t.save({ id: 1, name: "a", at: null, tags: null }));
    expect(await pullStrictly(file)).to.deep.include({ source: first.source, notes: [] });

    changeElsewhere(
      file,
      `ALTER TABLE t RENAME name TO title; ALTER TABLE t ADD day DATE; UPDATE t SET day = '2024-05-01';
      DROP TABLE gone; CREATE TABLE added (id INTEGER PRIMARY KEY)`,
    );
    const { Pulled, source, notes } = await pullStrictly(file);
    expect(source).to.include('storeAs: "iso"').and.include("tags: Json").and.include("Added").and.not.include("Gone");
    expect(notes.join()).to.include("t, gone, added");
    expect(await opened(Pulled, file, ({ t }) => t.all())).to.deep.equal([
      { id: 1, title: "a", at: null, tags: null, day: new Date("2024-05-01") },
    ]);
  });

  it("declares the meanings that a file records", async () => {
    const { Db } = await compileProgram(`import { RoomDatabase, type Table } from "ts-room";
      enum Priority { Low = 1, High = 2 }
      /** @Entity */
      interface T {
        /** @PrimaryKey */
        id: number;
        priority: Priority;
        /** @ColumnInfo({ storeAs: "name" }) */
        named: Priority;
        /** @ColumnInfo({ storeAs: "flags" }) */
        both: Priority;
        state: "a" | "b";
        seen: boolean;
        due: Date;
        sentAt: number;
        /** @Json */
        tags: string[];
      }
      /** @Database({ version: 2 }) */
      export abstract class Db extends RoomDatabase<[T]> { abstract readonly t: Table<T> }`);
    const file = newFile();
    const row = {
      id: 1,
      priority: 2,
      named: 1,
      both: 3,
      state: "a",
      seen: true,
      due: new Date(5),
      sentAt: 1714555800000,
      tags: [],
    };
    await opened(Db, file, ({ t }) => t.save(row));
    const { Pulled, source } = await pullStrictly(file);
    expect(source).to.include("enum Priority {\n  Low = 1,\n  High = 2,\n}").and.include('state: "a" | "b";');
    expect(await opened(Pulled, file, ({ t }) => t.all())).to.deep.equal([row]);
  });

  it("names what needs a collation or a function that is missing, and the rest works", async () => {
    const file = foreignFile(`CREATE TABLE plain (id INTEGER PRIMARY KEY, name TEXT);
      CREATE TABLE deck (id INTEGER PRIMARY KEY, name TEXT COLLATE RTRIM, at TEXT COLLATE RTRIM); CREATE UNIQUE INDEX by_name ON deck (name);
      CREATE TABLE tag (name TEXT PRIMARY KEY COLLATE RTRIM, n INT) WITHOUT ROWID;
      CREATE TABLE word (id INTEGER PRIMARY KEY, text TEXT); CREATE INDEX by_sound ON word (upper(text));
      CREATE VIEW sorted AS SELECT name FROM deck ORDER BY name;
      CREATE VIEW loud AS SELECT upper(text) AS text FROM word;
      INSERT INTO deck VALUES (1, 'a', '2024-05-01'); INSERT INTO tag VALUES ('a', 1); INSERT INTO word VALUES (1, 'a')`);
    changeElsewhere(
      file,
      "PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(replace(sql, 'RTRIM', 'unicase'), 'upper', 'sound')",
    );
    const { Pulled, notes } = await pullStrictly(file);
    for (const name of [
      "deck can be read",
      "tag cannot be read, and is left out: no such collation sequence: unicase",
      "by_sound",
      "loud",
    ])
      expect(notes.join()).to.include(name);
    await opened(Pulled, file, async ({ plain, deck, word }) => {
      await plain.save({ id: 1, name: "a" });
      expect([await deck.all(), await word.all()]).to.deep.equal([
        [{ id: 1, name: "a", at: new Date("2024-05-01") }],
        [{ id: 1, text: "a" }],
      ]);
    });
  });
});
