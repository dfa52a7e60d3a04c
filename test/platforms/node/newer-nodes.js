import { fileURLToPath } from "node:url";

const binary = (version) => fileURLToPath(new URL(`node_modules/node${version}/bin/node`, import.meta.url));

/** The programs from the npm package `node`, by major version. */
export const NEWER_NODES = { 22: binary(22), 24: binary(24) };
