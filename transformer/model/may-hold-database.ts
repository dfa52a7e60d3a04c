import type TS from "typescript";

/** What the text of a file with a database must hold. */
export const DATABASE_CLUE = /RoomDatabase|@Database\b/;

/** Says without the type checker whether a file is worth a look. */
export function mayHoldDatabase(file: TS.SourceFile): boolean {
  return !file.isDeclarationFile && DATABASE_CLUE.test(file.text);
}
