import { expect } from "chai";
import { identityOf } from "../../dist/runtime/schema/identity.js";
import { column, foreignKey, fts, index, schemaOf, table, unique, view } from "./schemas.js";

const note = (more = {}, title = {}) =>
  table("note", [column("title TEXT!", title), "stars INTEGER"], { checks: ["stars > 0", "title <> 'a b'"], ...more });

describe("the identity of a schema", () => {
  it("does not depend on order, spacing, comments, quoting, letter case or line ends", () => {
    const one = schemaOf(
      note(
        { indices: [index("a", ["title"], { where: "stars > 1" }), index("b", ["stars"])] },
        { defaultValue: "'x\ny'" },
      ),
      table("tag", []),
      view("v", "SELECT title FROM note"),
    );
    const reordered = note(
      {
        checks: ["(\"title\"<>'a b') -- never", "STARS\r\n  > 0"],
        indices: [index("b", ["stars"], { orders: ["ASC"] }), index("a", ["title"], { where: "([stars] > 1)" })],
      },
      { defaultValue: "('x\r\ny')", collate: "BINARY" },
    );
    const other = schemaOf(view("v", "select /* all */ `title`\nfrom note"), table("tag", []), {
      ...reordered,
      columns: reordered.columns.toReversed(),
    });
    expect(identityOf(other)).to.equal(identityOf(one));
  });

  it("tells apart every difference that matters", () => {
    const schemas = [
      note(),
      note({ autoIncrement: false }),
      note({ strict: true }),
      note({ primaryKey: ["id", "title"] }),
      note({ primaryKey: ["title", "id"] }),
      note({ primaryKey: ["id"] }),
      note({ primaryKey: ["id"], withoutRowId: true }),
      note({ checks: ["stars > 0", "title <> 'A b'"] }),
      note({ checks: ["stars > 0", "title <> 'a  b'"] }),
      note({ indices: [index("a", ["title"])] }),
      note({ indices: [unique("a", ["title"])] }),
      note({ indices: [index("a", ["title"], { orders: ["DESC"] })] }),
      note({ indices: [index("a", ["title"], { where: "stars" })] }),
      note({ foreignKeys: [foreignKey("stars", "note")] }),
      note({ foreignKeys: [foreignKey("stars", "note", { onDelete: "CASCADE" })] }),
      note({ foreignKeys: [foreignKey("stars", "note", { deferred: true })] }),
      ...[{ type: "BLOB" }, { notNull: false }, { defaultValue: "''" }, { collate: "NOCASE" }, { generated: "1" }]
        .concat(["json", "encrypted", "converter:money", "converter:Money"].map((storedAs) => ({ storedAs })))
        .map((title) => note({}, title)),
      fts("f", ["a", "b"]),
      fts("f", ["b", "a"]),
      fts("f", ["a", "b"], { tokenizer: "porter" }),
      view("v", "SELECT 1"),
      view("v", "SELECT '1'"),
    ];
    expect(new Set(schemas.map((part) => identityOf(schemaOf(part)))).size).to.equal(schemas.length);
  });
});
