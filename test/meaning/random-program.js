// Puts random entities and statements through the whole compiler, under the option `strict`.

import { expect } from "chai";
import { buildProject, compileProgram, createProject } from "../support/program.js";
import { CONVERTERS, DECLARATIONS, entitySource } from "./random-entities.js";

const OPTIONS = { plugin: { strict: true, warningsAsErrors: true } };

export function methodSource({ name, sql, parameters, returns }) {
  const list = parameters.map((parameter) => `${parameter.name}: ${parameter.type}`).join(", ");
  return `/** @Query(${JSON.stringify(sql)}) */\n${name}(${list}): Promise<${returns}>;`;
}

function programSource(entities, statements) {
  return `import { RoomDatabase, type Table, type TypeConverter } from "ts-room";
${DECLARATIONS}
${entities.map(entitySource).join("\n")}
/** @Database({ version: 1 }) */
export abstract class RandomDatabase extends RoomDatabase<[${entities.map(({ name }) => name)}]> {
  ${CONVERTERS}
  ${entities.map(({ name }) => `abstract readonly ${name}: Table<${name}>;`).join("\n")}
  abstract readonly dao: RandomDao;
}

/** @Dao */
interface RandomDao {
${statements.map(methodSource).join("\n")}
}`;
}

/** Gives the statements that have no diagnostic, and a database class whose `dao` has them. */
export async function compileAccepted(entities, statements) {
  const headerLength = programSource(entities, []).split("\n").length - 2;
  const statementOfLine = statements.flatMap((statement) =>
    methodSource(statement)
      .split("\n")
      .map(() => statement),
  );
  const { errors } = buildProject(createProject(programSource(entities, statements), OPTIONS), { emit: false });
  const rejected = new Set();
  for (const { name, line, message } of errors) {
    const statement = statementOfLine[line - headerLength - 1];
    // Anything but one of ts-room's checks on a method is a fault of the generator, or a crash of the compiler.
    expect(statement, message).not.to.equal(undefined);
    expect(name, `${message}\n${methodSource(statement)}`).not.to.match(/^TS\d|INTERNAL|SYNTAX/);
    rejected.add(statement);
  }
  const accepted = statements.filter((statement) => !rejected.has(statement));
  const { RandomDatabase } = await compileProgram(programSource(entities, accepted), OPTIONS);
  return { accepted, RandomDatabase };
}
