// Given to `node --import`, it makes every import of Kysely find the version that is installed here.

import { registerHooks } from "node:module";

registerHooks({
  resolve: (specifier, context, next) =>
    next(specifier, specifier === "kysely" ? { ...context, parentURL: import.meta.url } : context),
});
