// Opens the database of shop.ts, which is compiled once for all suites.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Room } from "ts-room";
import { temporaryFolder } from "../support/files.js";
import { compileProgram } from "../support/program.js";

export const [SMALL, LARGE] = [0, 1];
export const FIELD_KEY = new Uint8Array(32).fill(1);

export function item(name, rest) {
  return { name, price: 0, size: SMALL, soldAt: null, place: null, secret: null, ...rest };
}

export async function collect(iterable) {
  const values = [];
  for await (const value of iterable) values.push(value);
  return values;
}

let program;

/** Gives a suite the way to open shops on `driver`, which are closed after each test. */
export function useShop(driver) {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((db) => db.close())));
  return async ({ file, path = file && join(temporaryFolder(), "shop.db"), key = FIELD_KEY, busyTimeout } = {}) => {
    const { Shop } = await (program ??= compileProgram(readFileSync(new URL("shop.ts", import.meta.url), "utf8")));
    const builder = path ? Room.databaseBuilder(Shop, path) : Room.inMemoryDatabaseBuilder(Shop);
    const events = [];
    const statements = [];
    builder.driver(driver);
    builder.setQueryCallback((event) => {
      events.push(event);
      statements.push(event.sql);
    });
    if (busyTimeout) builder.setBusyTimeout(busyTimeout);
    if (key) builder.setFieldKey(key);
    const db = await builder.build();
    opened.push(db);
    statements.length = 0;
    return { db, path, events, statements };
  };
}
