// Stands in for test/support/drivers.js.

import { expect } from "chai";
import { durableObject } from "ts-room/durable-object";

let storage;
let last;

export function useStorage(next) {
  [storage, last] = [next, undefined];
}

/** The real driver. An object has one database, so the last connection is cut off, and for a new path it is emptied. */
const driver = {
  name: "durable-object",
  async open(path, options) {
    last?.cutOff();
    if (path === null || path !== last?.path) await storage.deleteAll();
    const connection = durableObject(storage).open("test", options);
    const cutOff = () => {
      connection.close();
      const fail = () => expect.fail("the test needs a second connection");
      Object.assign(connection, { read: fail, write: fail, query: fail, begin: fail, close() {} });
    };
    last = { path, cutOff };
    return connection;
  },
};

export const driverNames = [driver.name];
export const driverFactories = { [driver.name]: () => driver };
export const forEachDriver = (title, suite) => describe(title, () => suite(driver, driver.name));
