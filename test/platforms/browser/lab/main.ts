import { Room, type DatabaseBuilder } from "ts-room";
import { browser } from "ts-room/browser";
import { Bank } from "./bank.js";
import { serveDriver } from "./bridge.js";

const driver = browser();

/** Opens the tab's `db`. */
async function openBank(path: string, configure?: (builder: DatabaseBuilder<Bank>) => void): Promise<Bank> {
  const builder = Room.databaseBuilder(Bank, path).driver(driver);
  configure?.(builder);
  const db = await builder.build();
  Object.assign(globalThis, { db });
  return db;
}

/** How a call fails, in a form that reaches the test. */
const failureOf = (call: Promise<unknown>): Promise<string> =>
  call.then(
    () => "no failure",
    (error) => `${error.code}: ${error.message}`,
  );

Object.assign(globalThis, { Room, Bank, browser, driver, openBank, failureOf, serveDriver });
