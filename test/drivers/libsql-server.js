// A stand-in for a libSQL server, on loopback: version 2 of its HTTP protocol, over better-sqlite3. As on the real
// one, each stream is a connection of its own, error codes are not extended, and some statements are refused.

import Database from "better-sqlite3";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { statementsOf } from "../../dist/runtime/sql-text/statements.js";
import { placeholdersOf, replacePlaceholders } from "../../dist/runtime/drivers/shared/placeholders.js";
import { newPath } from "../connection/notes.js";

const REFUSED = /^(vacuum|analyze|create temp|pragma (legacy_alter_table|journal_mode|user_version) *=)/i;

/** Its parser is older than its engine. */
const ORDERED_AGGREGATE = /\b(group_concat|string_agg|json_group_\w+)\((?:[^()]|\([^()]*\))*\border by\b/i;

const refusal = (code, message) => Object.assign(new Error(message), { code });

function errorOf({ code = "SQLITE_UNKNOWN", message }, { proxies }) {
  if (!code.startsWith("SQLITE_")) return { code, message };
  if (proxies) return { code: "PROXY_ERROR", message: `error executing a request on the primary: ${message}` };
  return { code: code.split("_", 2).join("_"), message: `SQLite error: ${message}` };
}

function decode({ type, value = null, base64 }) {
  if (type === "blob") return Buffer.from(base64, "base64");
  return type === "integer" ? BigInt(value) : value;
}

function encode(value) {
  if (value === null) return { type: "null" };
  if (typeof value === "bigint") return { type: "integer", value: String(value) };
  if (typeof value === "object") return { type: "blob", base64: value.toString("base64") };
  return { type: typeof value === "number" ? "float" : "text", value };
}

function execute(stream, { sql: given, sql_id, args = [] }, behaviour) {
  const sql = given ?? stream.texts.get(sql_id);
  if (REFUSED.test(sql))
    throw refusal("SQL_PARSE_ERROR", `SQL string could not be parsed: unsupported statement: ${sql}`);
  if (ORDERED_AGGREGATE.test(sql)) throw refusal("SQL_PARSE_ERROR", "SQL string could not be parsed: near ORDER");
  if (stream.timedOut) {
    stream.timedOut = false;
    throw refusal("TRANSACTION_TIMEOUT", "Transaction timed out");
  }
  const ignored = behaviour.fixedForeignKeys && /^pragma foreign_keys *=/i.test(sql);
  const { all } = placeholdersOf(sql);
  const statement = stream.db.prepare(ignored ? "SELECT 1" : replacePlaceholders(sql, all, () => "?")).safeIntegers();
  const values = all.map(({ index }) => decode(args[index]));
  const rows = statement.reader ? statement.raw().all(values) : (statement.run(values), []);
  const [changes, rowId] = stream.db.prepare("SELECT changes(), last_insert_rowid()").safeIntegers().raw().get();
  return {
    cols: statement.reader ? statement.columns().map(({ name }) => ({ name })) : [],
    rows: rows.map((row) => row.map(encode)),
    affected_row_count: statement.readonly ? 0 : Number(changes),
    last_insert_rowid: String(rowId),
  };
}

function respond(stream, request, behaviour) {
  const { type, sql, sql_id } = request;
  if (type === "execute") return { result: execute(stream, request.stmt, behaviour) };
  if (type === "sequence") for (const statement of statementsOf(sql)) execute(stream, statement, behaviour);
  if (type === "store_sql") stream.texts.set(sql_id, sql);
  if (type === "close") stream.db.close();
  if (type !== "batch") return {};
  const result = { step_results: [], step_errors: [] };
  for (const { condition, stmt } of request.batch.steps) {
    let [rows, failure] = [null, null];
    try {
      if (!condition || result.step_results[condition.step]) rows = execute(stream, stmt, behaviour);
    } catch (error) {
      failure = errorOf(error, behaviour);
    }
    result.step_results.push(rows);
    result.step_errors.push(failure);
  }
  return { result };
}

/**
 * `behaviour` may be changed at any time: `token` is demanded; `foreignKeys` is each connection's first setting, and
 * `fixedForeignKeys` its last; with `proxies` it reports errors as a server does that passes statements on to a primary;
 * `intercept(body, response)` runs after the work, and returns true to withhold the answer.
 */
export async function startServer(behaviour = {}) {
  const file = newPath();
  const streams = new Map();
  let batons = 0;
  const connect = () => {
    const db = new Database(file, { timeout: 0 });
    db.pragma(`foreign_keys = ${behaviour.foreignKeys ?? true}`);
    db.pragma("synchronous = OFF");
    return { db, texts: new Map() };
  };
  const keeper = new Database(file);
  keeper.pragma("journal_mode = WAL");

  const server = createServer(async (request, response) => {
    const answer = (status, body) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    const body = await json(request);
    if (behaviour.token && request.headers.authorization !== `Bearer ${behaviour.token}`)
      return answer(401, { error: "Unauthorized" });
    const stream = body.baton ? streams.get(body.baton) : connect();
    if (!stream) return answer(400, { code: "STREAM_EXPIRED", message: "The stream has expired due to inactivity" });
    streams.delete(body.baton);
    const results = body.requests.map((each) => {
      try {
        return { type: "ok", response: { type: each.type, ...respond(stream, each, behaviour) } };
      } catch (error) {
        return { type: "error", error: errorOf(error, behaviour) };
      }
    });
    const baton = stream.db.open ? `${++batons}` : null;
    if (baton) streams.set(baton, stream);
    if (!behaviour.intercept?.(JSON.stringify(body), response)) answer(200, { baton, results });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const expireStreams = () => {
    for (const { db } of streams.values()) db.close();
    streams.clear();
  };
  return {
    url: `libsql://127.0.0.1:${server.address().port}?tls=0`,
    behaviour,
    /** What has been committed. */
    column: (sql) => keeper.prepare(sql).pluck().all(),
    expireStreams,
    timeOutTransactions() {
      for (const stream of streams.values())
        if ((stream.timedOut = stream.db.inTransaction)) stream.db.exec("ROLLBACK");
    },
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
      expireStreams();
      keeper.close();
    },
  };
}
