import type { DriverConnection } from "./driver.js";
import { Scope } from "./scope.js";
import type { Awaitable } from "./session.js";

const MOST_LENT = 8;

/** Read-only connections beside the writing one. None is opened before it is needed. */
export class Readers {
  readonly #open: () => Promise<Scope>;
  readonly #all = new Set<Scope>();
  readonly #spare: Scope[] = [];
  #shared: Promise<Scope> | undefined;
  #lent = 0;

  constructor(connect: () => Awaitable<DriverConnection>, busyTimeout: number) {
    this.#open = async () => {
      const scope = new Scope({ connection: await connect(), busyTimeout, readOnly: true, slowCalls: 0 });
      this.#all.add(scope);
      return scope;
    };
  }

  /** The connection on which short reads take turns. */
  shared(): Promise<Scope> {
    return (this.#shared ??= this.#open().catch((error) => {
      this.#shared = undefined;
      throw error;
    }));
  }

  /** A connection for the caller alone, if one can be had. */
  async borrow(): Promise<Scope | undefined> {
    if (this.#lent >= MOST_LENT) return undefined;
    this.#lent++;
    const reader = this.#spare.pop() ?? (await this.#open().catch(() => undefined));
    if (!reader) this.#lent--;
    return reader;
  }

  giveBack(reader: Scope): void {
    this.#lent--;
    this.#spare.push(reader);
  }

  async close(): Promise<void> {
    for (const reader of this.#all) await reader.exclusively(() => reader.line.connection.close(), false);
  }
}
