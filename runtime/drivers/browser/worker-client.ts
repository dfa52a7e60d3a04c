import { RoomError } from "../../error.js";
import type { Calls, Message, News, Request } from "./protocol.js";

/** An unused worker stays this long, because starting SQLite again is slow. */
const LINGER_MS = 5000;

/** The page's end of one worker, which starts with the first call and stops when nothing is open. */
export class WorkerClient {
  /** The open connections, by id. */
  readonly listeners = new Map<number, (news: News) => void>();
  readonly #pending = new Map<number, [resolve: (value: never) => void, reject: (error: RoomError) => void]>();
  readonly #create: () => Worker;
  #worker: Worker | undefined;
  #tickets = 0;
  #timer: number | undefined;

  constructor(create: () => Worker) {
    this.#create = create;
  }

  call<M extends keyof Calls>(method: M, ...args: Parameters<Calls[M]>): Promise<ReturnType<Calls[M]>> {
    return new Promise((resolve, reject) => {
      clearTimeout(this.#timer);
      (this.#worker ??= this.#start()).postMessage([++this.#tickets, method, ...args] satisfies Request);
      this.#pending.set(this.#tickets, [resolve, reject]);
    });
  }

  get #isIdle(): boolean {
    return this.#pending.size + this.listeners.size === 0;
  }

  #start(): Worker {
    let worker: Worker;
    try {
      worker = this.#create();
    } catch (cause) {
      throw cannotStart(cause);
    }
    worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if (data[0] === "news") return this.listeners.get(data[1])?.(data[2]);
      const [resolve, reject] = this.#pending.get(data[1])!;
      this.#pending.delete(data[1]);
      if (data[0] === "result") resolve(data[2] as never);
      else reject(new RoomError(data[2], data[3], { constraint: data[4] }));
      // Asked again later, because this answer may be the one that opens a connection.
      if (this.#isIdle) this.#timer = setTimeout(() => this.#isIdle && this.#stop(), LINGER_MS);
    };
    worker.onerror = (event) => {
      for (const [, reject] of this.#pending.values()) reject(cannotStart(event.message));
      this.#pending.clear();
      this.#stop();
    };
    return worker;
  }

  #stop(): void {
    this.#worker = void this.#worker?.terminate();
  }
}

const cannotStart = (cause: unknown) =>
  new RoomError(
    "UNSUPPORTED",
    "The browser driver cannot start its worker. It needs Web Workers, @sqlite.org/sqlite-wasm, and a bundler " +
      "that follows `new Worker(new URL(…))`, or else browser({ worker }).",
    { cause },
  );
