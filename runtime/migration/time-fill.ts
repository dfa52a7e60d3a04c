import { isCounted } from "../schema/compare-meanings.js";
import type { TimeUnit } from "../schema/meaning.js";

/** SQL that gives a time in another unit. Absent for a spelling that it does not know. */
export function timeFill(value: string, from: TimeUnit, to: TimeUnit): string | undefined {
  if (from === to) return value;
  const isText = !isCounted({ unit: from });
  const time = isText ? value : `${value}${from === "seconds" ? "" : " / 1000.0"}, 'unixepoch'`;
  switch (to) {
    case "milliseconds":
      return isText ? `CAST(round(unixepoch(${value}, 'subsec') * 1000) AS INTEGER)` : `${value} * 1000`;
    case "seconds":
      return isText ? `unixepoch(${value})` : `${value} / 1000`;
    case "text":
      return from === "seconds" ? `datetime(${time})` : `replace(strftime('%Y-%m-%d %H:%M:%f', ${time}), '.000', '')`;
    case "iso":
      return `strftime('%Y-%m-%dT%H:%M:%fZ', ${time})`;
    case "day":
      return `date(${time})`;
    default:
      return undefined;
  }
}
