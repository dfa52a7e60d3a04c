// Random entities, with columns of every kind of meaning, and their rows.

export const DECLARATIONS = `
enum Priority { Low, Normal, High }
enum Size { Small = 1, Large = 5 }
enum Color { Red = "red", Green = "green" }
enum Access { Read = 1, Write = 2, Share = 8 }
type UserId = number & { readonly __brand: "UserId" };
type PostId = number & { readonly __brand: "PostId" };
type Email = string & { readonly __brand: "Email" };
interface Settings { dark: boolean; volume: number; theme: "day" | "night"; tags: string[] }
`;

export const CONVERTERS = `
  /** @TypeConverter */
  static readonly url: TypeConverter<URL, string> = { toColumn: (url) => url.href, fromColumn: (text) => new URL(text) };
`;

// Near each other, so that rounding to a second or a day changes their order. None is near the present. All are
// between 2001 and 2100, where the size of a number tells its unit.
export const INSTANTS = [
  "2004-02-29T23:59:59.999Z",
  "2019-05-01T00:00:00.000Z",
  "2019-05-01T09:30:00.000Z",
  "2019-05-01T09:30:00.500Z",
  "2019-05-01T09:31:00.250Z",
  "2019-05-02T09:30:00.000Z",
  "2095-12-31T12:00:01.001Z",
].map(Date.parse);

const isA = (type) => (value) => typeof value === type;
const isText = isA("string");
const isNumber = isA("number");
const areTexts = (value) => Array.isArray(value) && value.every(isText);
const isSettings = ({ dark, volume, theme, tags }) =>
  typeof dark === "boolean" && isNumber(volume) && ["day", "night"].includes(theme) && areTexts(tags);
const storeAs = (form) => `@ColumnInfo({ storeAs: "${form}" })`;
const sqlType = (type) => `@ColumnInfo({ type: "${type}" })`;

const time = (unit, annotation) => ({
  type: "Date",
  unit,
  annotation,
  values: INSTANTS.map((instant) => new Date(instant)),
  literals: ["0", "'2019-05-01 09:30:00'"],
  has: (value) => value instanceof Date && !Number.isNaN(value.getTime()),
});
const members = (type, values, literals, annotation) => ({
  type,
  annotation,
  values,
  literals,
  has: (value) => values.includes(value),
});
const number = (type, values, annotation) => ({
  type,
  annotation,
  values,
  literals: values.map(String),
  has: isNumber,
});

/** `values` are JavaScript's, `literals` are SQL's, and `has` tells whether a value is of the `type`. */
export const KINDS = {
  milliseconds: time("milliseconds"),
  seconds: time("seconds", storeAs("seconds")),
  textTime: time("text", storeAs("text")),
  boolean: members("boolean", [true, false], ["0", "1", "TRUE"]),
  priority: members("Priority", [0, 1, 2], ["0", "1", "2"]),
  size: members("Size", [1, 5], ["1", "5"]),
  priorityName: members("Priority", [0, 1, 2], ["'Low'", "'High'"], storeAs("name")),
  color: members("Color", ["red", "green"], ["'red'", "'green'"]),
  colorName: members("Color", ["red", "green"], ["'Red'", "'Green'"], storeAs("name")),
  status: members(`"open" | "done"`, ["open", "done"], ["'open'", "'done'"]),
  stage: members(`"open" | "done" | "lost"`, ["open", "done", "lost"], ["'open'", "'lost'"]),
  rating: members("1 | 2 | 3", [1, 2, 3], ["1", "3"]),
  access: members("Access", [0, 1, 2, 3, 8, 9, 10, 11], ["0", "3", "8"], storeAs("flags")),
  userId: number("UserId", [1, 2, 70]),
  postId: number("PostId", [1, 3, 90]),
  email: { type: "Email", values: ["a@example.com", ""], literals: ["'a@example.com'"], has: isText },
  bigint: { type: "bigint", values: [0n, -7n, 41n], literals: ["4", "-7"], has: isA("bigint") },
  hugeBigint: { type: "bigint", values: [3n, 2n ** 55n + 1n], literals: ["4"], has: isA("bigint") },
  number: number("number", [0, 1, -4, 2.5, 1000]),
  integer: number("number", [0, 2, -1, 36], sqlType("INTEGER")),
  real: number("number", [0, 1, 0.1, -2.75], sqlType("REAL")),
  string: { type: "string", values: ["", "open", "12", "it's"], literals: ["''", "'Done'", "'12'"], has: isText },
  settings: {
    type: "Settings",
    annotation: "@Json",
    values: [
      { dark: true, volume: 0.1, theme: "night", tags: [] },
      { dark: false, volume: 7, theme: "day", tags: ["a", "1"] },
    ],
    literals: [`'{"dark":true,"volume":1,"theme":"day","tags":[]}'`],
    has: isSettings,
  },
  tags: { type: "string[]", annotation: "@Json", values: [[], ["a", "2"]], literals: [`'["b"]'`], has: areTexts },
  url: {
    type: "URL",
    values: [new URL("https://example.com/a"), new URL("https://example.org/")],
    literals: ["'https://example.com/a'"],
    has: (value) => value instanceof URL,
  },
};

/** Each kind has a column or two, so that there is always a right one and a wrong one to choose. */
export function randomEntity({ oneIn, pick, repeat }, name) {
  const columns = Object.entries(KINDS).flatMap(([kindName, kind]) =>
    repeat(kind.unit || oneIn(4) ? 2 : 1, (index) => ({ name: `${kindName}${index}`, kind, isNullable: oneIn(3) })),
  );
  const valueOf = ({ kind, isNullable }) => (isNullable && oneIn(3) ? null : pick(kind.values));
  const rows = repeat(6, (index) => ({
    id: index + 1,
    ...Object.fromEntries(columns.map((column) => [column.name, valueOf(column)])),
  }));
  return { name, columns, rows };
}

export const typeText = ({ kind, isNullable }) => (isNullable ? `${kind.type} | null` : kind.type);

export const hasType = (value, { kind, isNullable }) =>
  value === null ? isNullable : value !== undefined && kind.has(value);

export function entitySource({ name, columns }) {
  const property = (column) => `  /** ${column.kind.annotation ?? ""} */\n  ${column.name}: ${typeText(column)};\n`;
  return `/** @Entity */\ninterface ${name} {\n  /** @PrimaryKey */\n  id: number;\n${columns.map(property).join("")}}\n`;
}
