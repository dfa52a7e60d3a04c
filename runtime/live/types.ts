/** A query that runs again when its tables change. Its functions may be passed around unbound. */
export interface Live<T> extends AsyncIterable<T> {
  /**
   * Calls `next` with the current result, and again after each commit that changes it. If `next` returns a promise,
   * the following call waits for it and gets the latest result. A failed run goes to `error`, and the next change is
   * tried anew. Returns the way to stop.
   */
  subscribe(next: (value: T) => void, error?: (cause: unknown) => void): () => void;
  /** The current result, once. */
  get(): Promise<T>;
}

/** Some rows of a query, and the number of all its rows at the same moment. */
export interface Page<T> {
  readonly items: T[];
  readonly total: number;
}

/** The rows to skip, and the most rows to give. */
export interface PageRange {
  offset: number;
  limit: number;
}

/** A query that is read a page at a time. */
export interface PagingSource<T> {
  /** One page, once. */
  load(range: PageRange): Promise<Page<T>>;
  /** One page, again whenever its rows or the total change. */
  observe(range: PageRange): Live<Page<T>>;
}
