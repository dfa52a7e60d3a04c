import type { DriverCursor, RawRow } from "../../connection/driver.js";
import { translate } from "./storage-error.js";

/** The streams in progress. Each would meet the rows that are written meanwhile, so it is read ahead before a write. */
export class Cursors {
  readonly #running = new Set<(keep: boolean) => void>();

  open(step: () => RawRow | undefined): DriverCursor {
    let ahead: RawRow[] = [];
    let failure: Error | undefined;
    const pull = () => {
      let row: RawRow | undefined;
      try {
        if (this.#running.has(finish)) row = step();
      } catch (error) {
        failure = translate(error);
      }
      if (!row) this.#running.delete(finish);
      return row;
    };
    // workerd has no other way to release a statement.
    const finish = (keep: boolean) => {
      for (let row; (row = pull());) if (keep) ahead.push(row);
      ahead = keep ? ahead.reverse() : [];
    };
    this.#running.add(finish);
    return {
      next(count) {
        const rows: RawRow[] = [];
        for (let row; rows.length < count && (row = ahead.pop() ?? pull());) rows.push(row);
        if (failure && rows.length < count) throw failure;
        return rows;
      },
      close: () => finish(false),
    };
  }

  /** Reads each to its end. With `keep`, its remaining rows wait in memory. */
  finishAll(keep: boolean): void {
    for (const finish of this.#running) finish(keep);
  }
}
