import { expect } from "chai";
import { readFileSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { openDatabase } from "../support/database.js";
import { rejection } from "../support/errors.js";
import { withPlainConnection } from "./plain-connection.js";

/** Like `onDriver` in support.js, for tests that call the builder themselves, in `configure`. */
export function withBuilder(driver) {
  const connect = (path, version, schema, configure, autoMigrations) =>
    openDatabase(schema, { path, version, driver, configure, autoMigrations });
  return {
    connect,
    open: async (...how) => (await connect(...how)).close(),
    async assertRefused(code, path, ...how) {
      const before = readFileSync(path);
      const error = await rejection(connect(path, ...how), code);
      expect(readFileSync(path).equals(before), "the file is unchanged").to.equal(true);
      return error;
    },
  };
}

/** Runs a script as another tool would. */
export const asOtherTool = (file, script) => withPlainConnection(file, (_rows, exec) => exec(script));

/** The messages of the process warnings that ts-room gives during `work`. They are kept from the console. */
export async function warningsOf(work) {
  const [messages, listeners] = [[], process.listeners("warning")];
  process.removeAllListeners("warning");
  process.on("warning", ({ code, message }) => code?.startsWith("TS_ROOM_") && messages.push(message));
  try {
    await work();
    await nextTurn();
  } finally {
    process.removeAllListeners("warning");
    for (const listener of listeners) process.on("warning", listener);
  }
  return messages;
}
