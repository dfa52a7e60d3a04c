import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { temporaryFolder } from "../../../support/files.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

function executablePath() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!found) throw new Error("Chromium is not on PATH. Install it, or set CHROMIUM to its executable.");
  return found;
}

/** A headless browser that reaches only this machine. Its profile is on disk: a private one keeps OPFS in memory. */
export async function launch(profile = temporaryFolder()) {
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: executablePath(),
    // Chromium refuses to run its sandbox as root.
    chromiumSandbox: process.getuid?.() !== 0,
    args: ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  context.setDefaultTimeout(120_000);
  return context;
}

export async function openTab(context, url) {
  const tab = await context.newPage();
  await tab.goto(url);
  return tab;
}

/** Ends a tab's process, with no chance to tidy up. */
export async function crash(tab) {
  const session = await tab.context().newCDPSession(tab);
  const crashed = tab.waitForEvent("crash");
  session.send("Page.crash").catch(() => {});
  await crashed;
}
