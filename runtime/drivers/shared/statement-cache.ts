const CAPACITY = 500;
/** A compiled statement takes many times the memory of its text. */
const TEXT_CAPACITY = 1_000_000;

/** Keeps the statements in use, by their SQL. A hit only sets a flag, which spares its entry from one eviction. */
export class StatementCache<T> {
  readonly #entries = new Map<string, { readonly value: T; used: boolean }>();
  readonly #dispose: ((value: T) => void) | undefined;
  #textLength = 0;

  constructor(dispose?: (value: T) => void) {
    this.#dispose = dispose;
  }

  get(sql: string): T | undefined {
    const entry = this.#entries.get(sql);
    if (!entry) return undefined;
    entry.used = true;
    return entry.value;
  }

  /** Adds a statement that is not in it. */
  add(sql: string, value: T): T {
    this.#textLength += sql.length;
    for (const [key, entry] of this.#entries) {
      if (this.#entries.size < CAPACITY && this.#textLength <= TEXT_CAPACITY) break;
      this.#entries.delete(key);
      if (entry.used) {
        entry.used = false;
        this.#entries.set(key, entry);
      } else {
        this.#textLength -= key.length;
        this.#dispose?.(entry.value);
      }
    }
    this.#entries.set(sql, { value, used: false });
    return value;
  }

  clear(): void {
    for (const { value } of this.#entries.values()) this.#dispose?.(value);
    this.#entries.clear();
    this.#textLength = 0;
  }
}
