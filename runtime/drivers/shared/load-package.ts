import { RoomError } from "../../error.js";

/** Loads a driver's package when it is first needed. Bundlers do not follow a name that is in a variable. */
export async function loadPackage<T>(name: string, installAs = name): Promise<T> {
  try {
    const loaded = await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
    return loaded.default ?? loaded;
  } catch (cause) {
    const isMissing = /MODULE_NOT_FOUND/.test(String((cause as { code?: unknown }).code));
    const message = isMissing
      ? `This driver needs the package ${name}. Run: npm install ${installAs}`
      : `The package ${name} failed to load (see \`cause\`). If it was built for another Node, run: npm rebuild ${name}`;
    throw new RoomError("UNSUPPORTED", message, { cause });
  }
}
