import { expect } from "chai";
import { sessionOf } from "../support/database.js";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { add, hold, newPath, opener, scalar } from "./notes.js";

const COUNT = 3000;
const FILL = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ${COUNT}) INSERT INTO note (id) SELECT i FROM n`;
const stream = (db, text = "SELECT id FROM note WHERE id > ?1 ORDER BY id") => sessionOf(db).stream(text, [0]);

async function collect(chunks, each) {
  const ids = [];
  for await (const chunk of chunks) {
    expect(chunk.length).to.be.within(1, 1024);
    ids.push(...chunk.flat());
    await each?.(ids.length);
  }
  return ids;
}

for (const place of ["memory", "a file"]) {
  forEachDriver(`streams in ${place}`, (driver) => {
    const openEmpty = opener(driver);
    const open = async () => {
      const db = await openEmpty({ path: place === "memory" ? undefined : newPath() });
      await db.exec(FILL);
      return db;
    };
    const ascending = Array.from({ length: COUNT }, (_, index) => index + 1);

    it("keeps the order of the query, for many streams at once", async () => {
      const db = await open();
      const descending = () => collect(stream(db, "SELECT id AS rowid FROM note WHERE id > ? ORDER BY -id;"));
      for (const ids of await Promise.all(Array.from({ length: 10 }, descending))) {
        expect(ids).to.deep.equal(ascending.toReversed());
      }
    });

    it("does not meet the rows that the loop writes, inside a transaction or not", async () => {
      const db = await open();
      const writing = (runner) => collect(stream(runner), (seen) => db.withTransaction((tx) => add(tx, COUNT + seen)));
      expect(await writing(db)).to.deep.equal(ascending);
      await db.exec(`DELETE FROM note WHERE id > ${COUNT}`);
      expect(await db.withTransaction(writing)).to.deep.equal(ascending);
    });

    it("takes smaller chunks of large rows", async () => {
      const db = await open();
      const sizes = [];
      for await (const chunk of stream(db, "SELECT zeroblob(300000) AS b FROM note WHERE id > ? LIMIT 40")) {
        sizes.push(chunk.length);
      }
      expect(Math.max(...sizes.slice(1))).to.be.at.most(4);
    });

    it("leaves nothing behind when left early", async () => {
      const db = await open();
      for await (const chunk of stream(db)) if (chunk.length > 0) break;
      await add(db, 0);
      expect(await scalar(db, "SELECT count(*) FROM sqlite_temp_master")).to.equal(0);
      expect(await scalar(db, "PRAGMA wal_checkpoint(TRUNCATE)")).to.equal(0);
    });

    it("ends with its transaction, and with the database", async () => {
      const db = await open();
      const begin = async (runner) => {
        const iterator = stream(runner)[Symbol.asyncIterator]();
        await iterator.next();
        return iterator;
      };
      await rejection((await db.withTransaction(begin)).next(), "TRANSACTION_CLOSED");
      const abandoned = await begin(db);
      await db.close();
      await rejection(abandoned.next(), "CLOSED");
    });

    it("reports a bad query", async () => {
      await rejection(collect(stream(await open(), "SELECT ? FROM nowhere")), "SQL");
    });

    if (place === "a file") {
      it("runs beside a transaction", async () => {
        const db = await open();
        const held = await hold(db, (tx) => tx.exec("DELETE FROM note"));
        expect(await collect(stream(db))).to.deep.equal(ascending);
        await held.end();
      });
    }
  });
}
