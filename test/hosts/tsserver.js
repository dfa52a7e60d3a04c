import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";

/** A real tsserver, spoken to as an editor does. */
export function startServer(tsserver, folder, args = []) {
  const child = spawn(process.execPath, [tsserver, "--disableAutomaticTypingAcquisition", ...args], {
    cwd: folder,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const pending = new Map();
  const texts = new Map();
  let seq = 0;
  createInterface({ input: child.stdout }).on("line", (line) => {
    const message = line.startsWith("{") && JSON.parse(line);
    if (message.type === "response") pending.get(message.request_seq)?.(message);
  });

  async function request(command, args) {
    child.stdin.write(`${JSON.stringify({ seq: ++seq, type: "request", command, arguments: args })}\n`);
    const { success, message, body } = await new Promise((resolve) => pending.set(seq, resolve));
    if (!success && message !== "No content available.") throw new Error(message);
    return body;
  }

  return {
    request,
    /** Puts unsaved text in a file. Gives the place of its `‸`. */
    async type(name, marked) {
      const file = join(folder, name);
      const fileContent = marked.replace("‸", "");
      texts.set(file, fileContent);
      await request("updateOpen", { openFiles: [{ file, fileContent }] });
      const lines = marked.slice(0, marked.indexOf("‸")).split("\n");
      return { file, line: lines.length, offset: lines.at(-1).length + 1 };
    },
    errors: (name) => request("semanticDiagnosticsSync", { file: join(folder, name) }),
    /** The text of an open file after one edit. */
    edited(file, { start, end }, newText) {
      const text = texts.get(file);
      const index = ({ line, offset }) =>
        text
          .split("\n")
          .slice(0, line - 1)
          .reduce((sum, each) => sum + each.length + 1, offset - 1);
      return text.slice(0, index(start)) + newText + text.slice(index(end));
    },
    stop: () => (child.kill(), once(child, "close")),
  };
}
