import { expect } from "chai";
import { accepted, catalogOf, table, textOf } from "./support.js";

describe("executable SQL", () => {
  const catalog = catalogOf({
    tables: [
      table("a", ["id INTEGER", "x TEXT"]),
      table("b", ["id INTEGER", "y TEXT"]),
      table("order", ["__proto__ TEXT", "0 TEXT", '名"前 TEXT']),
    ],
  });
  const cases = [
    ["select*from a -- all\r\n where ( x = 'p  q' ) ;", "select id, x from a where (x = 'p  q')"],
    [
      "SELECT * FROM a JOIN b ON 1 ORDER BY id",
      "SELECT a.id AS id, a.x, b.id AS `id#3`, b.y FROM a JOIN b ON 1 ORDER BY id",
    ],
    ["SELECT a.id, y AS id FROM a, b ORDER BY id", "SELECT a.id, y AS `id#2` FROM a, b ORDER BY `id#2`"],
    ["SELECT * FROM a NATURAL LEFT JOIN b", "SELECT a.id, a.x, b.y FROM a LEFT JOIN b USING (id)"],
    [
      "SELECT * FROM a FULL JOIN b USING (id)",
      "SELECT coalesce(a.id, b.id) AS id, a.x, b.y FROM a FULL JOIN b USING (id)",
    ],
    ["SELECT * FROM a UNION SELECT * FROM b", "SELECT id, x FROM a UNION SELECT id, y FROM b"],
    ["WITH c(p, q) AS (SELECT * FROM a) SELECT q FROM c", "WITH c(p, q) AS (SELECT id, x FROM a) SELECT q FROM c"],
    ["SELECT * FROM (SELECT count( * ) FROM a)", "SELECT `count( * )` FROM (SELECT count(*) AS `count( * )` FROM a)"],
    ["SELECT * FROM a, (SELECT 1 n)", "SELECT a.id, a.x, subquery_29.n FROM a, (SELECT 1 n) AS subquery_29"],
    ["SELECT EXISTS (SELECT * FROM a) AS e", "SELECT EXISTS (SELECT * FROM a) AS e"],
    ["SELECT 1, :p, count(*) FROM a", "SELECT 1 AS `column#1`, ? AS `column#2`, count(*) FROM a"],
    ['SELECT * FROM "order"', 'SELECT __proto__ AS `column#1`, `0` AS `column#2`, `名"前` FROM `order`'],
    [
      "INSERT INTO a AS t SELECT * FROM b RETURNING *",
      "INSERT INTO a AS t (id, x) SELECT id, y FROM b RETURNING id, x",
    ],
  ];
  for (const [sql, expected] of cases) it(sql, () => expect(textOf(accepted(sql, catalog))).to.equal(expected));

  it("refers to parameters by their positions", () => {
    expect(accepted("DELETE FROM a WHERE id IN (:ids) AND x = :x.y", catalog).executable).to.deep.equal([
      "DELETE FROM a WHERE id IN (",
      0,
      ") AND x = ",
      1,
    ]);
  });
});
