import type TS from "typescript";

/** The TypeScript that made the program. Each host brings its own, and syntax kinds differ between versions. */
export let ts: typeof TS;

export function useCompilerApi(api: typeof TS): void {
  ts = api;
}
