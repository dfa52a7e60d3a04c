import { RoomError } from "../../error.js";

/** Loads a driver's package when it is first needed. Bundlers do not follow a name that is in a variable. */
export async function loadPackage<T>(name: string, installAs = name): Promise<T> {
  try {
    const loaded = await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
    return loaded.default ?? loaded;
  } catch (cause) {
    if (!/MODULE_NOT_FOUND/.test(String((cause as { code?: unknown }).code))) throw unusablePackage(name, cause);
    const message = `This driver needs the package ${name}. Run: npm install ${installAs}`;
    throw new RoomError("UNSUPPORTED", message, { cause });
  }
}

/** Usually its native part was built for another Node, or not at all. */
export function unusablePackage(name: string, cause: unknown): RoomError {
  return new RoomError("UNSUPPORTED", `The package ${name} failed to load (see \`cause\`). Run: npm rebuild ${name}`, {
    cause,
  });
}
