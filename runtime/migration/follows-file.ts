import { findObject, listObjects, type LiveObject } from "../catalogue/objects.js";
import type { Steps } from "../catalogue/steps.js";
import { hasName } from "../schema/compare.js";
import { differences } from "../schema/differences.js";
import { sameSchema } from "../schema/identity.js";
import { selectOf } from "../schema/introspect.js";
import type { Schema } from "../schema/schema.js";
import { findNamed, namesOf } from "../sql-text/identifier.js";
import { sameSql } from "../sql-text/normalize.js";
import { columnNamesOf } from "./outside-changes.js";
import { objectNames, partOf } from "./schema-part.js";

/**
 * True if the declarations differ from the record only because they have caught up with what another tool did to the
 * file. A change that the file has not undergone, or cannot show, needs a migration.
 */
export function* followsFile(recorded: Schema, declared: Schema): Steps<boolean> {
  for (const name of new Set([...objectNames(recorded), ...objectNames(declared)])) {
    const [before, after] = [partOf(recorded, [name]), partOf(declared, [name])];
    if (!sameSchema(before, after) && !(yield* hasUndergone(name, before, after))) return false;
  }
  return true;
}

function* hasUndergone(name: string, before: Schema, after: Schema): Steps<boolean> {
  const objects = yield* listObjects();
  const live = findObject(objects, name);
  if (!live || objectNames(after).length === 0) return !live && objectNames(after).length === 0;
  const [view] = after.views;
  if (view) return live.type === "view" && sameSql(selectOf(live), view.sql);

  const [old, columns] = [columnsIn(before), columnsIn(after)];
  const changesForm = columns.some(
    ({ name, storedAs }) => storedAs !== (findNamed(old, name) ?? { storedAs }).storedAs,
  );
  if (changesForm || keepsUndeclared(namesOf(old), namesOf(columns), objects, live)) return false;

  const known = (yield* differences(before)).map(({ text }) => text);
  const found = yield* differences(after, before);
  if (found.some(({ kind, text }) => kind !== "detail" || (old.length > 0 && !known.includes(text)))) return false;
  const gainsColumn = columns.some(({ name }) => !findNamed(old, name));
  return gainsColumn || known.some((text) => !found.some((difference) => difference.text === text));
}

const columnsIn = ({ tables, ftsTables }: Schema): readonly { name: string; storedAs?: string }[] =>
  (tables[0] ?? ftsTables[0])?.columns ?? [];

function keepsUndeclared(old: string[], declared: string[], objects: readonly LiveObject[], live: LiveObject): boolean {
  return (columnNamesOf(objects, live) ?? []).some((name) => hasName(old, name) && !hasName(declared, name));
}
