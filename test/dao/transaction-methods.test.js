import { expect } from "chai";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { useBlog } from "./blog.js";

forEachDriver("without AsyncLocalStorage", (driver) => {
  const open = useBlog(driver);
  const { getBuiltinModule } = process;
  beforeEach(() => {
    process.getBuiltinModule = (name) => (name === "node:async_hooks" ? undefined : getBuiltinModule(name));
  });
  afterEach(() => {
    process.getBuiltinModule = getBuiltinModule;
  });

  it("a @Transaction body sets the fields of its DAO", async () => {
    const { authors } = await open();
    await Promise.all([authors.visit("Ada"), authors.visit("Bo")]);
    await rejection(authors.visit("Ada"), "CONSTRAINT");
    expect([authors.visits, authors.last, await authors.names()]).to.deep.equal([5, "Bo", ["Ada", "Bo"]]);
  });
});
