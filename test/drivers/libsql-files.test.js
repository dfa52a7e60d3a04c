import { expect } from "chai";
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Room } from "ts-room";
import { libsql } from "ts-room/libsql";
import { add, hold, ids, newPath, opener } from "../connection/notes.js";
import { rejection } from "../support/errors.js";

describe("libsql() on files", () => {
  const open = opener(libsql());

  it("takes a path, or a file: address as libSQL's own client does", async () => {
    const path = `${newPath()} #1?`;
    await add(await open({ path }), 1);
    const address = pathToFileURL(path).href;
    expect(await ids(await open({ path: address, configure: (builder) => builder.readOnly() }))).to.deep.equal([1]);
    await rejection(open({ path: `${address}?mode=ro` }), "BAD_VALUE");
  });

  it("starts afresh in the place of a file that was deleted just after closing", async () => {
    const path = newPath();
    const first = await open({ path });
    await add(first, 1);
    await first.close();
    await Room.deleteDatabase(`file:${path}`, libsql());
    expect(existsSync(path)).to.equal(false);
    expect(await ids(await open({ path }))).to.deep.equal([]);
  });

  it("commits again after a write that gave up on a lock, and never runs that write", async () => {
    const path = newPath();
    const [one, hasty] = [
      await open({ path }),
      await open({ path, configure: (builder) => builder.setBusyTimeout(10) }),
    ];
    const held = await hold(one);
    await rejection(add(hasty, 1), "BUSY");
    await rejection(hasty.query("INSERT INTO note (id) VALUES (2) RETURNING id"), "BUSY");
    await held.end();
    await hasty.withTransaction((tx) => tx.exec("INSERT INTO note (id) VALUES (3)"));
    expect(await ids(one)).to.deep.equal([3]);
  });
});
