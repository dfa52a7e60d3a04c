import type { RowReader, TableDefinition } from "../dao/descriptors.js";
import { identityAt, type Identity } from "../dao/identity.js";
import { keyProperties } from "./key.js";

/** A reader that gives one object for each key, and brings its stored properties up to date. */
export function scopedReader(definition: TableDefinition): RowReader<unknown> {
  const key = keyProperties(definition).map((property) => definition.properties.indexOf(property));
  const names = [...new Set(definition.properties.map(({ path }) => path[0]!))];
  const isRestored = definition.properties.some(({ restored }) => restored);
  const objects = new Map<Identity, object>();
  return (row, related) => {
    const fresh = definition.read(row, related) as Record<string, unknown>;
    const identity = identityAt(row, key);
    const known = objects.get(identity);
    const refresh = (name: string) =>
      name in fresh ? Reflect.set(known!, name, fresh[name]) : Reflect.deleteProperty(known!, name);
    // The fields of a restored instance are copied, so that no setter runs.
    const stored = isRestored ? [...Object.keys(fresh), ...names.filter((name) => !(name in fresh))] : names;
    // An object that is frozen, or has no setter, cannot be refreshed and gives way to the new one.
    if (known && stored.every((name) => isSame(known, fresh, name) || refresh(name))) return known;
    objects.set(identity, fresh);
    return fresh;
  };
}

function isSame(known: object, fresh: object, name: string): boolean {
  return Object.is(Reflect.get(known, name), Reflect.get(fresh, name));
}
