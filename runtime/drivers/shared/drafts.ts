// A draft is a file that gets its final name only once it is whole. Its own name tells which process is writing it, so
// that the drafts of a killed process can be removed, and those of a living one are left alone.

import { createHash, randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readlinkSync, rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { journalsOf, removeFiles } from "./file-paths.js";

/** A draft that nobody has written to for this long is abandoned, whoever made it. */
const ABANDONED_AFTER_MS = 3_600_000;

/** Both also match a draft's journals, and capture the draft's name first. */
const DRAFT = /^(.+\.ts-room-([\da-f]{8})-(\d+)-[\da-f]{8}\.tmp)(?:-wal|-shm|-journal|\.copy)?$/;
const DRAFT_OF_VERSION_0_1 = /^((.+)\.[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\.tmp)(?:-wal|-shm|-journal|\.copy)?$/;

let knownMachine: string | undefined;

/** Tells apart the machines and containers that may share a folder, each of which has its own process ids. */
function machine(): string {
  if (knownMachine) return knownMachine;
  const namespace = existsSync("/proc/self/ns/pid") ? readlinkSync("/proc/self/ns/pid") : "";
  return (knownMachine = createHash("sha256").update(`${hostname()} ${namespace}`).digest("hex").slice(0, 8));
}

/** A name for a draft of `target`, in the same folder. */
export const newDraftPath = (target: string): string =>
  `${target}.ts-room-${machine()}-${process.pid}-${randomBytes(4).toString("hex")}.tmp`;

export const removeDraft = (draft: string): void => removeFiles([draft, ...journalsOf(draft)]);

/** Has a file written beside `target` and flushed to disk before `publish` gives it its name. */
export async function viaDraft(
  target: string,
  write: (draft: string) => Promise<unknown>,
  publish: (draft: string) => void,
): Promise<void> {
  mkdirSync(dirname(target), { recursive: true });
  const draft = newDraftPath(target);
  try {
    await write(draft);
    const handle = await open(draft, "r+");
    await handle.sync().finally(() => handle.close());
    publish(draft);
  } finally {
    removeDraft(draft);
  }
}

/** Clears the whole folder of `target`, since backups tend to have a new name each time. It never fails. */
export function removeAbandonedDrafts(target: string): void {
  const folder = dirname(target);
  const isAbandoned = (name: string) => {
    const [, draft, itsMachine, pid] = DRAFT.exec(name) ?? [];
    if (draft) return (itsMachine === machine() && !isRunning(Number(pid))) || isStale(join(folder, draft));
    // Any program might use such a name, so only those of this very target count.
    const [, oldDraft, itsTarget] = DRAFT_OF_VERSION_0_1.exec(name) ?? [];
    return itsTarget === basename(target) && isStale(join(folder, oldDraft!));
  };
  ignoringErrors(() => {
    for (const name of readdirSync(folder).filter(isAbandoned))
      ignoringErrors(() => rmSync(join(folder, name), { recursive: true, force: true }));
  });
}

function ignoringErrors(work: () => void): void {
  try {
    work();
  } catch {
    // The folder is missing, or the file is another user's. Neither is a reason to fail a backup.
  }
}

function isStale(draft: string): boolean {
  const writtenAt = (file: string) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return [draft, ...journalsOf(draft)].every((file) => Date.now() - writtenAt(file) > ABANDONED_AFTER_MS);
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}
