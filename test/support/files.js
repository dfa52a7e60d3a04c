import { copyFileSync, chmodSync, existsSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const projectRoot = fileURLToPath(new URL("../..", import.meta.url));

/** Real databases and schema histories. Tests that need them are skipped where the folder is absent. */
export const dataFolder = join(projectRoot, "..", "shared", "data");
export const describeWithData = (title, suite) => (existsSync(dataFolder) ? describe : describe.skip)(title, suite);

let scratch;

/** A new empty folder, removed when the process exits. */
export function temporaryFolder() {
  if (!scratch) {
    scratch = realpathSync(mkdtempSync(join(tmpdir(), "ts-room-")));
    process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
  }
  return mkdtempSync(join(scratch, "case-"));
}

/** A writable copy of a file in the data folder. */
export function copyOfData(relativePath) {
  const copy = join(temporaryFolder(), basename(relativePath));
  copyFileSync(join(dataFolder, relativePath), copy);
  chmodSync(copy, 0o644);
  return copy;
}
