import type { AnalysisResult, AnalyzeOptions, Catalog, CatalogOptions, SchemaProblem } from "./analysis.js";
import { openCatalog } from "./catalog.js";

interface Remembered {
  /** The parameters that the analysis asked about, and what it was told. */
  readonly answers: readonly (readonly [path: readonly string[], answer: string])[];
  readonly result: AnalysisResult;
}

interface Memory {
  readonly fingerprint: string;
  readonly problems: readonly SchemaProblem[];
  readonly findings: readonly SchemaProblem[];
  readonly results: Map<string, Remembered>;
}

/** By database name. Each holds what the last catalog of that name was asked, and no more. */
const memories = new Map<string, Memory>();

/** All that an analysis can learn from the options. */
function fingerprintOf({ schema, oldestSqlite, classesOf, isRequired, meaningOf }: CatalogOptions): string {
  const facts = [...schema.tables, ...schema.ftsTables].flatMap(({ name: table, columns }) =>
    [...columns.map(({ name }) => name), "rowid"].map((column) =>
      [classesOf, isRequired, meaningOf].map((ask) => ask?.({ table, column })),
    ),
  );
  return JSON.stringify([schema, oldestSqlite, facts]);
}

const answerFor = (path: readonly string[], { isNullable, parameterType }: AnalyzeOptions): string =>
  JSON.stringify([isNullable?.(path), parameterType?.(path)]);

/** A catalog for watch mode and the editor: while the schema stays the same, only new SQL is analysed. */
export function openRememberingCatalog(options: CatalogOptions): Catalog {
  let opened: Catalog | undefined;
  const catalog = (): Catalog => (opened ??= openCatalog(options));
  const fingerprint = fingerprintOf(options);
  const last = memories.get(options.databaseName);
  const earlier = last?.fingerprint === fingerprint ? last : undefined;
  const { problems, findings } = earlier ?? catalog();
  const memory: Memory = { fingerprint, problems, findings, results: new Map() };

  function analyzeAnew(sql: string, analyzeOptions: AnalyzeOptions): Remembered {
    const asked = new Map<string, readonly string[]>();
    const noting =
      <Answer>(ask?: (path: readonly string[]) => Answer) =>
      (path: readonly string[]) => {
        asked.set(path.join("."), path);
        return ask?.(path);
      };
    const { isNullable, parameterType } = analyzeOptions;
    const result = catalog().analyze(sql, {
      ...analyzeOptions,
      isNullable: noting(isNullable),
      parameterType: noting(parameterType),
    });
    return { answers: [...asked.values()].map((path) => [path, answerFor(path, analyzeOptions)]), result };
  }

  return {
    problems,
    findings,
    analyze(sql, analyzeOptions = {}) {
      const key = analyzeOptions.exactNumbers ? JSON.stringify([sql, analyzeOptions.exactNumbers]) : sql;
      const known = memory.results.get(key) ?? earlier?.results.get(key);
      const holds = known?.answers.every(([path, answer]) => answerFor(path, analyzeOptions) === answer);
      const remembered = known && holds ? known : analyzeAnew(sql, analyzeOptions);
      memory.results.set(key, remembered);
      memories.set(options.databaseName, memory);
      return remembered.result;
    },
    queryPlan: (sql) => catalog().queryPlan(sql),
    scope: (sql, offset) => catalog().scope(sql, offset),
    close: () => opened?.close(),
  };
}
