// Kysely 0.29 runs one query at a time on SQLite, unless the dialect says otherwise. `npm run test:drivers` runs this on it.

import { expect } from "chai";
import { kyselyOf } from "ts-room/kysely";
import { add, newPath, opener } from "../connection/notes.js";
import { forEachDriver } from "../support/drivers.js";

forEachDriver("Kysely queries that overlap", (driver) => {
  const open = opener(driver);
  const notes = (kysely) => kysely.selectFrom("note").select("id");
  let kysely;
  beforeEach(async () => {
    const db = await open({ path: newPath() });
    await add(db, 1);
    kysely = kyselyOf(db);
  });

  it("run inside a stream", async () => {
    for await (const { id } of notes(kysely).stream()) await kysely.insertInto("tag").values({ note: id }).execute();
    expect(await kysely.selectFrom("tag").select("note").execute()).to.deep.equal([{ note: 1 }]);
  });

  it("join the transaction that they are made in", async () => {
    const seen = await kysely.transaction().execute(async (transaction) => {
      await transaction.insertInto("note").values({ id: 2 }).execute();
      return notes(kysely).execute();
    });
    expect(seen).to.deep.equal([{ id: 1 }, { id: 2 }]);
  });
});
