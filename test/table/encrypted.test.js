import { join } from "node:path";
import { expect } from "chai";
import { decryptValue, encryptValue, Room, sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { temporaryFolder } from "../support/files.js";
import { compileProgram } from "../support/program.js";
import { collect, FIELD_KEY, item, useShop } from "./support.js";

const version = (number, annotation) => `
  /** @Entity({ tableName: "account" }) */
  interface Account${number} {
    /** @PrimaryKey */
    id: number;
    ${annotation}
    token: string | null;
  }
  /** @Database({ version: ${number} }) */
  export abstract class V${number} extends RoomDatabase<[Account${number}]> {
    abstract readonly accounts: Table<Account${number}>;
  }`;
const IMPORTS = 'import { RoomDatabase, type Table } from "ts-room";';
const VERSIONS = IMPORTS + version(1, "") + version(2, "/** @Encrypted */");
let compiled;

forEachDriver("@Encrypted", (driver) => {
  const open = useShop(driver);

  it("is written and read on every route, and never shown to the query callback", async () => {
    const { db, events } = await open();
    await db.dao.add([item("a", { secret: "hush one" }), item("b"), item("c")]);
    await db.dao.hide(2, "hush two");
    const expected = ["hush one", "hush two", null];
    const stored = await db.query("SELECT secret FROM item ORDER BY id");
    expect(await Promise.all(stored.map(({ secret }) => decryptValue(FIELD_KEY, secret)))).to.deep.equal(expected);
    expect(await db.dao.secret(2)).to.equal("hush two");
    const page = await db.dao.pages().load({ offset: 0, limit: 9 });
    for (const rows of [await db.dao.withParts().get(), await collect(db.dao.each(0)), page.items]) {
      expect(rows.map((row) => row.item.secret)).to.deep.equal(expected);
    }
    expect(events.flatMap(({ parameters }) => parameters).join()).not.to.include("hush");
  });

  it("keeps the order of calls, and finishes before close", async () => {
    const { db, path } = await open({ file: true });
    await Promise.all([db.dao.add([item("a", { secret: "1" })]), db.dao.hide(1, "2"), db.close()]);
    expect(await (await open({ path })).db.dao.secret(1)).to.equal("2");
  });

  it("tells a missing key, a wrong key and a changed value apart", async () => {
    const { db, path } = await open({ file: true });
    await db.dao.add([item("a", { secret: "1" }), item("b", { secret: "2" })]);
    await db.exec("UPDATE item SET secret = CAST(secret || 'x' AS BLOB) WHERE id = 2");
    expect((await rejection(db.dao.secret(2), "BAD_VALUE")).message).to.match(/^ShopDao.secret: .*tampered/);

    const keyless = (await open({ path, key: null })).db;
    expect((await rejection(keyless.dao.secret(1), "BAD_KEY")).message).to.include("setFieldKey");
    await rejection(keyless.dao.add([item("c"), item("d", { secret: "3" })]), "BAD_KEY");
    expect(await keyless.dao.names([]).get()).to.deep.equal(["a", "b"]);

    const other = (await open({ path, key: new Uint8Array(32) })).db;
    expect((await rejection(other.dao.secret(1), "BAD_KEY")).message).to.include("another key");
  });

  it("can be added to a column by a hand-written migration", async () => {
    const { V1, V2 } = await (compiled ??= compileProgram(VERSIONS));
    const path = join(temporaryFolder(), "vault.db");
    const old = await Room.databaseBuilder(V1, path).driver(driver).build();
    const saved = await old.accounts.saveAll([{ token: "a" }, { token: null }]);
    await old.close();

    async function migrate(db) {
      await db.exec("ALTER TABLE account RENAME COLUMN token TO plain; ALTER TABLE account ADD COLUMN token BLOB");
      for (const { id, plain } of await db.query("SELECT id, plain FROM account")) {
        await db.exec(sql`UPDATE account SET token = ${await encryptValue(FIELD_KEY, plain)} WHERE id = ${id}`);
      }
      await db.exec("ALTER TABLE account DROP COLUMN plain");
    }
    const builder = Room.databaseBuilder(V2, path).driver(driver).setFieldKey(FIELD_KEY);
    const db = await builder.addMigrations({ from: 1, to: 2, migrate }).build();
    expect(await db.accounts.all()).to.deep.equal(saved);
    await db.close();
  });
});
