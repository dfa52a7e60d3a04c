import Database from "better-sqlite3";
import { expect } from "chai";
import fc from "fast-check";
import { withOptions } from "sqlite3-parser";
import { normalizeSql } from "../../dist/runtime/sql-text/normalize.js";
import { tokenize } from "../../dist/runtime/sql-text/tokens.js";
import { propertyOptions } from "../support/seed.js";

const SIGNS =
  "a A x X e é 😀 _ $ 0 1 0x1e 1e 1.5 . .5 + - -- * / /* */ < > = ! | & ~ % , ; ( ) ? : @ # ' '' \" ` [ ] ->";
const QUOTED = ["'a'", "x'1f'", '"a"', "`a`", "[a]", "/*'*/", "--'\n"];
const PIECES = [...SIGNS.split(" "), ...QUOTED, ..."  \n\r\t\u2028\u00a0\ufeff".split("")];
const soup = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 8 }).map((pieces) => pieces.join(""));

describe("the tokenizer", () => {
  let db;
  before(() => (db = new Database(":memory:")));
  after(() => db.close());

  /** SQLite's complaint quotes the whole token at which it stopped, and nothing may follow a statement's last word. */
  function firstTokenBySqlite(text) {
    try {
      db.prepare(`PRAGMA a(b)${text}`);
    } catch ({ message }) {
      return /^(?:near|unrecognized token:) "([^]*)"(?:: syntax error)?$/.exec(message)?.[1];
    }
  }

  it("cuts random text where SQLite does", () => {
    fc.assert(
      fc.property(soup, (text) => {
        // A comment that opens at the very end is still one to us.
        fc.pre(!text.endsWith("/*"));
        let done = 0;
        for (const { raw, end } of tokenize(text)) {
          // This build of SQLite lacks Tcl's variables, and to it a semicolon is no fault.
          if (raw === ";" || /^[:@$#].*(::|\()/s.test(raw)) return;
          expect(raw).to.equal(firstTokenBySqlite(text.slice(done)));
          done = end;
        }
        expect(firstTokenBySqlite(text.slice(done))).to.equal(undefined);
      }),
      propertyOptions(10_000),
    );
  });

  it("takes a variable in Tcl's style as one token, like the compiler's parser", () => {
    const sql = "$a::b(c) + :d(e)";
    const theirs = Array.from(withOptions({}).tokenize(sql), ({ text }) => text);
    expect(tokenize(sql).map(({ raw }) => raw)).to.deep.equal(theirs);
  });
});

describe("the spelling that identifies a schema", () => {
  it("stays as it was released", () => {
    for (const [sql, spelling] of [
      ["((A<=1.5E+3))", "a < = 1 . 5e + 3"],
      ["\"A b\"||[C]->>`d`<>X'1F'", "\"a b\" | | c - > > d < > x'1f'"],
      ["'It''s\r\n' -- c\r\n/* d */ É", "'It''s\n' É"],
      ["a -- c\r AND b", "a and b"],
      ["\ufeffSELECT .5", "\ufeffselect . 5"],
    ]) {
      expect(normalizeSql(sql)).to.equal(spelling);
    }
  });
});
