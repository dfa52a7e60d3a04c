/** A module hook that lets ts-room find the package where it is installed: here. */
export const resolve = (specifier, context, next) =>
  next(
    specifier,
    specifier === "better-sqlite3-multiple-ciphers" ? { ...context, parentURL: import.meta.url } : context,
  );
