import { findObject, listObjects } from "../catalogue/objects.js";
import { change, type Steps } from "../catalogue/steps.js";
import { createSchemaSql } from "../schema/create-schema.js";
import type { Schema } from "../schema/schema.js";
import { doubleQuote } from "../sql-text/identifier.js";
import { dropFts } from "./derived.js";

/** The destructive fallback. It drops only what the file records as declared. */
export function* startOver(recorded: Schema, schema: Schema): Steps {
  for (const { name } of recorded.ftsTables) yield* dropFts(name);
  const objects = yield* listObjects();
  for (const { name } of [...recorded.views, ...recorded.tables]) {
    const live = findObject(objects, name);
    if (live) yield* change(`DROP ${live.type} ${doubleQuote(name)}`);
  }
  yield* change(...createSchemaSql(schema));
}
