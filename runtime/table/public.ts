export { decryptValue, encryptValue } from "../encryption/cipher.js";
export { and, between, contains, glob, gt, gte, like, lt, lte, ne, not, notNull, oneOf, or } from "./operators.js";
export type { Combination, Comparison, Filter } from "./filter-types.js";
export type { Groups, SaveQueue, SaveQueueOptions, Selection, Table } from "./types.js";
