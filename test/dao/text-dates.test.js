import { expect } from "chai";
import fc from "fast-check";
import { readDate, readDateText } from "ts-room/generated";
import { propertyOptions } from "../support/seed.js";

const padded = (most, width) => fc.nat(most).map((value) => String(value).padStart(width, "0"));

function outcomeOf(text) {
  try {
    return readDateText(text, "at").getTime();
  } catch (error) {
    return error.message;
  }
}

describe("reading dates", () => {
  it("reads the usual form of text like the rare ones, and refuses the same", () => {
    const parts = [padded(9999, 4), padded(13, 2), padded(32, 2), padded(25, 2), padded(60, 2), padded(60, 2)];
    const endings = fc.constantFrom("", "Z", ".5", ".007", ".999Z", ".1234", "+02:00");
    const property = fc.property(fc.tuple(...parts), fc.constantFrom(" ", "T"), endings, (numbers, gap, ending) => {
      const text = `${numbers.slice(0, 3).join("-")}${gap}${numbers.slice(3).join(":")}${ending}`;
      // A trailing space means nothing to SQLite, and makes the form a rare one.
      expect(outcomeOf(text)).to.equal(outcomeOf(`${text} `));
    });
    fc.assert(property, propertyOptions(2000));
  });

  it("reads milliseconds as far as a Date reaches", () => {
    expect(readDate(-8.64e15, "at").getTime()).to.equal(-8.64e15);
    for (const stored of [8.64e15 + 1, -Infinity]) expect(() => readDate(stored, "at")).to.throw("not a valid date");
  });
});
