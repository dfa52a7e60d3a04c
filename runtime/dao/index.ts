// What generated code calls. None of it throws: a failure rejects the promise, or reaches the subscriber or the loop.

export { live } from "../live/live.js";
export { paging } from "../live/paging.js";
export { table } from "../table/table.js";
export { allRows, exactlyOne, firstOrNull, firstOrUndefined, grouped, insertedRowId } from "./collectors.js";
export { countChanges, execute, fetch, insertRow } from "./fetch.js";
export { GraphSaver } from "./graph-saver.js";
export { fetchRaw, liveRaw, pagingRaw, streamRaw } from "./raw.js";
export { stream } from "./stream.js";
export { writeAll, writeEither, writeOne } from "./write.js";
