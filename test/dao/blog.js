// Opens the database of blog.ts, which is compiled once for all suites.

import { readFileSync } from "node:fs";
import { Room } from "ts-room";
import { compileProgram } from "../support/program.js";

let program;

export const loadBlog = () => (program ??= compileProgram(readFileSync(new URL("blog.ts", import.meta.url), "utf8")));

export const post = (title, rest) => ({ authorId: 1, title, stars: 0, ...rest });

/** Gives a suite the way to open blogs that are closed after each test. */
export function useBlog(driver) {
  const opened = [];
  afterEach(() => Promise.all(opened.splice(0).map((db) => db.close())));
  return async (own = driver) => {
    const { Blog } = await loadBlog();
    const db = await Room.inMemoryDatabaseBuilder(Blog).driver(own).setFieldKey(new Uint8Array(32).fill(1)).build();
    opened.push(db);
    return db;
  };
}
