import type TS from "typescript";

const CLUE = /RoomDatabase|@Database\b/;

/** Says without the type checker whether a file is worth a look. */
export function mayHoldDatabase(file: TS.SourceFile): boolean {
  return !file.isDeclarationFile && CLUE.test(file.text);
}
