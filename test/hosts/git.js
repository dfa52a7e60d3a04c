import { spawnSync } from "node:child_process";
import { devNull } from "node:os";

/** Real git, without the machine's settings or the repository that the tests may run in. */
export function git(folder, ...args) {
  const outer = Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_"));
  const env = { ...Object.fromEntries(outer), GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: "1", LC_ALL: "C" };
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
  return spawnSync("git", [...identity, ...args], { cwd: folder, env, encoding: "utf8" });
}
