import { SPELLINGS, unitOfPattern } from "../../runtime/schema/time-spellings.js";
import { keyword, type OptionType } from "./option-types.js";

const NAMES = ["milliseconds", "seconds", "text", "iso", "date", "value", "name", "flags"];
const PATTERNS = [...SPELLINGS.keys()].filter((unit) => !NAMES.includes(unit));

const readName = keyword(...NAMES);
const readPattern = keyword(...PATTERNS);

const read: OptionType<string> = (literal, label, reporter) => {
  const given = literal.kind === "string" ? literal.source.text.toUpperCase() : "";
  if (unitOfPattern(given)) return given;
  // A slip is answered with the names or with the patterns, since both would be too many.
  return (given.startsWith("YY") ? readPattern : readName)(literal, label, reporter);
};

/** The value of `storeAs`: the name of a form, or the pattern of a time. */
export const storedForm: OptionType<string> = Object.assign(read, { keywords: [...NAMES, ...PATTERNS] });
