import sqlite3 from "sqlite3";

/** The sqlite3 package with nothing of ts-room in between, to compare against. */
export function openDirectly(path) {
  const db = new sqlite3.Database(path);
  const settle = (resolve, reject) => (error, value) => (error ? reject(error) : resolve(value));
  return {
    all: (sql, ...values) => new Promise((...ends) => db.all(sql, values, settle(...ends))),
    close: () => new Promise((...ends) => db.close(settle(...ends))),
  };
}
