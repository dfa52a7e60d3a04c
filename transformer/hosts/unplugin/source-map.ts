export interface Insertion {
  readonly position: number;
  /** Without line breaks. */
  readonly code: string;
}

export interface SourceMap {
  version: 3;
  sources: string[];
  sourcesContent: string[];
  names: string[];
  mappings: string;
}

const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function vlq(value: number): string {
  let text = "";
  let rest = value < 0 ? (-value << 1) | 1 : value << 1;
  do {
    text += BASE64[(rest & 31) | (rest > 31 ? 32 : 0)];
    rest >>>= 5;
  } while (rest > 0);
  return text;
}

/** Inserts code, given in order. Each word and sign of `text` is mapped, and inserted code maps to where it went. */
export function insert(
  fileName: string,
  text: string,
  insertions: readonly Insertion[],
): { code: string; map: SourceMap } {
  const lines: string[][] = [[]];
  const source = { line: 0, column: 0 };
  let mapped = { ...source };
  let code = "";
  let unmapped = 0;
  const emit = (piece: string, isMapped: boolean): void => {
    if (isMapped) {
      lines.at(-1)!.push([unmapped, 0, source.line - mapped.line, source.column - mapped.column].map(vlq).join(""));
      mapped = { ...source };
      unmapped = 0;
    }
    code += piece;
    unmapped += piece.length;
  };
  let from = 0;
  for (const { position, code: inserted } of [...insertions, { position: text.length, code: "" }]) {
    for (const [piece] of text.slice(from, position).matchAll(/[\w$]+|[^]/g)) {
      emit(piece, /\S/.test(piece));
      source.column += piece.length;
      if (piece !== "\n") continue;
      lines.push([]);
      source.line++;
      source.column = unmapped = 0;
    }
    emit(inserted, inserted !== "");
    from = position;
  }
  const mappings = lines.map((segments) => segments.join(",")).join(";");
  return { code, map: { version: 3, sources: [fileName], sourcesContent: [text], names: [], mappings } };
}
