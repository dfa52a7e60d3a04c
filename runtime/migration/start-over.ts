import { createSchemaSql } from "../schema/create-schema.js";
import { quote } from "../schema/identifier.js";
import { findObject, listObjects } from "../schema/introspect.js";
import type { Schema } from "../schema/schema.js";
import { change, type Steps } from "../schema/steps.js";
import { dropFts } from "./derived.js";

/** The destructive fallback. It drops only what the file records as declared. */
export function* startOver(recorded: Schema, schema: Schema): Steps {
  for (const { name } of recorded.ftsTables) yield* dropFts(name);
  const objects = yield* listObjects();
  for (const { name } of [...recorded.views, ...recorded.tables]) {
    const live = findObject(objects, name);
    if (live) yield* change(`DROP ${live.type} ${quote(name)}`);
  }
  yield* change(...createSchemaSql(schema));
}
