export type { Live, Page, PageRange, PagingSource } from "./types.js";
