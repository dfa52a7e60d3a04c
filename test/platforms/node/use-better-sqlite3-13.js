// Given to `node --import`, it makes every import of better-sqlite3 find version 13, which has SQLite 3.54.

import { registerHooks } from "node:module";

const VERSION_13 = import.meta.resolve("better-sqlite3-13");

registerHooks({
  resolve: (specifier, context, next) => next(specifier === "better-sqlite3" ? VERSION_13 : specifier, context),
});
