import { fileURLToPath } from "node:url";
import { expect } from "chai";
import typescript from "typescript";
import typescript5 from "typescript-5";

describe("the types of Table", () => {
  for (const ts of [typescript, typescript5]) {
    it(`accept valid programs, generic ones too, and refuse mistakes, in TypeScript ${ts.versionMajorMinor}`, () => {
      const file = fileURLToPath(new URL("types.ts", import.meta.url));
      const { ES2022 } = ts.ScriptTarget;
      const options = {
        strict: true,
        noEmit: true,
        skipLibCheck: true,
        types: [],
        target: ES2022,
        module: ts.ModuleKind.NodeNext,
      };
      const program = ts.createProgram([file], { ...options, lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts"] });
      const problems = program
        .getSemanticDiagnostics(program.getSourceFile(file))
        .map(
          ({ file, start, messageText }) =>
            `${file.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`,
        );
      expect(problems).to.deep.equal([]);
    });
  }
});
