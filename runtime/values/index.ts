export { choices, readChoice, writeChoice } from "./choices.js";
export { fromColumn, readJson, toColumn, writeJson } from "./conversions.js";
export * from "./dates.js";
export * from "./primitives.js";
export * from "./structures.js";
