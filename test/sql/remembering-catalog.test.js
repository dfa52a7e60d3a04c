import { expect } from "chai";
import { openRememberingCatalog } from "../../dist/transformer/sql/remembering-catalog.js";
import { schemaOf, table } from "../schema/schemas.js";

const SQL = "SELECT coalesce(body, :fallback) FROM note";

function analyzeOnce({ column = "body TEXT", classes = ["text"], isNullable = false } = {}) {
  const schema = schemaOf(table("note", [column]));
  const catalog = openRememberingCatalog({ databaseName: "Remembered", schema, classesOf: () => classes });
  const result = catalog.analyze(SQL, { isNullable: () => isNullable });
  catalog.close();
  return result;
}

describe("a remembering catalog", () => {
  it("gives the earlier analysis while nothing has changed", () => {
    expect(analyzeOnce()).to.equal(analyzeOnce());
  });

  it("analyses again when a parameter, what a column holds, or the schema has changed", () => {
    expect(analyzeOnce().columns[0].nullability.kind).to.equal("never");
    expect(analyzeOnce({ isNullable: true }).columns[0].nullability.kind).to.equal("possible");
    expect(analyzeOnce().parameters[0].expects.classes).to.deep.equal(["text"]);
    expect(analyzeOnce({ classes: ["blob"] }).parameters[0].expects.classes).to.deep.equal(["blob"]);
    expect(analyzeOnce({ column: "other TEXT" }).ok).to.equal(false);
  });
});
