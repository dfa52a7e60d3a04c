export * from "../sql-text/identifier.js";
