// The versions of SQLite that added what a statement can use.

export interface Feature {
  readonly name: string;
  readonly since: string;
}

const feature = (name: string, since: string): Feature => ({ name, since });

export const features = {
  upsert: feature("ON CONFLICT … DO", "3.24.0"),
  window: feature("A window function", "3.25.0"),
  filter: feature("FILTER on an aggregate", "3.30.0"),
  nullsOrder: feature("NULLS FIRST or LAST", "3.30.0"),
  generatedColumn: feature("A generated column", "3.31.0"),
  updateFrom: feature("UPDATE … FROM", "3.33.0"),
  trigram: feature("The trigram tokenizer", "3.34.0"),
  severalRecursiveArms: feature("A CTE with several recursive arms", "3.34.0"),
  returning: feature("RETURNING", "3.35.0"),
  materialized: feature("MATERIALIZED", "3.35.0"),
  generalUpsert: feature("A second ON CONFLICT, or DO UPDATE without a target,", "3.35.0"),
  strictTable: feature("A strict table", "3.37.0"),
  jsonArrow: feature("The operator -> or ->>", "3.38.0"),
  rightJoin: feature("RIGHT or FULL JOIN", "3.39.0"),
  distinctFrom: feature("IS DISTINCT FROM", "3.39.0"),
  havingAlone: feature("HAVING without GROUP BY", "3.39.0"),
  orderedAggregate: feature("ORDER BY inside an aggregate", "3.44.0"),
  digitSeparator: feature("An underscore in a number", "3.46.0"),
};

function byName(versions: Readonly<Record<string, string>>): ReadonlyMap<string, string> {
  return new Map(Object.entries(versions).flatMap(([since, names]) => names.split(" ").map((name) => [name, since])));
}

const FUNCTIONS = byName({
  "3.32.0": "iif",
  "3.34.0": "substring",
  "3.35.0":
    "acos acosh asin asinh atan atan2 atanh ceil ceiling cos cosh degrees exp floor ln log log10 log2 mod pi pow " +
    "power radians sign sin sinh sqrt tan tanh trunc",
  "3.37.0": "pragma_table_list",
  "3.38.0": "format unixepoch",
  "3.41.0": "unhex",
  "3.42.0": "json_error_position",
  "3.43.0": "octet_length timediff",
  "3.44.0": "concat concat_ws string_agg",
  "3.45.0":
    "jsonb jsonb_array jsonb_extract jsonb_group_array jsonb_group_object jsonb_insert jsonb_object jsonb_patch " +
    "jsonb_remove jsonb_replace jsonb_set",
  "3.46.0": "json_pretty",
  "3.47.0": "fts5_locale fts5_get_locale",
  "3.48.0": "if fts5_insttoken",
  "3.50.0": "unistr unistr_quote",
  "3.51.0": "jsonb_each jsonb_tree",
  "3.52.0": "json_array_insert jsonb_array_insert",
});

const DATE_MODIFIERS = byName({ "3.38.0": "auto julianday", "3.42.0": "subsec subsecond", "3.46.0": "ceiling floor" });

const DATE_FORMATS = byName({ "3.44.0": "%e %F %I %k %l %p %P %R %T %u", "3.46.0": "%G %g %U %V" });

/** For a function or a table-valued function, by its name in lower case. */
export function functionFeature(name: string, argumentCount: number): Feature | undefined {
  const withCount = (since: string): Feature => feature(`${name}() with ${argumentCount} arguments`, since);
  if ((name === "iif" || name === "if") && argumentCount > 3) return withCount("3.49.0");
  if (name === "iif" && argumentCount === 2) return withCount("3.48.0");
  if (name === "json_valid" && argumentCount === 2) return withCount("3.45.0");
  const since = FUNCTIONS.get(name);
  return since === undefined ? undefined : feature(`${name}()`, since);
}

/** For a text given to a date function: a modifier, or a format of strftime(). */
export function dateFeatures(text: string): Feature[] {
  const modifier = DATE_MODIFIERS.get(text.toLowerCase());
  if (modifier) return [feature(`The modifier '${text}'`, modifier)];
  return (text.match(/%./g) ?? []).flatMap((code) => {
    const since = DATE_FORMATS.get(code);
    return since ? [feature(`${code} in strftime()`, since)] : [];
  });
}

export function isOlder(version: string, than: string): boolean {
  const [left, right] = [version.split("."), than.split(".")];
  const differences = right.map((part, index) => Number(left[index] ?? 0) - Number(part));
  return (differences.find((difference) => difference !== 0) ?? 0) < 0;
}
