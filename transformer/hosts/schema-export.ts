import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Compilation } from "../compile.js";

export interface SchemaExport {
  readonly path: string;
  readonly text: string;
  /** The file that is there will do too. */
  readonly isOptional?: true;
}

export function pendingExports({ modules }: Compilation): SchemaExport[] {
  return modules.flatMap(({ databases }) => databases.flatMap(({ newExport }) => newExport ?? []));
}

/** Each file appears whole or not at all, since a later build trusts it. */
export function writeExports(exports: readonly SchemaExport[]): void {
  for (const { path, text } of exports) {
    const draft = `${path}.${process.pid}.tmp`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, path);
  }
}
