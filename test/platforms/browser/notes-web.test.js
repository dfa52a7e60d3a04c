import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { build, createServer } from "vite";
import { projectRoot, temporaryFolder } from "../../support/files.js";
import { launch, openTab } from "./support/chromium.js";
import { install, LOOPBACK, plainConfig, serve } from "./support/site.js";

const installApp = () => install(...["notes-web", "notes"].map((name) => join(projectRoot, "fixtures", name)));

async function add(tab, title, category = "No category") {
  await tab.getByLabel("New note").fill(title);
  await tab.getByLabel("Category").selectOption({ label: category });
  await tab.getByRole("button", { name: "Add" }).click();
  await tab.getByText(title).waitFor();
}

/** Waits until the list is exactly this. */
const shows = (tab, titles) =>
  tab.waitForFunction(
    (expected) =>
      document.querySelector("[role=status]").textContent !== "" &&
      JSON.stringify([...document.querySelectorAll("li p")].map((title) => title.textContent)) === expected,
    JSON.stringify(titles),
    { polling: 20 },
  );

function edit(path, from, to) {
  const text = readFileSync(path, "utf8");
  expect(text).to.contain(from);
  writeFileSync(path, text.replace(from, to));
}

// One story: each test goes on from where the one before it ended.
describe("the notes page", () => {
  const [MILK, CAFE, PLAN] = ["Buy milk and coffee", "Meet Ada at the café", "Plan the <b>garden</b>"];
  let root, profile, site, context, first, second;

  before(async () => {
    [root, profile] = [installApp(), temporaryFolder()];
    await build({ root, logLevel: "error" });
    [site, context] = await Promise.all([serve(root), launch(profile)]);
    first = await openTab(context, site.url);
  });
  after(() => Promise.all([site?.close(), context?.close()]));

  it("lists what is added, newest first, and keeps it over a reload", async () => {
    await add(first, MILK, "Home");
    await add(first, CAFE);
    await first.reload();
    await shows(first, [CAFE, MILK]);
    expect(await first.locator(".category").allTextContents()).to.deep.equal(["", "Home"]);
  });

  it("searches by the starts of words, whatever is typed", async () => {
    for (const [text, titles, marked] of [
      ["cafe", [CAFE], ["café"]],
      ['cof" (MI', [MILK], ["milk", "coffee"]],
      ["garden", [], []],
    ]) {
      await first.getByLabel("Search").fill(text);
      await shows(first, titles);
      expect(await first.locator("mark").allTextContents()).to.deep.equal(marked);
    }
  });

  it("shows in each tab what the other does, in a search too", async () => {
    second = await openTab(context, site.url);
    await add(second, PLAN, "Ideas");
    await shows(first, [PLAN]);
    await first.getByLabel("Delete").click();
    await shows(second, [CAFE, MILK]);
  });

  it("upgrades with a table rebuild, which makes the other tab reload", async () => {
    edit(join(root, "src/database.ts"), "version: 1", "version: 2");
    edit(
      join(root, "../notes/src/entities.ts"),
      '{ tableName: "note" }',
      '{ tableName: "note", checks: ["length(title) < 50"] }',
    );
    await build({ root, logLevel: "error" });
    await Promise.all([first.waitForEvent("load"), second.reload()]);
    await Promise.all([first, second].map((tab) => shows(tab, [CAFE, MILK])));

    await first.getByLabel("New note").fill("long ".repeat(20));
    await first.getByRole("button", { name: "Add" }).click();
    await first.getByRole("alert").filter({ hasText: "CHECK constraint failed" }).waitFor();
    await add(first, "Make coffee");
    await second.getByLabel("Search").fill("coffee");
    await shows(second, ["Make coffee", MILK]);
  });

  it("keeps the notes when the browser starts again", async () => {
    await context.close();
    context = await launch(profile);
    await shows(await openTab(context, site.url), ["Make coffee", CAFE, MILK]);
  });

  it("runs on Vite's development server, with nothing set but the plugin", async () => {
    const server = await createServer({ ...plainConfig(installApp()), server: LOOPBACK });
    try {
      const tab = await openTab(context, (await server.listen()).resolvedUrls.local[0]);
      await add(tab, MILK);
      await shows(tab, [MILK]);
    } finally {
      await server.close();
    }
  });
});
