import { expect } from "chai";
import { buildProject, createProject, expectNoErrors } from "./program.js";

const IMPORTS = 'import { RoomDatabase, type New, type Table, type TypeConverter } from "ts-room";';

/** A database with one table, of the type `E`. */
export const databaseOfE = (members = "") =>
  `/** @Database({ version: 1 }) */ export abstract class Db extends RoomDatabase<[E]> { abstract readonly rows: Table<E>; ${members} }`;

/**
 * Adds a test for each case, and compiles them all as one program under `strict`. A case has the `wrong` code, which
 * must cause just the diagnostic `name` with `words` in its message, and the `right` code, which must cause none.
 */
export function testCases(name, cases, otherFiles = {}) {
  const entries = Object.entries(cases);
  let errors;
  before(() => {
    const files = entries.flatMap(([, sides], index) =>
      ["wrong", "right"]
        .filter((side) => sides[side])
        .map((side) => [`${side}${index}.ts`, `${IMPORTS}\n${sides[side]}`]),
    );
    const folder = createProject({ ...Object.fromEntries(files), ...otherFiles });
    errors = buildProject(folder, { emit: false, plugin: { strict: true, warningsAsErrors: true } }).errors;
  });
  entries.forEach(([title, { wrong, words, name: expected = name, file }], index) =>
    it(title, () => {
      expectNoErrors(errors.filter((error) => error.file === `right${index}.ts`));
      if (!wrong) return;
      const found = errors.filter((error) => error.file === (file ?? `wrong${index}.ts`));
      expect(
        found.map((error) => error.name),
        JSON.stringify(found),
      ).to.deep.equal([expected]);
      expect(found[0].message).to.include(words);
    }),
  );
}
