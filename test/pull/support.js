import { expect } from "chai";
import { format } from "prettier";
import { pull } from "../../dist/transformer/pull/pull.js";
import { compileProgram } from "../support/program.js";

/** Pulls a file, and compiles the result under `strict`. `dao` is the body of a DAO to add, as the member `dao`. */
export async function pullStrictly(file, dao) {
  const { source, notes } = await pull({ file, className: "Pulled" });
  expect(source).to.equal(await format(source, { parser: "typescript", printWidth: 100 }));
  const added = dao ? `abstract readonly dao: More }\n/** @Dao */\nexport interface More {\n${dao}\n}` : "}";
  const plugin = { strict: true, warningsAsErrors: true };
  const { Pulled } = await compileProgram(
    source.replace(/\}\n$/, () => added),
    { plugin },
  );
  return { source, notes, Pulled };
}

/** Reads every row of these tables of a database, and saves it again. */
export async function saveAgain(...tables) {
  for (const table of tables) for (const row of await table.all()) await table.save(row);
}
