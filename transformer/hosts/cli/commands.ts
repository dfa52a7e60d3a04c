import type { Command, Flag } from "./command.js";

const project: Flag = {
  value: "path",
  short: "p",
  description: "The tsconfig file, or its folder. Default: the nearest one.",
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
    flags: { project, database: { value: "Class", description: "Which database, if the project has several." } },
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
  migrations: {
    summary: "Print the SQL of each automatic migration.",
    flags: { project },
    run: async (invocation) => (await import("./migrations.js")).runMigrations(invocation),
  },
};
