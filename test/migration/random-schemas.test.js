import { expect } from "chai";
import fc from "fast-check";
import { column, foreignKey, fts, index, schemaOf, table, view } from "../schema/schemas.js";
import { forEachDriver } from "../support/drivers.js";
import { propertyOptions } from "../support/seed.js";
import { auto, onDriver, raw, shapeOf } from "./support.js";

// A model gives each table and column a lasting number, and each version names and shapes them afresh from a small
// pool. So renames, swaps and reuses of a deleted name all come about by chance.
const TABLE_NAMES = ["a", "b", "order", 'x"y'];
const COLUMN_NAMES = ["p", "q", "group", "r s", "名前"];
const ROWS = [1, 2, 5];
const quote = (name) => `"${name.replaceAll('"', '""')}"`;
const sometimes = fc.constantFrom(false, false, true);
const mostly = fc.constantFrom(true, true, true, false);
const permutation = (names) => fc.shuffledSubarray(names, { minLength: names.length });
const several = (count, arbitrary) => fc.array(arbitrary, { minLength: count, maxLength: count });

const columnTraits = fc.record({
  present: mostly,
  notNull: sometimes,
  defaulted: fc.constantFrom(false, false, "literal", "expression"),
  collate: sometimes,
  checked: sometimes,
  indexed: fc.constantFrom(false, false, "plain", "unique", "partial"),
});
const tableTraits = fc.record({
  key: fc.constantFrom("generated", "generated", "plain", "withoutRowId"),
  strict: sometimes,
  parent: fc.option(fc.record({ table: fc.nat(2), onDelete: fc.constantFrom("CASCADE", "SET NULL") })),
  computed: sometimes,
  view: sometimes,
  search: sometimes,
});
/** Half of the time the second version leaves a trait as it is, so that ALTER TABLE gets its turn too. */
const twice = (arbitrary) =>
  fc.tuple(arbitrary, fc.option(arbitrary, { freq: 2 })).map(([one, two]) => [one, two ?? one]);
const models = fc.record({
  names: twice(permutation(TABLE_NAMES)),
  tables: several(
    3,
    fc.record({
      present: twice(mostly),
      traits: twice(tableTraits),
      names: twice(permutation(COLUMN_NAMES)),
      columns: several(
        4,
        fc.record({ type: fc.constantFrom("TEXT", "INTEGER", "REAL", "BLOB"), traits: twice(columnTraits) }),
      ),
    }),
  ),
});

const literalOf = (type, seed) =>
  ({
    TEXT: `'00${seed} é'`,
    INTEGER: `90071992547409${seed}`,
    REAL: `${seed}.1`,
    BLOB: `x'00${String(seed).padStart(4, "0")}'`,
  })[type];
const storedValue = ({ type, traits }, at, row) =>
  row === 2 && !traits[0].notNull ? "NULL" : literalOf(type, `${at + 1}${row}`);
const presentColumns = ({ columns, names }, version) =>
  columns.flatMap((each, at) =>
    each.traits[version].present ? [{ ...each, ...each.traits[version], at, name: names[version][at] }] : [],
  );

function schemaOfModel({ names, tables }, version) {
  const parts = tables.flatMap((model, number) => {
    if (!model.present[version]) return [];
    const [name, traits, columns] = [names[version][number], model.traits[version], presentColumns(model, version)];
    const isOld = ({ traits }) => version === 0 || traits[0].present;
    const parent = traits.parent && tables[traits.parent.table].present[version] && traits.parent;
    const first = columns[0] && quote(columns[0].name);
    const declared = columns.map(({ name, type, notNull, defaulted, collate }) => {
      const value = literalOf(type, 99);
      const defaultValue = { literal: value, expression: `ifnull(NULL, ${value})` }[defaulted];
      return column(`${name} ${type}${notNull ? "!" : ""}`, { defaultValue, collate: collate ? "NOCASE" : undefined });
    });
    const computed = traits.computed && first ? [column("computed TEXT", { generated: `quote(${first})` })] : [];
    return [
      table(name, ["id INTEGER!", "up INTEGER", ...declared, ...computed], {
        primaryKey: ["id"],
        autoIncrement: traits.key === "generated",
        withoutRowId: traits.key === "withoutRowId",
        strict: traits.strict,
        foreignKeys: parent ? [foreignKey("up", names[version][parent.table], { onDelete: parent.onDelete })] : [],
        checks: columns.filter(({ checked }) => checked).map((each) => `${quote(each.name)} <> ''`),
        indices: columns
          .filter(({ indexed }) => indexed)
          .map((each) =>
            index(`${name}_${each.name}`, [each.name], {
              unique: each.indexed === "unique" && isOld(each),
              where: each.indexed === "partial" ? `${quote(each.name)} IS NOT NULL` : undefined,
            }),
          ),
      }),
      ...(traits.view ? [view(`view_${name}`, `SELECT id, ${first ?? 1} AS first FROM ${quote(name)}`)] : []),
      ...(traits.search && first && traits.key !== "withoutRowId"
        ? [fts(`search_${name}`, [columns[0].name], { content: name })]
        : []),
    ];
  });
  return schemaOf(...parts);
}

