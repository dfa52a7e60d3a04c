// What generated code calls. None of it throws: a failure rejects the promise, or reaches the subscriber or the loop.

export { expandList } from "../connection/list.js";
export { live } from "../live/live.js";
export { paging } from "../live/paging.js";
export { table } from "../table/table.js";
export { bindMethods } from "./bind-methods.js";
export {
  allRows,
  countedRows,
  distinctRows,
  exactlyOne,
  firstOrNull,
  firstOrUndefined,
  grouped,
  insertedRowId,
} from "./collectors.js";
export { constraintLocator } from "./constraint-locator.js";
export { fetch } from "./fetch.js";
export { changesAny, countChanges, execute, insertRow } from "./query-write.js";
export { fetchRaw, liveRaw, pagingRaw, streamRaw } from "./raw.js";
export { relation } from "./relation.js";
export { stream } from "./stream.js";
export { writeAll, writeEither } from "./write-all.js";
export { writeOne } from "./write-one.js";
