/** The part of Cloudflare's `DurableObjectStorage` that ts-room uses. */
export interface DurableStorage {
  readonly sql: {
    exec(
      query: string,
      ...bindings: unknown[]
    ): { readonly columnNames: string[]; raw(): IterableIterator<unknown[]>; toArray(): unknown[] };
  };
  transaction<T>(closure: (transaction: { rollback(): void }) => Promise<T>): Promise<T>;
  transactionSync<T>(closure: () => T): T;
  sync(): Promise<void>;
}