/** The hints for the step, the rows before it, and a query for each table that counts its rows that are as they should be. */
function storyOf(model) {
  const hints = { renameTables: {}, deleteTables: [], renameColumns: {}, deleteColumns: {}, fill: {} };
  const [inserts, checks] = [[], []];
  for (const [number, each] of model.tables.entries()) {
    if (!each.present[0]) continue;
    const [from, to] = model.names.map((names) => names[number]);
    const [old, next] = [0, 1].map((version) => presentColumns(each, version));
    const parent = each.traits[1].parent;
    const orphaned = parent && !model.tables[parent.table].present[0];
    const up = (row) => (orphaned ? "NULL" : row);
    for (const row of ROWS) {
      const values = [row, up(row), ...old.map((held) => storedValue(held, held.at, row))];
      inserts.push(
        `INSERT INTO ${quote(from)} (${["id", "up", ...old.map(({ name }) => quote(name))]}) VALUES (${values})`,
      );
    }
    if (!each.present[1]) {
      hints.deleteTables.push(from);
      continue;
    }
    hints.renameTables[from] = to;
    const survivors = next.filter(({ traits }) => traits[0].present);
    hints.renameColumns[from] = Object.fromEntries(survivors.map(({ at, name }) => [each.names[0][at], name]));
    const losesComputed = each.traits[0].computed && old.length > 0 && !(each.traits[1].computed && next.length > 0);
    hints.deleteColumns[from] = [
      ...old.filter(({ traits }) => !traits[1].present).map(({ name }) => name),
      ...(losesComputed ? ["computed"] : []),
    ];
    const needFill = next.filter(
      ({ notNull, defaulted, traits }) => notNull && !defaulted && !(traits[0].present && traits[0].notNull),
    );
    hints.fill[to] = Object.fromEntries(
      needFill.map((held) => [
        held.name,
        `coalesce(${survivors.includes(held) ? quote(each.names[0][held.at]) : "NULL"}, ${literalOf(held.type, 99)})`,
      ]),
    );
    const expected = (held, row) => {
      const value = survivors.includes(held) ? storedValue(held, held.at, row) : "NULL";
      return value === "NULL" && (held.notNull || (held.defaulted && !survivors.includes(held)))
        ? literalOf(held.type, 99)
        : value;
    };
    const isRight = (row) =>
      [
        `id = ${row} AND up IS ${up(row)}`,
        ...next.map((held) => `quote(${quote(held.name)}) = quote(${expected(held, row)})`),
      ].join(" AND ");
    checks.push(`SELECT count(*), total(${ROWS.map(isRight).join(" OR ")}) FROM ${quote(to)}`);
  }
  return { hints, rows: `PRAGMA defer_foreign_keys = ON; ${inserts.join(";")}`, checks };
}

forEachDriver("random changes to random schemas", (driver) => {
  const { open, seeded } = onDriver(driver);

  it("give the schema of a fresh database, with every surviving value unchanged", async () => {
    await fc.assert(
      fc.asyncProperty(models, async (model) => {
        const [before, after] = [0, 1].map((version) => schemaOfModel(model, version));
        const { hints, rows, checks } = storyOf(model);
        const file = await seeded(before, (db) => db.withTransaction((tx) => tx.exec(rows)));
        const afterwards = after.ftsTables
          .map(({ name }) => `INSERT INTO ${quote(name)} (${quote(name)}, rank) VALUES ('integrity-check', 1)`)
          .join(";");
        await open(file, 2, after, { autoMigrations: [auto(before, after, hints)], afterwards });
        expect(shapeOf(file)).to.deep.equal(shapeOf(await seeded(after, "")));
        for (const check of checks) expect(raw(file, check), check).to.deep.equal([[ROWS.length, ROWS.length]]);
        expect(raw(file, "PRAGMA integrity_check")).to.deep.equal([["ok"]]);
      }),
      { ...propertyOptions(30), endOnFailure: true },
    );
  });
});
