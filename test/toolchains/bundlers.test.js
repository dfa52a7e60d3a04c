import { once } from "node:events";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { edit, follow, read } from "../hosts/support.js";
import { writeFiles } from "../support/program.js";
import { addTools, attempt, project, run, runAll, start } from "./support.js";

/** Moves the DAO to a file that is imported only as a type, which a bundler therefore never sees. */
function splitOffDao(folder) {
  const [dao] = /\/\*\* @Dao[^]*?\n}\n/.exec(read(folder, "src/database.ts"));
  edit(folder, "src/database.ts", dao, 'import type { NoteDao } from "./dao.js";\n');
  writeFiles(folder, {
    "src/dao.ts": `import type { New } from "ts-room";\nimport type { Note } from "./database.js";\n${dao}`,
  });
}

const shout = (folder) => edit(folder, "src/dao.ts", "SELECT title", "SELECT upper(title)");

async function watching(child, work) {
  const closed = once(child, "close");
  try {
    await work(follow(child));
  } finally {
    child.kill();
    await closed;
  }
}

describe("the bundler plugin", () => {
  for (const title of ["Vite", "esbuild", "Rollup", "webpack"]) {
    describe(`in ${title}`, () => {
      it("follows the docs", async () => expect(await runAll(await project(title))).to.include("[ 'Buy milk' ]"));

      it("gives the command's errors, exports schemas only on success, and keeps positions in source maps", async () => {
        const { folder, commands, has } = await project(title);
        const build = commands[0] + (title === "Vite" ? " --sourcemap" : "");
        splitOffDao(folder);
        edit(
          folder,
          "tsconfig.json",
          '"strict": true',
          '"strict": true, "sourceMap": true, "plugins": [{ "name": "ts-room/editor", "schemaLocation": "schemas" }]',
        );

        edit(folder, "src/dao.ts", "FROM note", "FROM noet");
        const [checked, refused] = await Promise.all([attempt(folder, "npx ts-room check"), attempt(folder, build)]);
        expect(refused.status).not.to.equal(0);
        expect(refused.output).to.include(checked.output.trim()).and.to.include("UNKNOWN_TABLE");
        edit(folder, "src/dao.ts", "FROM noet", "FROM note");

        writeFiles(folder, { "src/main.ts": 'import "./database.js";\nimport "./missing.js";' });
        expect((await attempt(folder, build)).status).not.to.equal(0);
        expect(has("schemas")).to.equal(false);

        const opening = `import { Room } from "ts-room";\nRoom.inMemoryDatabaseBuilder(AppDatabase).build().then(async (db) => {\n  throw new Error(String(await db.notes.titles()));\n});\n`;
        const text = read(folder, "src/database.ts") + opening;
        writeFiles(folder, { "src/main.ts": 'import "./database.js";', "src/database.ts": text });
        edit(folder, "src/dao.ts", "SELECT title", "SELECT title, id");
        edit(folder, "src/dao.ts", "Promise<string[]>", "Promise<{ title: string }[]>");
        expect(await run(folder, build)).to.include("CURSOR_MISMATCH");
        expect(has("schemas/AppDatabase/1.json")).to.equal(true);
        const { output } = await attempt(folder, commands[1].replace("node", "node --enable-source-maps"));
        // A minifier drops the `new`.
        expect(output).to.match(new RegExp(`database\\.ts:${text.split("\n").length - 2}:(9|13)\\b`));
      });
    });
  }

  const watchers = {
    Vite: [["vite", "build", "--ssr", "src/main.ts", "--watch"], /built in/],
    Rollup: [["rollup", "--config", "--watch"], /created/],
    webpack: [["webpack", "--watch"], /compiled/],
    esbuild: [["node", "build.js"], /Done/],
  };
  for (const [title, [command, done]] of Object.entries(watchers)) {
    it(`rebuilds in ${title}'s watch mode when a DAO changes`, async () => {
      const { folder, commands } = await project(title);
      splitOffDao(folder);
      if (title === "esbuild") {
        edit(folder, "build.js", "{ build }", "{ context }");
        edit(folder, "build.js", "await build(", "const built = await context(");
        edit(
          folder,
          "build.js",
          "esbuild()],\n});",
          'esbuild(), { name: "log", setup: (build) => build.onEnd(() => console.log("Done")) }] });\nawait built.watch();',
        );
      }
      await watching(start(folder, ...command), async (next) => {
        await next(done);
        // A watcher may not be listening yet when it reports its first build.
        shout(folder);
        const again = setInterval(() => edit(folder, "src/dao.ts", "upper", "upper"), 2000);
        await next(done).finally(() => clearInterval(again));
        while (!(await attempt(folder, commands[1])).output.includes("BUY MILK")) await next(done);
      });
    });
  }

  it("makes Vitest run again when a DAO changes, breaks and is mended", async () => {
    const { folder } = await project("Vitest");
    splitOffDao(folder);
    await watching(start(folder, "vitest", "--watch"), async (next) => {
      await next(/1 passed[^]*Waiting for file changes/);
      shout(folder);
      await next(/BUY MILK[^]*Watching for file changes/);
      edit(folder, "src/dao.ts", "upper(title)", "titel");
      await next(/UNKNOWN_COLUMN[^]*Watching for file changes/);
      edit(folder, "src/dao.ts", "titel", "title");
      await next(/1 passed/);
    });
  });

  it("serves a solution-style project in Vite's dev server after init, and reloads once a DAO is mended", async () => {
    const { folder } = await project();
    addTools(folder, "vite");
    splitOffDao(folder);
    edit(folder, "src/dao.ts", "FROM note", "FROM noet");
    writeFiles(folder, {
      "tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }] },
      "tsconfig.app.json": {
        compilerOptions: { module: "esnext", moduleResolution: "bundler", noEmit: true, paths: { "@/*": ["./src/*"] } },
        include: ["src"],
      },
      "serve.js": `import { readFileSync, writeFileSync } from "node:fs";
        import { createServer } from "vite";
        const server = await createServer({ server: { middlewareMode: true, ws: false }, optimizeDeps: { noDiscovery: true } });
        const load = () => server.transformRequest("/src/database.ts?worker_file&type=module").then(({ code }) => code, ({ message }) => message);
        console.log(await load());
        const mended = readFileSync("src/dao.ts", "utf8").replace("noet", "note");
        const again = setInterval(() => writeFileSync("src/dao.ts", mended), 200);
        console.log((await new Promise((resolve) => (server.ws.send = resolve))).type);
        clearInterval(again);
        console.log(await load());
        await server.close();`,
    });
    edit(folder, "src/database.ts", "./dao.js", "@/dao");
    await run(folder, "npx ts-room init");
    expect(await run(folder, "node serve.js")).to.match(/UNKNOWN_TABLE[^]*full-reload[^]*defineDatabase/);
  });

  it("has types that each bundler accepts, and loads with require", async () => {
    const { folder } = await project();
    addTools(folder, "vite", "rollup", "esbuild", "webpack");
    rmSync(join(folder, "src"), { recursive: true });
    writeFiles(folder, {
      "src/configs.ts": `import tsRoom from "ts-room/unplugin";
        export const vite: import("vite").UserConfig = { plugins: [tsRoom.vite({ project: "." })] };
        export const rollup: import("rollup").RollupOptions = { plugins: [tsRoom.rollup()] };
        export const esbuild: import("esbuild").BuildOptions = { plugins: [tsRoom.esbuild()] };
        export const webpack: import("webpack").Configuration = { plugins: [tsRoom.webpack()] };`,
    });
    await run(folder, "npx tsc --noEmit --skipLibCheck");
    const { output } = await attempt(folder, `node -e 'require("ts-room/unplugin").vite({ schemaLocation: "." })'`);
    expect(output).to.include('has no option "schemaLocation"');
  });
});
