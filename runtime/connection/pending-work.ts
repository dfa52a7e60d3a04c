/** Counts accepted work that the writer's lock knows nothing of, so that closing can wait for it. */
export class PendingWork {
  #count = 0;
  #onNoneLeft: (() => void) | undefined;

  started(): void {
    this.#count++;
  }

  readonly finished = (): void => {
    if (--this.#count === 0) this.#onNoneLeft?.();
  };

  /** Counts the work until it settles. */
  track<T>(work: Promise<T>): Promise<T> {
    this.started();
    work.then(this.finished, this.finished);
    return work;
  }

  /** For one caller at a time. */
  async noneLeft(): Promise<void> {
    if (this.#count > 0) await new Promise<void>((resolve) => (this.#onNoneLeft = resolve));
  }
}
