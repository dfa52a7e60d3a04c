// Writes the table of docs/diagnostics.md from the catalogue.

import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { catalogue } from "../dist/transformer/diagnostics/catalogue.js";

export function diagnosticsTable() {
  const rows = Object.entries(catalogue)
    .sort(([, left], [, right]) => left.code - right.code)
    .map(([name, { code, severity, suppressible, summary }]) => {
      const kind = suppressible ? "suppressible" : severity;
      return `| ${code} | \`${name}\` | ${kind} | ${summary.replaceAll("|", "\\|")} |`;
    });
  return ["| Number | Name | Kind | Cause |", "| --- | --- | --- | --- |", ...rows].join("\n");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const page = new URL("../docs/diagnostics.md", import.meta.url);
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(/^\| Number[^]*/m, () => `${diagnosticsTable()}\n`),
  );
}
