// Some engines round integers beyond 2^53. The SQL made here turns those, and only those, into marked text.

let chosenMark: string | undefined;

/** New in each process, so that no stored text begins with it. workerd has no randomness while modules load. */
const mark = () => (chosenMark ??= crypto.randomUUID());

/** The value of a column, fit to pass through such an engine. */
export const exactly = (column: string): string =>
  `iif(typeof(${column}) = 'integer' AND ${column} NOT BETWEEN -${Number.MAX_SAFE_INTEGER} AND ` +
  `${Number.MAX_SAFE_INTEGER}, '${mark()}' || ${column}, ${column})`;

/** The name of a column that is read by position. */
export const columnAt = (index: number): string => `ts_room_${index}`;

export const columnsUpTo = (width: number): string[] => Array.from({ length: width }, (_, index) => columnAt(index));

/** Selects `list` from the rows of another SELECT, whose columns it names by position. */
export function overRows(select: string, width: number, list: string, firstOnly: boolean): string {
  // OFFSET keeps SQLite from merging the two queries, which would evaluate each expression several times.
  const rows = `SELECT * FROM ts_room_rows LIMIT ${firstOnly ? 1 : -1} OFFSET 0`;
  return `WITH ts_room_rows (${columnsUpTo(width)}) AS (${select}) SELECT ${list} FROM (${rows})`;
}

/** The same SELECT, read exactly and by position. */
export function exactSelect(select: string, width: number, firstOnly: boolean): string {
  return overRows(select, width, `${columnsUpTo(width).map((name) => `${exactly(name)} AS ${name}`)}`, firstOnly);
}

/** Like `exactSelect`, but it fails as too big on a text of more than `maxBytes`. No blob of 2 GB can be made. */
export function boundedSelect(select: string, width: number, firstOnly: boolean, maxBytes: number): string {
  const bounded = (name: string) =>
    `iif(typeof(${name}) = 'text' AND length(CAST(${name} AS BLOB)) > ${maxBytes}, zeroblob(1 << 31), ${exactly(name)})`;
  return overRows(select, width, `${columnsUpTo(width).map((name) => `${bounded(name)} AS ${name}`)}`, firstOnly);
}

/** What a text from an exact statement stands for. */
export const exactValue = (text: string): string | bigint =>
  text.startsWith(mark()) ? BigInt(text.slice(mark().length)) : text;
