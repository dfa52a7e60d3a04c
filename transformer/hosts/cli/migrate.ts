import type { FileState } from "../../../runtime/migration/file-state.js";
import type { Callback, MigrationProgress } from "../../../runtime/types.js";
import { withCopy } from "../application/file-copy.js";
import type { ExitCode, Invocation } from "./command.js";
import { describeStep, findFileTarget, stateOf, type FileTarget } from "./file-target.js";
import { countRows, printRowCounts, type RowCounts } from "./row-counts.js";

const REMINDER_MS = 5000;

const print = (line: string): void => void process.stdout.write(`${line}\n`);

/** Names each stage as it starts, and says on standard error that a long one is still running. */
class Progress {
  #timer: NodeJS.Timeout | undefined;
  #started = 0;
  stages = 0;

  start(line: string): void {
    this.stop();
    print(line);
    this.#started = performance.now();
    this.#timer = setInterval(
      () => process.stderr.write(`    still running after ${this.#seconds} s\n`),
      REMINDER_MS,
    ).unref();
  }

  report(event: MigrationProgress): void {
    if (event.phase === "end") return this.stop();
    this.stages++;
    this.start(`  ${event.kind === "checks" ? "checking the result" : describeStep(event)}`);
  }

  stop(): void {
    if (this.#timer && this.#seconds >= 2) process.stderr.write(`    took ${this.#seconds} s\n`);
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  get #seconds(): number {
    return Math.round((performance.now() - this.#started) / 1000);
  }
}

/** Opens the file as the application would. Gives what became of it, to follow "the file". */
async function migrate(target: FileTarget, path: string, progress: Progress): Promise<string> {
  const { name, version } = target.application.definition;
  let before: { state: FileState; rows: RowCounts } | undefined;
  const watcher: Callback & { onMigrationProgress(event: MigrationProgress): void } = {
    async onConnect(db) {
      if (before) return;
      const state = await stateOf(target, db);
      progress.start(`The file has version ${state.version}, and ${name} version ${version}.`);
      before = { state, rows: await countRows(db) };
    },
    onMigrationProgress: (event) => progress.report(event),
  };
  const db = await target.application.builderFor(path).addCallback(watcher).build();
  try {
    const { state, rows } = before!;
    if (progress.stages === 0) return state.recorded ? "needs no migration" : "is adopted";
    process.stdout.write(printRowCounts(rows, await countRows(db)));
    return `is migrated to version ${version}`;
  } finally {
    await db.close();
  }
}

export async function runMigrate(invocation: Invocation): Promise<ExitCode> {
  const target = await findFileTarget(invocation);
  if (!target) return 1;
  const [shown] = invocation.operands;
  const progress = new Progress();
  try {
    if (invocation.flags["dry-run"]) {
      progress.start(`Dry run, on a copy of ${shown}.`);
      const outcome = await withCopy(target.driver, target.file, (copy) => migrate(target, copy, progress));
      print(`The copy ${outcome}. ${shown} is unchanged.`);
    } else print(`${shown} ${await migrate(target, target.file, progress)}.`);
    return 0;
  } finally {
    progress.stop();
  }
}
