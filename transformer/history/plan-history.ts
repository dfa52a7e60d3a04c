import type { History, HistoryRequest } from "./history.js";

export function planHistory(_request: HistoryRequest): History {
  return { problems: [], steps: [] };
}
