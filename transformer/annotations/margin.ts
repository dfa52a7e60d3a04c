// A star that begins a line of a comment is usually its margin. In a comment without a margin it may be SQL: `* qty`.

const LEADING_STAR = /^[ \t]*\*(?: |(?=[\s@]|$))/;
const STARTS_WITH_TAG = /^[ \t]*(\*[ \t]*)?@[A-Za-z]/;

/** Words that neither end nor begin an operand, so that no multiplication stands next to them. */
const CLAUSE_WORDS = new Set(
  `all and as asc between by collate conflict cross delete desc distinct do else escape except filter from full glob group
  having in indexed inner insert intersect into is isnull join left like limit match natural not notnull nulls offset on or
  order outer over recursive regexp returning right select set then union update using values when where window with`.split(
    /\s+/,
  ),
);

/** Whether a star between these two texts is a multiplication or stands for all columns. */
function fitsAsSql(before: string, after: string): boolean {
  const left = before.replace(/--.*/g, "").trimEnd().toLowerCase();
  const right = after.trimStart().toLowerCase();
  if (/\b(select|distinct|returning)$/.test(left)) return /^(from\b|[`"]\s*\)|,|$)/.test(right);
  if (/[,.]$/.test(left)) return /^from\b(?!\s*:)/.test(right);
  // What follows a table's name is its alias or its columns.
  if (/\b(from|join|into|update)\s+\S+$/.test(left)) return false;
  const last = /[\p{L}\d_]+$|[)\]'"]$/u.exec(left)?.[0];
  const next = /^[-+]?([\p{L}\d_]+|[(:"[])/u.exec(right)?.[1];
  if (last === undefined || next === undefined) return false;
  return !CLAUSE_WORDS.has(last) && last !== "case" && !CLAUSE_WORDS.has(next) && next !== "end";
}

/**
 * For each line of a comment's body, the length of its margin. `isAligned` says whether a star in some column lines
 * up with the opening of the comment.
 */
export function marginLengths(lines: readonly string[], isAligned: (column: number) => boolean): number[] {
  const written = lines.slice(1).filter((line) => line.trim() !== "");
  const isAllStarred = written.every((line) => line.trimStart().startsWith("*"));
  const opensAlone = lines[0]!.trim() === "";
  /** Of the star before the latest tag that began a line, or -1 if that had none. */
  let tagColumn: number | undefined;
  let previous = "";
  return lines.map((line, index) => {
    const star = index > 0 ? LEADING_STAR.exec(line)?.[0] : undefined;
    const column = star?.indexOf("*") ?? -1;
    if (index > 0 && STARTS_WITH_TAG.test(line)) tagColumn = column;
    const isSql = (): boolean =>
      (tagColumn === -1 && !isAligned(column)) ||
      fitsAsSql(previous, [line.slice(column + 1), ...lines.slice(index + 1, index + 2)].join("\n"));
    const isEvident = column === tagColumn || (isAllStarred && (opensAlone || isAligned(column)));
    const length = star !== undefined && (isEvident || !isSql()) ? star.length : 0;
    if (line.slice(length).trim() !== "") previous = line.slice(length);
    return length;
  });
}
