import type { Command, Flag } from "./command.js";

const project: Flag = {
  value: "path",
  short: "p",
  description: "The tsconfig file, or its folder. Default: the nearest one.",
};

export const commands: Readonly<Record<string, Command>> = {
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
