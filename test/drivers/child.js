// Scripts that run in a process of their own, with `open(path, configure)`, `add` and `ids` at hand.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";

const address = (path) => JSON.stringify(import.meta.resolve(path));

/** The command line. In `script`, `driver` may be given another value before `open` is called. */
export function commandFor(driverName, script) {
  const preamble = `
    import { add, ids, schema } from ${address("../connection/notes.js")};
    import { openDatabase, sessionOf } from ${address("../support/database.js")};
    import { driverFactories } from ${address("../support/drivers.js")};
    let driver = driverFactories[${JSON.stringify(driverName)}]();
    const open = (path, configure) => openDatabase(schema, { path, driver, configure });`;
  return [process.execPath, "--input-type=module", "-e", `${preamble}\n${script}`];
}

/** Runs a command to its end, and parses the JSON that it prints. */
export function outputOf([program, ...args], options) {
  const { stdout, stderr, status } = spawnSync(program, args, { encoding: "utf8", ...options });
  if (status !== 0) throw new Error(`The child ended with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** Starts a command, and waits until it prints something. */
export async function started([program, ...args]) {
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const nextOutput = () =>
    Promise.race([
      once(child.stdout, "data").then(([data]) => String(data).trim()),
      exited.then(() => Promise.reject(new Error("The child ended early."))),
    ]);
  await nextOutput();
  return { nextOutput, kill: () => (child.kill("SIGKILL"), exited) };
}
