// A stand-in for the server behind an embedded replica, on loopback: its two gRPC-web services, over better-sqlite3.
// One hands out changed pages, and the other runs the statements that the replica passes on. It has a process of its
// own, because the client blocks the event loop while it waits.

import Database from "better-sqlite3";
import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { placeholdersOf, replacePlaceholders } from "../../dist/runtime/drivers/shared/placeholders.js";
import { encode, valuesAt } from "./protobuf.js";

const PAGE_SIZE = 4096;
const PERMISSION_DENIED = 7;
const RESULT_CODES = {
  SQLITE_BUSY: 5,
  SQLITE_CONSTRAINT_CHECK: 275,
  SQLITE_CONSTRAINT_FOREIGNKEY: 787,
  SQLITE_CONSTRAINT_NOTNULL: 1299,
  SQLITE_CONSTRAINT_PRIMARYKEY: 1555,
  SQLITE_CONSTRAINT_TRIGGER: 1811,
  SQLITE_CONSTRAINT_UNIQUE: 2067,
};
const [NULL, INTEGER, REAL, TEXT, BLOB] = [0, 1, 2, 3, 4];

/** Values travel in Rust's bincode: four bytes for the type, then a number, or a length and that many bytes. */
function decodeValue(bytes) {
  if (bytes[0] === NULL) return null;
  if (bytes[0] === INTEGER) return bytes.readBigInt64LE(4);
  if (bytes[0] === REAL) return bytes.readDoubleLE(4);
  return bytes[0] === TEXT ? bytes.toString("utf8", 12) : bytes.subarray(12);
}

function encodeValue(value) {
  if (value === null) return Buffer.alloc(4);
  const head = Buffer.alloc(12);
  head[0] = { bigint: INTEGER, number: REAL, string: TEXT, object: BLOB }[typeof value];
  const body = head[0] >= TEXT ? Buffer.from(value) : Buffer.alloc(0);
  if (head[0] === REAL) head.writeDoubleLE(value, 4);
  else head.writeBigInt64LE(head[0] === INTEGER ? value : BigInt(body.length), 4);
  return Buffer.concat([head, body]);
}

/** The replication log. It finds the pages of a commit by comparing the whole database with its last state. */
class PageLog {
  frames = [];
  #database;
  #image = Buffer.alloc(0);

  constructor(file) {
    this.#database = new Database(file);
    this.#database.pragma("journal_mode = WAL");
  }

  /** Logs what has been committed since the last call, and gives the number of the last frame. */
  update() {
    const [before, after] = [this.#image, (this.#image = this.#database.serialize())];
    const pageOf = (image, number) => image.subarray((number - 1) * PAGE_SIZE, number * PAGE_SIZE);
    const all = Array.from({ length: after.length / PAGE_SIZE }, (_, index) => index + 1);
    const changed = all.filter((number) => !pageOf(before, number).equals(pageOf(after, number)));
    for (const number of changed) {
      const header = Buffer.alloc(24);
      header.writeUInt32LE(this.frames.length, 0);
      header.writeUInt32LE(number, 16);
      // The size of the database marks the end of a commit.
      if (number === changed.at(-1)) header.writeUInt32LE(all.length, 20);
      this.frames.push(Buffer.concat([header, pageOf(after, number)]));
    }
    return this.frames.length - 1;
  }
}

function prepare(connection, sql) {
  const { all, count } = placeholdersOf(sql);
  const statement = connection.prepare(replacePlaceholders(sql, all, () => "?")).safeIntegers();
  const columns = statement.reader ? statement.columns().map(({ name }) => ({ 1: name })) : [];
  return { statement, columns, count, positions: all.map(({ index }) => index) };
}

const encodeError = ({ code, message }) => ({
  1: code === "SQLITE_BUSY" ? 1 : 0,
  2: message,
  3: RESULT_CODES[code] ?? 1,
});

function runQuery(connection, query) {
  try {
    const { statement, columns, positions } = prepare(connection, String(valuesAt(query, 1)));
    const given = valuesAt(query, 2, 1, 1).map(decodeValue);
    const values = positions.map((position) => given[position]);
    const rows = statement.reader ? statement.raw().all(values) : (statement.run(values), []);
    const [changes, rowId] = connection.prepare("SELECT changes(), last_insert_rowid()").safeIntegers().raw().get();
    const encodedRows = rows.map((row) => ({ 1: row.map((value) => ({ 1: encodeValue(value) })) }));
    return { 2: { 1: columns, 2: encodedRows, 3: statement.readonly ? 0 : changes, 4: rowId } };
  } catch (error) {
    return { 1: encodeError(error) };
  }
}

function methodsFor(file) {
  const log = new PageLog(file);
  const id = randomUUID();
  const connections = new Map();
  function connectionOf(request) {
    const client = String(valuesAt(request, 1));
    if (!connections.has(client)) connections.set(client, new Database(file, { timeout: 0 }));
    return connections.get(client);
  }
  return {
    Hello: () => ({ 1: id, 3: id, 4: id, 5: log.update() }),
    BatchLogEntries: (request) => ({ 1: log.frames.slice(valuesAt(request, 1)[0]).map((frame) => ({ 1: frame })) }),
    Describe(request) {
      const { columns, count } = prepare(connectionOf(request), String(valuesAt(request, 2)));
      return { 2: { 1: columns, 3: count } };
    },
    Execute(request) {
      const connection = connectionOf(request);
      const results = valuesAt(request, 2, 1, 2).map((query) => runQuery(connection, query));
      return { 1: results, 2: connection.inTransaction ? 2 : 0, 3: log.update() };
    },
  };
}

function grpcFrame(flags, payload) {
  const header = Buffer.of(flags, 0, 0, 0, 0);
  header.writeUInt32BE(payload.length, 1);
  return Buffer.concat([header, payload]);
}

function serve(file) {
  const methods = methodsFor(file);
  const server = createServer(async (request, response) => {
    const [method, body] = [methods[request.url.split("/").at(-1)], await buffer(request)];
    if (!method) return response.writeHead(404).end();
    response.setHeader("content-type", "application/grpc-web+proto");
    try {
      response.write(grpcFrame(0, encode(method(body.subarray(5)))));
      response.end(grpcFrame(0x80, Buffer.from("grpc-status:0\r\n")));
    } catch ({ message }) {
      response.writeHead(200, { "grpc-status": PERMISSION_DENIED, "grpc-message": encodeURIComponent(message) }).end();
    }
  });
  server.listen(0, "127.0.0.1", () => process.send(server.address().port));
  process.on("disconnect", () => process.exit());
}

const thisFile = fileURLToPath(import.meta.url);
if (process.argv[1] === thisFile) serve(process.argv[2]);

/** Starts a primary whose database is `file`. */
export async function startPrimary(file) {
  const child = fork(thisFile, [file], { execArgv: [] });
  const [port] = await once(child, "message");
  return {
    url: `http://127.0.0.1:${port}`,
    /** What has been committed. */
    column(sql) {
      const database = new Database(file, { readonly: true });
      try {
        return database.prepare(sql).pluck().all();
      } finally {
        database.close();
      }
    },
    stop: () => (child.disconnect(), once(child, "exit")),
  };
}
