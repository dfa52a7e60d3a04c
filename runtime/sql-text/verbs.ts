// Kinds of statement, by the `verb` that `statementsOf` finds.

export const endsTransaction = (verb: string): boolean => verb === "commit" || verb === "end" || verb === "rollback";
export const controlsTransaction = (verb: string): boolean => verb === "begin" || endsTransaction(verb);
export const changesSchema = (verb: string): boolean => verb === "create" || verb === "drop" || verb === "alter";
