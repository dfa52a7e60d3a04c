// The ways in which a time is spelt as text. Writing, reading, SQL and `ts-room pull` all follow this one table.

const SEPARATORS = [" ", "T"] as const;
const ZONES = ["", "Z", "+00:00", " +00:00"] as const;

/** `zeros` says what becomes of a fraction's zeros: they stay, go if it has no other digit, or go from its end. */
const FRACTIONS = {
  "": { digits: 0, zeros: "kept" },
  ".SSS": { digits: 3, zeros: "kept" },
  "[.SSS]": { digits: 3, zeros: "omitted" },
  ".SSSSSS": { digits: 6, zeros: "kept" },
  "[.SSSSSS]": { digits: 6, zeros: "omitted" },
  "[.FFFFFFF]": { digits: 7, zeros: "trimmed" },
} as const;

type Fraction = keyof typeof FRACTIONS;

/** A spelling that has no name is called by its pattern. */
export type TimePattern = `YYYY-MM-DD${(typeof SEPARATORS)[number]}HH:MM:SS${Fraction}${(typeof ZONES)[number]}`;

/** `text` is spelt as SQLite's own `datetime()` does, `iso` as `toISOString()` does, and `day` is `2024-05-01`. */
export type TextTimeUnit = "text" | "iso" | "day" | TimePattern;

/** How a time of day follows its day. */
export interface Spelling {
  readonly separator: string;
  /** The most digits that a fraction of a second has. */
  readonly digits: number;
  readonly zeros: "kept" | "omitted" | "trimmed";
  readonly zone: string;
}

const NAMES: Readonly<Partial<Record<TimePattern, TextTimeUnit>>> = {
  "YYYY-MM-DD HH:MM:SS[.SSS]": "text",
  "YYYY-MM-DDTHH:MM:SS.SSSZ": "iso",
};

function listSpellings(): Map<TextTimeUnit, Spelling> {
  const spellings = new Map<TextTimeUnit, Spelling>();
  for (const separator of SEPARATORS) {
    for (const zone of ZONES) {
      for (const fraction of Object.keys(FRACTIONS) as Fraction[]) {
        // "00Z" would sort after "00.5Z".
        if (zone === "Z" && FRACTIONS[fraction].zeros !== "kept") continue;
        const pattern: TimePattern = `YYYY-MM-DD${separator}HH:MM:SS${fraction}${zone}`;
        spellings.set(NAMES[pattern] ?? pattern, { separator, zone, ...FRACTIONS[fraction] });
      }
    }
  }
  return spellings;
}

/** Every unit of text but `day`. Each sorts as its times do. */
export const SPELLINGS: ReadonlyMap<TextTimeUnit, Spelling> = /* @__PURE__ */ listSpellings();

export const isTextTimeUnit = (unit: unknown): unit is TextTimeUnit =>
  unit === "day" || SPELLINGS.has(unit as TextTimeUnit);

/** The unit that a pattern stands for, if it is one. */
export function unitOfPattern(pattern: string): TextTimeUnit | undefined {
  if (pattern === "YYYY-MM-DD") return "day";
  return pattern.startsWith("Y") && isTextTimeUnit(NAMES[pattern as TimePattern] ?? pattern)
    ? (NAMES[pattern as TimePattern] ?? (pattern as TimePattern))
    : undefined;
}
