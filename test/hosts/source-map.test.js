import { SourceMap } from "node:module";
import { expect } from "chai";
import fc from "fast-check";
import { insert } from "../../dist/transformer/hosts/unplugin/source-map.js";
import { propertyOptions } from "../support/seed.js";

describe("the bundler plugin's source map", () => {
  it("leads from each word back to its place, and no line moves", () => {
    const gaps = fc.array(fc.tuple(fc.constantFrom(" ", "\n", "\r\n\t", ";", " 😀 ", " ".repeat(700)), fc.boolean()));
    const placeOf = (text, word) => {
      const lines = text.slice(0, text.indexOf(word)).split("\n");
      return [lines.length - 1, lines.at(-1).length];
    };
    fc.assert(
      fc.property(gaps, (pieces) => {
        let text = "";
        const insertions = pieces.flatMap(([gap, inserts], index) => {
          text += `${gap}word${index}_`;
          return inserts ? [{ position: text.length, code: " generated();" }] : [];
        });
        const { code, map } = insert("a.ts", text, insertions);
        expect(code.replaceAll(" generated();", "")).to.equal(text);
        for (const word of text.match(/word\d+_/g) ?? []) {
          const [line, column] = placeOf(code, word);
          const { originalLine, originalColumn } = new SourceMap(map).findEntry(line, column);
          expect([originalLine, originalColumn]).to.deep.equal(placeOf(text, word));
          expect(line).to.equal(originalLine);
        }
      }),
      propertyOptions(100),
    );
  });
});
