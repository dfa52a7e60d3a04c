import { expect } from "chai";
import { libsql } from "ts-room/libsql";
import { foreignKey, fts, index, schemaOf, table, unique, view } from "../schema/schemas.js";
import { openDatabase } from "../support/database.js";
import { startServer } from "./libsql-server.js";

function schemaWith(count, ...more) {
  const parts = Array.from({ length: count }, (_, at) => [
    table(`t${at}`, ["title TEXT!", "parent INTEGER", ...(at === 1 ? more : [])], {
      indices: [unique(`title${at}`, ["title"]), index(`parent${at}`, ["parent"])],
      foreignKeys: [foreignKey("parent", "t0")],
    }),
    view(`v${at}`, `SELECT id, title FROM t${at}`),
  ]);
  return schemaOf(...parts.flat(), fts("search", ["title"], { content: "t0" }));
}

describe("a migration on a libSQL server", () => {
  async function requestsToAddColumn(tableCount) {
    const server = await startServer();
    const options = { path: server.url, driver: libsql() };
    try {
      await (await openDatabase(schemaWith(tableCount), options)).close();
      let requests = 0;
      server.behaviour.intercept = () => void requests++;
      const upgrading = { ...options, version: 2, configure: (builder) => builder.autoUpgrade() };
      await (await openDatabase(schemaWith(tableCount, "added TEXT"), upgrading)).close();
      expect(server.column("SELECT name FROM pragma_table_info('t1')")).to.include("added");
      return requests;
    } finally {
      await server.stop();
    }
  }

  it("adds a column in under 30 requests, however many tables and views there are", async () => {
    const requests = await requestsToAddColumn(15);
    expect(requests).to.be.below(30);
    expect(await requestsToAddColumn(60)).to.equal(requests);
  });
});
