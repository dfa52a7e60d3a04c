// Sizes are of the files that Vite writes, each gzipped on its own. docs/browser.md quotes what this prints.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { build } from "vite";
import { launch } from "./support/chromium.js";
import { here, install, plainConfig, serve } from "./support/site.js";

const sizeOf = (files) => files.reduce((sum, file) => sum + gzipSync(file.code ?? file.source).length, 0);
const isWorker = ({ fileName }) => /^assets\/main-.*\.js$/.test(fileName);

describe("the bundle of a basic app", () => {
  let root, chunks, worker;

  /** Builds the app without some packages, and writes nothing. */
  async function buildWithout(external) {
    const { output } = await build({
      ...plainConfig(root),
      build: { write: false, rolldownOptions: { external } },
      worker: { format: "es", rolldownOptions: { external } },
    });
    return output;
  }

  before(async () => {
    root = install(join(here, "basic-app"));
    chunks = (await build(plainConfig(root))).output.filter(({ type }) => type === "chunk");
    worker = (await buildWithout([/^@sqlite\.org/])).find(isWorker);
  });

  it("holds nothing of Node, and no polyfill", () => {
    // The ids of the bundler's own helpers start with NUL.
    const isExpected = (id) =>
      id.startsWith("\0") || /basic-app\/(main.ts|index.html|node_modules\/ts-room\/)/.test(id);
    const modules = chunks.flatMap(({ moduleIds }) => moduleIds);
    expect(modules.filter((id) => !isExpected(id) || /browser-external|drivers\/sqlite3/.test(id))).to.deep.equal([]);
  });

  it("gives the page under 29 kB of ts-room, with all that the first visit and the next one load", async () => {
    const [site, context] = await Promise.all([serve(root), launch()]);
    const requested = new Set();
    try {
      const tab = await context.newPage();
      tab.on("request", (request) => requested.add(new URL(request.url()).pathname.slice(1)));
      for (const title of ["1 Hello", "2 Hello,Hello"]) {
        await tab.goto(site.url);
        await tab.waitForFunction((expected) => document.title === expected, title, { polling: 20 });
      }
    } finally {
      await Promise.all([site.close(), context.close()]);
    }
    const loaded = chunks.filter(({ fileName }) => requested.has(fileName));
    const app = (await buildWithout([/^ts-room/])).filter(({ type }) => type === "chunk");
    const wasm = readFileSync(join(here, "node_modules/@sqlite.org/sqlite-wasm/dist/sqlite3.wasm"));
    const sizes = {
      "ts-room in the page": sizeOf(loaded) - sizeOf(app),
      "the app itself": sizeOf(app),
      "ts-room in the worker": sizeOf([worker]),
      "ts-room on demand": sizeOf(chunks) - sizeOf(loaded),
      "sqlite3.wasm": sizeOf([{ source: wasm }]),
    };
    console.table(sizes);
    expect(sizes["ts-room in the page"]).to.be.within(10_000, 29_000);
  });

  it("adds under 6 kB of ts-room to SQLite in the worker", () => {
    expect(sizeOf([worker])).to.be.below(6000);
  });
});
