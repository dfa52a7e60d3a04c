import type { AnalysisResult, AnalyzeOptions, Catalog, CatalogOptions, SchemaProblem } from "./analysis.js";
import { openCatalog } from "./catalog.js";

interface Remembered {
  /** What the analysis asked about its parameters, and was told. */
  readonly answers: readonly (readonly [path: readonly string[], isNullable: boolean | undefined])[];
  readonly result: AnalysisResult;
}

interface Memory {
  readonly fingerprint: string;
  readonly problems: readonly SchemaProblem[];
  readonly results: Map<string, Remembered>;
}

/** By database name. Each holds what the last catalog of that name was asked, and no more. */
const memories = new Map<string, Memory>();

/** All that an analysis can learn from the options. */
function fingerprintOf({ schema, oldestSqlite, classesOf, isRequired, timeUnitOf }: CatalogOptions): string {
  const facts = [...schema.tables, ...schema.ftsTables].flatMap(({ name: table, columns }) =>
    [...columns.map(({ name }) => name), "rowid"].map((column) =>
      [classesOf, isRequired, timeUnitOf].map((ask) => ask?.({ table, column })),
    ),
  );
  return JSON.stringify([schema, oldestSqlite, facts]);
}

/** A catalog for watch mode and the editor: while the schema stays the same, only new SQL is analysed. */
export function openRememberingCatalog(options: CatalogOptions): Catalog {
  let opened: Catalog | undefined;
  const catalog = (): Catalog => (opened ??= openCatalog(options));
  const fingerprint = fingerprintOf(options);
  const last = memories.get(options.databaseName);
  const earlier = last?.fingerprint === fingerprint ? last : undefined;
  const memory: Memory = { fingerprint, problems: earlier?.problems ?? catalog().problems, results: new Map() };

  function analyzeAnew(sql: string, { isNullable }: AnalyzeOptions): Remembered {
    const answers: Remembered["answers"][number][] = [];
    const ask = (path: readonly string[]): boolean | undefined => {
      const answer = isNullable?.(path);
      answers.push([path, answer]);
      return answer;
    };
    return { answers, result: catalog().analyze(sql, { isNullable: ask }) };
  }

  return {
    problems: memory.problems,
    analyze(sql, analyzeOptions = {}) {
      const known = memory.results.get(sql) ?? earlier?.results.get(sql);
      const holds = known?.answers.every(([path, answer]) => analyzeOptions.isNullable?.(path) === answer);
      const remembered = known && holds ? known : analyzeAnew(sql, analyzeOptions);
      memory.results.set(sql, remembered);
      memories.set(options.databaseName, memory);
      return remembered.result;
    },
    queryPlan: (sql) => catalog().queryPlan(sql),
    scope: (sql, offset) => catalog().scope(sql, offset),
    close: () => opened?.close(),
  };
}
