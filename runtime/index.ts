import { sqlite3 } from "./drivers/sqlite3/index.js";
import { createRoom, type RoomFactory } from "./room.js";

export * from "./public.js";

/** Opens and deletes databases. */
export const Room: RoomFactory = /* @__PURE__ */ createRoom(sqlite3);
