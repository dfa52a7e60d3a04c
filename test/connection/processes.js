import { spawn } from "node:child_process";
import { once } from "node:events";

const urlOf = (path) => JSON.stringify(new URL(path, import.meta.url).href);

/**
 * Runs `body` in another process, where `open(options)` opens the notes' schema on the named driver, and `notes` is
 * notes.js. `firstOutput` resolves when it prints, and `ended` gives its exit code and all that it printed.
 */
export function startProcess(driverName, body, env = {}) {
  const source = `
    import { openDatabase } from ${urlOf("../support/database.js")};
    import { driverFactories } from ${urlOf("../support/drivers.js")};
    import * as notes from ${urlOf("notes.js")};
    const driver = driverFactories[${JSON.stringify(driverName)}]();
    const open = (options) => openDatabase(notes.schema, { driver, ...options });
    ${body}`;
  const child = spawn(process.execPath, ["--input-type=module", "-e", source], {
    stdio: ["ignore", "pipe", "inherit"],
    env: { ...process.env, ...env },
    timeout: 60_000,
    killSignal: "SIGKILL",
  });
  let output = "";
  child.stdout.on("data", (data) => (output += data));
  const ended = once(child, "close").then(([code]) => ({ code, output: output.trim() }));
  return { child, ended, firstOutput: Promise.race([once(child.stdout, "data"), ended]) };
}
