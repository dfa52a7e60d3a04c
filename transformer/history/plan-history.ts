import { join } from "node:path";
import { messageOf } from "../../runtime/catalogue/steps.js";
import { pairTables } from "../../runtime/migration/pair-tables.js";
import { schemaChanges } from "../../runtime/schema/differences.js";
import { parseSchemaFile, printSchemaFile } from "../../runtime/schema/schema-file.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { historyMessages as messages } from "../diagnostics/history-messages.js";
import { at } from "./check-hints.js";
import { harmfulChanges } from "./check-meanings.js";
import type { AutoMigrationSpec, History, HistoryProblem, HistoryRequest, PlannedStep } from "./history.js";
import { planStep, type StepResult } from "./plan-step.js";
import { updatedExport } from "./update-export.js";

type Export = ReturnType<typeof parseSchemaFile> | undefined;

/** Holds a database against its exported schemas, and plans its automatic migrations. It writes nothing. */
export function planHistory(request: HistoryRequest): History {
  const { databaseName, version, schema, autoMigrations, schemaLocation } = request;
  if (schemaLocation === undefined) {
    return {
      problems: autoMigrations.length > 0 ? [at(["autoMigrations"], messages.missingLocation())] : [],
      steps: [],
    };
  }
  const pathOf = (wanted: number): string => join(schemaLocation, databaseName, `${wanted}.json`);
  const problems: HistoryProblem[] = [];
  const exports = new Map<number, Export>();
  /** A file's fault is reported once, where it is first needed. */
  const load = (wanted: number, path: HistoryProblem["path"]): Schema | undefined => {
    if (!exports.has(wanted)) {
      const found = readExport(request, pathOf(wanted));
      exports.set(wanted, found);
      if (!found && wanted !== version) problems.push(at(path, messages.missingFile(wanted, pathOf(wanted))));
      if (found && "fault" in found) problems.push(at(path, messages.damagedFile(pathOf(wanted), found.fault)));
    }
    const known = exports.get(wanted);
    return known && "schema" in known ? known.schema : undefined;
  };

  const exported = load(version, ["version"]);
  const changes = schemaChanges(exported ?? schema, schema);
  if (changes.length > 0) {
    // Steps to a version that must still be raised would only add errors about the same change.
    return {
      problems: [at(["version"], messages.schemaChanged(databaseName, version, pathOf(version), changes))],
      steps: [],
    };
  }

  for (const change of exported ? harmfulChanges(pairTables(exported, schema, {})) : []) {
    problems.push(at(["version"], messages.meaningChangedInVersion(change, version, pathOf(version))));
  }

  const steps: PlannedStep[] = [];
  for (const [index, spec] of autoMigrations.entries()) {
    const path = ["autoMigrations", index];
    const inStep = (found: HistoryProblem): HistoryProblem => at([...path, ...found.path], found);
    const senseless = checkVersions(spec, autoMigrations.slice(0, index), version);
    if (senseless) {
      problems.push(inStep(senseless));
      continue;
    }
    const [before, after] = (["from", "to"] as const).map((end) =>
      spec[end] === version ? schema : load(spec[end], [...path, end]),
    );
    if (!before || !after) continue;
    const result = planOnce(spec, before, after);
    problems.push(...result.problems.map(inStep));
    if (result.step) steps.push(result.step);
  }
  const text = exports.get(version) === undefined ? printSchemaFile(schema) : exported && rewritten(exported, schema);
  if (text === undefined) return { problems, steps };
  const isOptional = exported !== undefined && !recordsMeanings(exported);
  return { problems, steps, newExport: { path: pathOf(version), text, ...(isOptional && { isOptional }) } };
}

const recordsMeanings = ({ tables, ftsTables }: Schema): boolean =>
  [...tables, ...ftsTables].some(({ columns }) => columns.some(({ meaning }) => meaning));

/** The new text of an export whose meanings are out of date. */
function rewritten(exported: Schema, declared: Schema): string | undefined {
  const text = printSchemaFile(updatedExport(exported, declared));
  return text === printSchemaFile(exported) ? undefined : text;
}

function readExport({ readFile }: HistoryRequest, path: string): Export {
  try {
    const text = readFile(path);
    return text === undefined ? undefined : parseSchemaFile(text);
  } catch (error) {
    return { fault: messageOf(error) };
  }
}

function checkVersions(
  spec: AutoMigrationSpec,
  earlier: readonly AutoMigrationSpec[],
  version: number,
): HistoryProblem | undefined {
  const badEnd = (["from", "to"] as const).find((end) => !Number.isInteger(spec[end]) || spec[end] < 1);
  if (badEnd) return at([badEnd], messages.notAVersion(spec[badEnd]));
  if (spec.from === spec.to) return at(["to"], messages.sameVersions(spec));
  if (spec.to > version) return at(["to"], messages.beyondVersion(spec, version));
  if (earlier.some(({ from, to }) => from === spec.from && to === spec.to)) return at([], messages.repeatedStep(spec));
  return undefined;
}

const REMEMBERED_STEPS = 200;
const planned = new Map<string, StepResult>();

/** In watch mode and in the editor, the old steps come again with every keystroke. */
function planOnce(spec: AutoMigrationSpec, before: Schema, after: Schema): StepResult {
  const key = JSON.stringify([spec, before, after]);
  const result = planned.get(key) ?? planStep(spec, before, after);
  planned.delete(key);
  planned.set(key, result);
  if (planned.size > REMEMBERED_STEPS) planned.delete(planned.keys().next().value!);
  return result;
}
