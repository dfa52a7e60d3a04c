import { expect } from "chai";
import { accepted, notes } from "./support.js";

const options = { isNullable: ([name]) => ({ optional: true, required: false })[name] };

describe("narrowing by IS", () => {
  for (const [column, condition, expected] of [
    ["c.name", "c.color IS :required", "never"],
    ["c.name", "(:required) IS c.color", "never"],
    ["c.name", "NOT c.color IS NOT :required", "never"],
    ["c.name", "c.color IS :optional", "possible"],
    ["c.name", "c.color IS :untold", "possible"],
    ["c.name", "c.color IS NOT :required", "possible"],
    ["c.name", "n.title IS c.color", "never"],
    ["n.body", "n.body IS n.title", "never"],
    ["n.body", "n.body IS n.due", "possible"],
    ["n.body", "n.body IS c.name", "possible"],
  ]) {
    it(`${column} WHERE ${condition}`, () => {
      const sql = `SELECT ${column} FROM note n LEFT JOIN category c ON c.id = n.categoryId WHERE ${condition}`;
      expect(accepted(sql, notes, options).columns[0].nullability.kind).to.equal(expected);
    });
  }
});
