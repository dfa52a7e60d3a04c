import type { CommitObserver } from "../connection/commit-observer.js";
import { callListener } from "../connection/listener.js";
import { READ } from "../connection/operation.js";
import type { ConnectionPool } from "../connection/pool.js";
import type { Observer, Watch } from "../connection/session.js";
import type { StatementQueue } from "../connection/statement-queue.js";
import { RoomError } from "../error.js";
import { foldCase } from "../sql-text/identifier.js";
import type { SqlValue } from "../types.js";
import { readCatalogue, sourcesOf, type Catalogue, type Relation } from "./catalogue.js";
import { installCounters, versionOf, type CounterPlace } from "./counters.js";

const POLL_MS = 100;

interface Watcher {
  readonly names: readonly string[];
  readonly observer: Observer;
  /** For each of `names`, the tables behind it. Absent until tracking is in place. */
  sources?: (readonly string[])[];
  /** There may have been writes that nobody counted: of a transaction beside it, or of another instance. */
  unsure: boolean;
  /** The versions that it starts from have been read. */
  started?: boolean;
}

/** Finds out which watched tables each commit changed. */
export class ChangeTracker implements CommitObserver {
  /** The triggers may not match the watchers. The next write sees to that first. */
  #stale = true;
  readonly #pool: ConnectionPool;
  readonly #place: CounterPlace;
  readonly #hearsOthers: boolean;
  readonly #alwaysCounted: readonly string[];
  readonly #watchers = new Set<Watcher>();
  #catalogue: Catalogue = new Map();
  /** The last version seen of each tracked table, and the transaction that saw it, if that may yet roll back. */
  #seen = new Map<string, { version: SqlValue | undefined; queue?: StatementQueue }>();
  #tracked: readonly string[] = [];
  #versionsSql = "";
  #touchedInTransaction = false;
  #stopListening: (() => void) | undefined;

  /** `sharedTables` are counted from the start, for the sake of other instances. Without it, those are not heard. */
  constructor(pool: ConnectionPool, sharedTables: readonly string[] | undefined) {
    const { limits, onOtherCommit } = pool.writer.driver;
    this.#pool = pool;
    this.#alwaysCounted = sharedTables ?? [];
    this.#hearsOthers = sharedTables !== undefined || onOtherCommit !== undefined;
    this.#place = pool.options.readOnly ? "none" : this.#hearsOthers || !limits.temporaryObjects ? "main" : "temp";
  }

  get needsPreparing(): boolean {
    return this.#stale;
  }

  get wantsCommits(): boolean {
    return this.#stale || this.#watchers.size > 0;
  }

