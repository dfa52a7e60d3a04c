import { accessSync, chmodSync, constants, existsSync, mkdirSync, readFileSync } from "node:fs";
import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { BumpRefusal } from "./refusal.js";

const BOM = "\uFEFF";

/** Those that TypeScript reads. */
const ENCODINGS: readonly ((text: string) => Buffer)[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(BOM + text),
  (text) => Buffer.from(BOM + text, "utf16le"),
  (text) => Buffer.from(BOM + text, "utf16le").swap16(),
];

/** The bytes of a source file's new text, in the encoding that it has. `read` is the text that was compiled. */
export function encodeLike(path: string, read: string, edited: string): Buffer {
  const bytes = readFileSync(path);
  const encode = ENCODINGS.find((each) => each(read).equals(bytes));
  if (encode) return encode(edited);
  const reason = read.includes("\uFFFD")
    ? "is not in UTF-8. Save it as UTF-8"
    : "has changed meanwhile. Leave it as it is";
  throw new BumpRefusal(`${relative(".", path)} ${reason}, and run this again.`);
}

/** A watcher must not see half a file. Links and permissions are kept. */
function replace(path: string, content: Buffer | undefined): void {
  if (content === undefined) return rmSync(path, { force: true });
  const exists = existsSync(path);
  const target = exists ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  if (exists) accessSync(target, constants.W_OK);
  mkdirSync(dirname(target), { recursive: true });
  try {
    writeFileSync(draft, content);
    if (exists) chmodSync(draft, statSync(target).mode);
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Writes each file, or removes one that has no content. If one fails, the others are put back. */
export function writeAllOrNone(files: ReadonlyMap<string, Buffer | undefined>): void {
  const done = new Map<string, Buffer | undefined>();
  try {
    for (const [path, content] of files) {
      const previous = existsSync(path) ? readFileSync(path) : undefined;
      replace(path, content);
      done.set(path, previous);
    }
  } catch (error) {
    for (const [path, previous] of done) replace(path, previous);
    throw error;
  }
}
