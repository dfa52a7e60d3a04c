// The entry for browsers and workers: the same names as on Node, without a default driver.

import { RoomError } from "./error.js";
import { createRoom, type RoomFactory } from "./room.js";

export * from "./public.js";

/** Opens and deletes databases. */
export const Room: RoomFactory = /* @__PURE__ */ createRoom(() => {
  throw new RoomError(
    "UNSUPPORTED",
    "Outside Node there is no default driver. Pass .driver() one, such as browser() from ts-room/browser; " +
      "in a test under jsdom, sqlite3() from ts-room/sqlite3.",
  );
});