  watch(names: readonly string[], observer: Observer, atOnce: boolean): Watch {
    for (const name of names) {
      if (!this.#catalogue.has(foldCase(name))) {
        throw new RoomError("BAD_VALUE", `Cannot watch "${name}": the database has no such table or view.`);
      }
      if ([...sourcesOf(this.#catalogue, name)].some(({ kind }) => kind === "virtual")) {
        throw new RoomError("UNSUPPORTED", `Cannot watch "${name}": of virtual tables, only FTS5 ones are tracked.`);
      }
    }
    const watcher: Watcher = { names: [...names], observer, unsure: atOnce };
    // Nobody has followed the versions meanwhile.
    if (this.#watchers.size === 0) this.#seen.clear();
    this.#watchers.add(watcher);
    const installed = this.#watchersChanged();
    return {
      ready: atOnce ? Promise.resolve() : installed,
      stop: () => void (this.#watchers.delete(watcher) && this.#watchersChanged()),
    };
  }

  #watchersChanged(): Promise<void> {
    this.#stale = true;
    if (this.#watchers.size === 0) this.#stopListening = void this.#stopListening?.();
    else if (this.#hearsOthers) this.#stopListening ??= this.#listen();
    const installed = this.#visit();
    // If it fails, `stale` stays, and the next write tries again.
    installed.catch(() => {});
    return installed;
  }

  /** An empty write, around which `prepare` and `committed` run. */
  async #visit(): Promise<void> {
    if (!this.#pool.closed) await this.#pool.writer.queue.exclusively(() => {}, true);
  }

  #listen(): () => void {
    const { driver } = this.#pool.writer;
    const look = () => this.#visit().catch(() => {});
    if (driver.onOtherCommit) {
      return driver.onOtherCommit(() => {
        for (const watcher of this.#watchers) watcher.unsure ||= !watcher.started;
        void look();
      });
    }
    let looking: Promise<unknown> | undefined;
    const timer = setInterval(() => (looking ??= look().then(() => (looking = undefined))), POLL_MS);
    return () => clearInterval(timer);
  }

  /** Brings the triggers in line with the watchers. */
  async prepare(queue: StatementQueue): Promise<void> {
    try {
      while (this.#stale) {
        this.#stale = false;
        await this.#install(queue);
      }
    } catch (error) {
      this.#stale = true;
      throw error;
    }
  }

  async #install(queue: StatementQueue): Promise<void> {
    const watchers = [...this.#watchers];
    // Before all else, because other instances do not wait until tracking is in place.
    if (this.#seen.size === 0 && this.#alwaysCounted.length > 0) await this.#lookFirst(queue).catch(() => {});
    this.#catalogue = await readCatalogue(queue);
    this.#touchedInTransaction ||= queue.depth > 0;
    const all = new Set<Relation>();
    const track = (name: string) => {
      const sources = [...sourcesOf(this.#catalogue, name)].filter(({ kind }) => kind === "table" || kind === "fts");
      for (const source of sources) all.add(source);
      return sources.map((source) => source.name);
    };
    for (const name of this.#alwaysCounted) track(name);
    for (const watcher of watchers) watcher.sources = watcher.names.map(track);
    const tracked = [...all];
    const tables = tracked.filter(({ kind }) => kind === "table").map(({ name }) => name);
    await installCounters(queue, tables, this.#place);
    this.#tracked = tracked.map(({ name }) => name);
    this.#versionsSql = `VALUES ${tracked.map((table) => `(${versionOf(table, this.#place)})`)}`;
    await this.#lookFirst(queue);
  }

  async #versions(queue: StatementQueue): Promise<[table: string, version: SqlValue | undefined][]> {
    const rows = this.#tracked.length > 0 ? await queue.attempt(READ, this.#versionsSql) : [];
    return this.#tracked.map((name, index) => [name, rows[index]![0]]);
  }

  /** Notes the version of each tracked table that has none yet, and forgets the other tables. */
  async #lookFirst(queue: StatementQueue): Promise<void> {
    const versions = await this.#versions(queue);
    this.#seen = new Map(versions.map(([name, version]) => [name, this.#seen.get(name) ?? { version, queue }]));
  }

  schemaChanged(queue: StatementQueue): void {
    this.#touchedInTransaction ||= queue.depth > 0;
    this.#stale = true;
  }

  /** A table that was rebuilt has lost its triggers, and the write that finds that out runs without them. */
  missedWrites(): void {
    for (const watcher of this.#watchers) watcher.unsure = true;
  }

  /** A rollback also undoes the triggers that were made in the transaction. */
  rolledBack(queue: StatementQueue): void {
    if (!this.#touchedInTransaction) return;
    this.#stale = true;
    for (const [name, seen] of this.#seen) if (seen.queue?.isWithin(queue)) this.#seen.delete(name);
  }

  /** Tells the watchers what was committed. It never fails the write: what it misses now, it finds the next time. */
  async committed(queue: StatementQueue): Promise<void> {
    const { ambient } = this.#pool;
    this.#touchedInTransaction = false;
    const changed = new Set<string>();
    try {
      await this.prepare(queue);
      for (const [name, version] of await this.#versions(queue)) {
        if (this.#seen.has(name) && version !== this.#seen.get(name)!.version) changed.add(name);
        this.#seen.set(name, { version });
      }
    } catch {
      this.#stale = true;
      return;
    }
    for (const watcher of this.#watchers) {
      const { names, sources, unsure, observer } = watcher;
      if (!sources) continue;
      watcher.unsure = false;
      watcher.started = true;
      const touched = names.filter((_, index) => unsure || sources[index]!.some((table) => changed.has(table)));
      if (touched.length > 0) callListener(() => ambient.within(undefined, () => observer.changed(new Set(touched))));
    }
  }

  close(): void {
    this.#stopListening = void this.#stopListening?.();
    const watchers = [...this.#watchers];
    this.#watchers.clear();
    for (const { observer } of watchers) callListener(() => observer.closed?.());
  }
}
