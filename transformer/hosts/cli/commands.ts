import type { Command, Flag } from "./command.js";

const project: Flag = {
  value: "path",
  short: "p",
  description: "The tsconfig file, or its folder. Default: the nearest one.",
};

const database: Flag = { value: "Class", description: "Which database, if the project has several." };

const builder: Flag = {
  value: "module",
  description: "The module that makes the builder, with its hand-written steps. Default: the option builder.",
};

export const commands: Readonly<Record<string, Command>> = {
  init: {
    summary: "Set up a project for the toolchain that it uses.",
    flags: {
      project,
      route: { value: "name", description: "transformer, generate or bundler. Default: the one that fits." },
    },
    run: async (invocation) => (await import("./init.js")).runInit(invocation),
  },
  generate: {
    summary: "Write <name>.impl.ts beside the module of each database.",
    flags: {
      project,
      watch: { short: "w", description: "Write again after each change." },
      check: { description: "Write nothing, and fail if a file is out of date." },
    },
    run: async (invocation) => (await import("./generate.js")).runGenerate(invocation),
  },
  check: {
    summary: "Report the errors and warnings of ts-room, and write nothing.",
    flags: { project },
    run: async (invocation) => (await import("./check.js")).runCheck(invocation),
  },
  explain: {
    summary: "List each query with its types and plan, and mark scans that an index would avoid.",
    flags: { project },
    run: async (invocation) => (await import("./explain.js")).runExplain(invocation),
  },
  diagram: {
    summary: "Print the schema as a Mermaid diagram.",
    flags: { project, database },
    run: async (invocation) => (await import("./diagram.js")).runDiagram(invocation),
  },
  pull: {
    summary: "Write the entities and the database class for an existing SQLite file.",
    operands: ["file"],
    flags: {
      out: { value: "file.ts", description: "Where to write them. Default: standard output." },
      name: { value: "Class", description: "The name of the database class. Default: AppDatabase." },
      force: { description: "Replace the file, if it exists and differs." },
    },
    run: async (invocation) => (await import("./pull.js")).runPull(invocation),
  },
  bump: {
    summary: "Raise the version, write the automatic step, and export the schema.",
    flags: {
      project,
      database,
      rename: { value: "old=new", repeats: true, description: "Such as memo=note, or memo.head=title for a column." },
      delete: { value: "old", repeats: true, description: "A table or table.column that goes, with its data." },
      fill: { value: "table.column=SQL", repeats: true, description: "The value of a column, over the old row." },
      keep: { value: "side", description: "ours or theirs: the side of a merge that keeps a version which both took." },
      empty: { description: "Raise the version even if the schema is the same, as for a backfill." },
      "hand-written": { description: "Write no step, since addMigrations() will get one." },
    },
    run: async (invocation) => (await import("./bump.js")).runBump(invocation),
  },
  status: {
    summary: "Compare an SQLite file with the code, and list the steps that would run. It only reads.",
    operands: ["file"],
    flags: { project, database, builder },
    run: async (invocation) => (await import("./status.js")).runStatus(invocation),
  },
  migrate: {
    summary: "Bring an SQLite file to the version of the code, and count its rows before and after.",
    operands: ["file"],
    flags: { project, database, builder, "dry-run": { description: "Work on a copy, and leave the file as it is." } },
    run: async (invocation) => (await import("./migrate.js")).runMigrate(invocation),
  },
  migrations: {
    summary: "Print the SQL of each automatic migration.",
    flags: { project },
    run: async (invocation) => (await import("./migrations.js")).runMigrations(invocation),
  },
};
