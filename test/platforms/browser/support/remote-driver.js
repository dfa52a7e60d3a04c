import { once } from "node:events";
import { WebSocketServer } from "ws";
import { RoomError } from "../../../../dist/runtime/error.js";
import { decode, encode } from "../lab/bridge.js";
import { LOOPBACK } from "./site.js";

/** A `Driver` for Node that hands each call, unchanged, to the browser driver in a tab of the lab page. */
export function remoteDriver() {
  const pending = new Map();
  const listeners = new Map();
  let tickets = 0;
  let socket;

  const call = (id, method, args) =>
    new Promise((resolve, reject) => {
      pending.set(++tickets, { resolve, reject });
      socket.send(encode({ ticket: tickets, id, method, args }));
    });

  function receive(data) {
    const { ticket, value, error, committed } = decode(String(data));
    if (committed) return listeners.get(committed)?.();
    const { resolve, reject } = pending.get(ticket);
    pending.delete(ticket);
    if (error) reject(new RoomError(error.code, error.message, { constraint: error.constraint }));
    else resolve(value);
  }

  const driver = {
    name: "browser",
    async open(...args) {
      const { id, limits, members } = await call(0, "open", args);
      const connection = Object.fromEntries(members.map((name) => [name, (...args) => call(id, name, args)]));
      connection.onOtherCommit &&= (listener) => (listeners.set(id, listener), () => listeners.delete(id));
      return { ...connection, limits };
    },
  };

  async function attach(tab) {
    const server = new WebSocketServer(LOOPBACK);
    await once(server, "listening");
    const connected = once(server, "connection");
    await tab.evaluate((url) => serveDriver(driver, url), `ws://${LOOPBACK.host}:${server.address().port}`);
    [socket] = await connected;
    socket.on("message", receive);
    server.close();
  }

  return { driver, attach };
}
