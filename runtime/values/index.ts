export { choices, flags, readChoice, writeChoice } from "./choices.js";
export { fromColumn, readable, readJson, toColumn, writeJson } from "./conversions.js";
export * from "./made-json.js";
export * from "./dates.js";
export * from "./primitives.js";
export * from "./spelt-dates.js";
export * from "./structures.js";
