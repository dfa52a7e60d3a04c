import type { Engine } from "../connection/engine.js";
import { callListener } from "../connection/listener.js";
import { READ, type Scope } from "../connection/scope.js";
import type { Observer, Watch } from "../connection/session.js";
import { RoomError } from "../error.js";
import { foldCase } from "../schema/identifier.js";
import type { SqlValue } from "../types.js";
import { readCatalogue, sourcesOf, type Catalogue, type Relation } from "./catalogue.js";
import { installCounters, versionOf, type CounterPlace } from "./counters.js";

const POLL_MS = 100;

interface Watcher {
  readonly names: readonly string[];
  readonly observer: Observer;
  /** For each of `names`, the tables behind it. Absent until tracking is in place. */
  sources?: (readonly string[])[];
  /** It was let in beside a transaction whose earlier writes nobody counted. */
  unsure: boolean;
}

/** Finds out which watched tables each commit changed. All that takes a scope runs under that scope's lock. */
export class Tracker {
  /** The triggers may not match the watchers. The next write sees to that first. */
  stale = false;
  readonly #engine: Engine;
  readonly #place: CounterPlace;
  readonly #hearsOthers: boolean;
  readonly #watchers = new Set<Watcher>();
  #catalogue: Catalogue;
  /** The last version seen of each tracked table, and the transaction that saw it, if that may yet roll back. */
  #seen = new Map<string, { version: SqlValue | undefined; scope?: Scope }>();
  #versionsSql = "";
  #touchedInTransaction = false;
  #stopListening: (() => void) | undefined;

  constructor(engine: Engine, catalogue: Catalogue, multiInstance: boolean) {
    const { limits, onOtherCommit } = engine.connection;
    this.#engine = engine;
    this.#catalogue = catalogue;
    this.#hearsOthers = multiInstance || onOtherCommit !== undefined;
    this.#place = engine.options.readOnly ? "none" : this.#hearsOthers || !limits.temporaryObjects ? "main" : "temp";
  }

  /** Whether a write in this scope needs `install` before it or `announce` after it. */
  concerns(scope: Scope): boolean {
    return this.stale || (this.#watchers.size > 0 && scope.depth === 0);
  }

  /** With `atOnce`, it is ready without waiting for the writer, at the price of one call that may be needless. */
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
    this.#watchers.add(watcher);
    const installed = this.#watchersChanged();
    return {
      ready: atOnce ? Promise.resolve() : installed,
      stop: () => void (this.#watchers.delete(watcher) && this.#watchersChanged()),
    };
  }

  #watchersChanged(): Promise<void> {
    this.stale = true;
    if (this.#watchers.size === 0) this.#stopListening = void this.#stopListening?.();
    else if (this.#hearsOthers) this.#stopListening ??= this.#listen();
    const installed = this.#visit();
    // If it fails, `stale` stays, and the next write tries again.
    installed.catch(() => {});
    return installed;
  }

  /** An empty write, around which `install` and `announce` run. */
  async #visit(): Promise<void> {
    if (!this.#engine.closed) await this.#engine.writer.exclusively(() => {}, true);
  }

  #listen(): () => void {
    const { connection, writer } = this.#engine;
    const look = () => void this.#visit().catch(() => {});
    if (connection.onOtherCommit) return connection.onOtherCommit(look);
    const timer = setInterval(() => writer.lock.held || look(), POLL_MS);
    return () => clearInterval(timer);
  }

  /** Brings the triggers in line with the watchers. */
  async install(scope: Scope): Promise<void> {
    try {
      while (this.stale) {
        this.stale = false;
        await this.#install(scope);
      }
    } catch (error) {
      this.stale = true;
      throw error;
    }
  }

  async #install(scope: Scope): Promise<void> {
    const watchers = [...this.#watchers];
    if (watchers.length > 0) this.#catalogue = await readCatalogue(scope);
    this.#touchedInTransaction ||= scope.depth > 0;
    const all = new Set<Relation>();
    for (const watcher of watchers) {
      watcher.sources = watcher.names.map((name) => {
        const sources = [...sourcesOf(this.#catalogue, name)].filter(({ kind }) => kind === "table" || kind === "fts");
        for (const source of sources) all.add(source);
        return sources.map((source) => source.name);
      });
    }
    const tracked = [...all];
    const tables = tracked.filter(({ kind }) => kind === "table").map(({ name }) => name);
    await installCounters(scope, tables, this.#place);
    this.#versionsSql = `VALUES ${tracked.map((table) => `(${versionOf(table, this.#place)})`)}`;
    const versions = tracked.length > 0 ? await scope.attempt(READ, this.#versionsSql) : [];
    this.#seen = new Map(
      tracked.map(({ name }, index) => [name, this.#seen.get(name) ?? { version: versions[index]![0], scope }]),
    );
  }

  /** After a statement that may have made, renamed or dropped a table. */
  async schemaChanged(scope: Scope): Promise<void> {
    this.#touchedInTransaction ||= scope.depth > 0;
    this.stale ||= this.#watchers.size > 0 || this.#touchedInTransaction;
    if (this.#watchers.size > 0) await this.install(scope);
    else this.#catalogue = await readCatalogue(scope);
  }

  /** A rollback also undoes the triggers that were made in the transaction. */
  rolledBack(scope: Scope): void {
    if (!this.#touchedInTransaction) return;
    this.stale = true;
    for (const [name, seen] of this.#seen) if (seen.scope?.isWithin(scope)) this.#seen.delete(name);
  }

  /** Tells the watchers what was committed. It never fails the write: what it misses now, it finds the next time. */
  async announce(): Promise<void> {
    const { writer, ambient } = this.#engine;
    this.#touchedInTransaction = false;
    const changed = new Set<string>();
    try {
      await this.install(writer);
      const versions = this.#seen.size > 0 ? await writer.attempt(READ, this.#versionsSql) : [];
      [...this.#seen].forEach(([name, seen], index) => {
        const [version] = versions[index]!;
        if (version !== seen.version) changed.add(name);
        seen.version = version;
        seen.scope = undefined;
      });
    } catch {
      this.stale = true;
      return;
    }
    for (const watcher of this.#watchers) {
      const { names, sources, unsure, observer } = watcher;
      if (!sources) continue;
      watcher.unsure = false;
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
