interface Platform {
  readonly process?: { emitWarning?(message: string, options: { code: string }): void };
  readonly console?: { warn(message: string): void };
}

/** A process warning on Node, and a line in the console elsewhere. */
export function warn(message: string, code: `TS_ROOM_${string}`): void {
  const platform = globalThis as Platform;
  if (platform.process?.emitWarning) platform.process.emitWarning(message, { code });
  else platform.console?.warn(message);
}
