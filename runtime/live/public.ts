export { storeOf, type LiveStore } from "./store.js";
export type { Live, Page, PageRange, PagingSource } from "./types.js";
