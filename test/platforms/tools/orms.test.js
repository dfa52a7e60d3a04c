// Each tool writes a file. ts-room pulls it and writes to it, and the tool reads it again.

import Database from "better-sqlite3";
import { expect } from "chai";
import { eq } from "drizzle-orm";
import { drizzle } from "drizzle-orm/better-sqlite3";
import { migrate } from "drizzle-orm/better-sqlite3/migrator";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
import { DataTypes, Sequelize } from "sequelize";
import { Room } from "../../../dist/runtime/index.js";
import { DataSource, EntitySchema } from "typeorm";
import { newFile, raw } from "../../migration/support.js";
import { pullStrictly, saveAgain } from "../../pull/support.js";
import { temporaryFolder } from "../../support/files.js";
import { writeFiles } from "../../support/program.js";

const post = (id, at, more) => ({
  id,
  title: `Post ${id}`,
  at: new Date(at),
  done: id % 2 === 0,
  meta: { tags: ["é", id] },
  ...more,
});
const THEIRS = [post(1, "2024-05-01T09:30:00Z"), post(2, "2024-05-03T09:30:00.120Z")];
const OURS = [post(3, "2024-05-02T09:30:00Z"), post(4, "2024-05-02T09:30:00.500Z")];
const BY_TIME = [THEIRS[0], ...OURS, THEIRS[1]];

/** Reads the tool's rows, saves them unchanged, and adds rows. `more` are the further properties of each row. */
async function useWithRoom(file, more = {}) {
  const before = raw(file, "SELECT * FROM post");
  const { Pulled, source } = await pullStrictly(file);
  expect(source.match(/(?<=interface )\w+/g)).to.deep.equal(["Post"]);
  const db = await Room.databaseBuilder(Pulled, file).build();
  try {
    for (const row of THEIRS) {
      const [found] = await db.post.where({ at: row.at }).all();
      expect(found).to.deep.equal({ ...row, ...more });
    }
    await saveAgain(db.post);
    expect(raw(file, "SELECT * FROM post")).to.deep.equal(before);
    for (const row of OURS) await db.post.save({ ...row, ...more });
  } finally {
    await db.close();
  }
  return source;
}

describe("a file that is shared with", () => {
  it("Drizzle", async () => {
    const posts = sqliteTable("post", {
      id: integer().primaryKey(),
      title: text().notNull(),
      at: integer("at", { mode: "timestamp_ms" }).notNull(),
      done: integer({ mode: "boolean" }).notNull(),
      meta: text({ mode: "json" }).notNull(),
      sentAt: integer("sent_at", { mode: "timestamp" }).notNull(),
    });
    const migrationsFolder = temporaryFolder();
    writeFiles(migrationsFolder, {
      "meta/_journal.json": { entries: [{ idx: 0, when: 1, tag: "first", breakpoints: true }] },
      "first.sql":
        "CREATE TABLE `post` (`id` integer PRIMARY KEY NOT NULL, `title` text NOT NULL, `at` integer NOT NULL, " +
        "`done` integer NOT NULL, `meta` text NOT NULL, `sent_at` integer NOT NULL);",
    });
    const file = newFile();
    const more = { sentAt: new Date("2024-06-01T10:00:00Z") };
    const db = drizzle(new Database(file));
    try {
      migrate(db, { migrationsFolder });
      await db.insert(posts).values(THEIRS.map((row) => ({ ...row, ...more })));
      await useWithRoom(file, more);
      migrate(db, { migrationsFolder });
      expect(await db.select().from(posts).orderBy(posts.at)).to.deep.equal(
        BY_TIME.map((row) => ({ ...row, ...more })),
      );
      for (const { at } of OURS) expect(await db.$count(posts, eq(posts.at, at))).to.equal(1);
    } finally {
      db.$client.close();
    }
  });

  it("Sequelize", async () => {
    const file = newFile();
    const sequelize = new Sequelize({ dialect: "sqlite", storage: file, logging: false });
    const columns = {
      title: DataTypes.STRING,
      at: DataTypes.DATE,
      done: DataTypes.BOOLEAN,
      meta: DataTypes.JSON,
      day: DataTypes.DATEONLY,
    };
    const Post = sequelize.define("post", columns, { tableName: "post", timestamps: false });
    const onDay = (row) => ({ ...row, day: "2024-06-01" });
    try {
      await sequelize.sync();
      await Post.bulkCreate(THEIRS.map(onDay));
      await useWithRoom(file, { day: new Date("2024-06-01") });
      const rows = await Post.findAll({ order: ["at"] });
      expect(rows.map((row) => row.toJSON())).to.deep.equal(BY_TIME.map(onDay));
      for (const { at } of OURS) expect(await Post.count({ where: { at } })).to.equal(1);
    } finally {
      await sequelize.close();
    }
  });

  it("TypeORM", async () => {
    const Post = new EntitySchema({
      name: "post",
      columns: {
        id: { type: "integer", primary: true, generated: true },
        title: { type: "varchar" },
        at: { type: "datetime" },
        done: { type: "boolean" },
        meta: { type: "simple-json" },
        status: { type: "simple-enum", enum: ["draft", "sent"] },
      },
    });
    const file = newFile();
    const orm = await new DataSource({
      type: "better-sqlite3",
      database: file,
      entities: [Post],
      synchronize: true,
    }).initialize();
    const more = { status: "sent" };
    try {
      await orm.runMigrations();
      const posts = orm.getRepository(Post);
      await posts.insert(THEIRS.map((row) => ({ ...row, ...more })));
      expect(await useWithRoom(file, more)).to.include('status: "draft" | "sent";');
      expect(await posts.find({ order: { at: "ASC" } })).to.deep.equal(BY_TIME.map((row) => ({ ...row, ...more })));
      for (const { at } of OURS) expect(await posts.countBy({ at })).to.equal(1);
    } finally {
      await orm.destroy();
    }
  });
});
