import { resolve } from "node:path";
import { declarationMessages as messages } from "./diagnostics/declaration-messages.js";
import type { Problem } from "./diagnostics/problem.js";

/** What the plugin's entry in tsconfig.json can say. */
export interface RoomOptions {
  /** The folder for exported schemas, relative to tsconfig.json. */
  readonly schemaLocation?: string;
  /** The module from which `ts-room status` and `migrate` take the builder, relative to tsconfig.json. */
  readonly builder?: string;
  /** Makes the strict checks fail the build. Without it they are warnings. */
  readonly strict?: boolean;
  /** Makes warnings fail the build, but for the strict checks. */
  readonly warningsAsErrors?: boolean;
  /** The oldest SQLite that the application must run on, such as `"3.38"`. Newer SQL is then an error. */
  readonly oldestSqlite?: string;
}

const EXPECTED: Readonly<Record<keyof RoomOptions, readonly [string, (value: unknown) => boolean]>> = {
  schemaLocation: ["the path of a folder", (value) => typeof value === "string" && value !== ""],
  builder: ["the path of a module", (value) => typeof value === "string" && value !== ""],
  strict: ["true or false", (value) => typeof value === "boolean"],
  warningsAsErrors: ["true or false", (value) => typeof value === "boolean"],
  oldestSqlite: [
    'a version in a string, such as "3.38"',
    (value) => typeof value === "string" && /^3\.\d+(\.\d+)?$/.test(value),
  ],
};

/** Those that ts-patch and tsserver read from the same entry. */
const HOST_KEYS = new Set([
  "transform",
  "transformProgram",
  "name",
  "import",
  "type",
  "after",
  "afterDeclarations",
  "isEsm",
  "tsConfig",
  "resolvePathAliases",
  "beforeEmit",
]);

export function readOptions(entry: object, projectFolder: string): { options: RoomOptions; problems: Problem[] } {
  const problems: Problem[] = [];
  const given = Object.entries(entry).filter(([key, value]) => {
    if (HOST_KEYS.has(key) || value === undefined) return false;
    const [expected, isValid] = Object.hasOwn(EXPECTED, key) ? EXPECTED[key as keyof RoomOptions] : [];
    if (isValid?.(value)) return true;
    problems.push(
      expected ? messages.wrongPluginOption(key, expected) : messages.unknownPluginOption(key, Object.keys(EXPECTED)),
    );
    return false;
  });
  const options: RoomOptions = Object.fromEntries(given);
  const { schemaLocation, builder } = options;
  return {
    options: {
      ...options,
      ...(schemaLocation && { schemaLocation: resolve(projectFolder, schemaLocation) }),
      ...(builder && { builder: resolve(projectFolder, builder) }),
    },
    problems,
  };
}
