/** A range of a source file, in UTF-16 offsets. */
export interface Location {
  readonly fileName: string;
  readonly start: number;
  readonly end: number;
}

/** Text taken out of a comment, which remembers where each character stood. */
export interface SourceText {
  readonly fileName: string;
  readonly text: string;
  /** One for each character, and one for the end. */
  readonly offsets: readonly number[];
}

export function locate(source: SourceText, start = 0, end = source.text.length): Location {
  const last = source.text.length;
  const from = source.offsets[Math.min(start, last)]!;
  const to = end > start && start < last ? source.offsets[Math.min(end, last) - 1]! + 1 : from + 1;
  return { fileName: source.fileName, start: from, end: to };
}

export function slice(source: SourceText, start: number, end: number): SourceText {
  return { ...source, text: source.text.slice(start, end), offsets: source.offsets.slice(start, end + 1) };
}
