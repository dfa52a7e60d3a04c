// The page's half of support/remote-driver.js, and the encoding that both use.

export const encode = (message) =>
  JSON.stringify(message, function (key, value) {
    const original = this[key];
    if (original instanceof Uint8Array) return { $bytes: toBase64(original) };
    if (typeof value === "bigint") return { $bigint: String(value) };
    if (Object.is(value, -0)) return { $number: "-0" };
    return typeof value === "number" && !Number.isFinite(value) ? { $number: String(value) } : value;
  });

export const decode = (text) =>
  JSON.parse(text, (_, value) => {
    if (value?.$bytes !== undefined) return fromBase64(value.$bytes);
    if (value?.$bigint) return BigInt(value.$bigint);
    return value?.$number ? Number(value.$number) : value;
  });

const toBase64 = (bytes) => bytes.toBase64?.() ?? Buffer.from(bytes).toString("base64");
const fromBase64 = (text) => Uint8Array.fromBase64?.(text) ?? new Uint8Array(Buffer.from(text, "base64"));

/** Makes the calls that arrive over a WebSocket. Object 0 is the driver, and the others are its connections. */
export function serveDriver(driver, url) {
  const socket = new WebSocket(url);
  const send = (message) => socket.send(encode(message));
  const objects = [driver];
  const describe = (connection) => {
    const id = objects.push(connection) - 1;
    connection.onOtherCommit?.(() => send({ committed: id }));
    return { id, limits: connection.limits, members: Object.keys(connection) };
  };
  socket.onmessage = async ({ data }) => {
    const { ticket, id, method, args } = decode(data);
    try {
      const value = await objects[id][method](...args);
      send({ ticket, value: method === "open" ? describe(value) : value });
    } catch ({ code, message, constraint }) {
      send({ ticket, error: { code, message, constraint } });
    }
  };
}
