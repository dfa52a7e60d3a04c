// Random DAO methods. Each has `verify({ result, before, after })`, which throws unless the call did as its types and
// the oracle of times say. `before` and `after` hold the rows of each table.

import { inspect } from "node:util";
import { expect } from "chai";
import { hasType, KINDS, typeText } from "./random-entities.js";
import { timeExpressions, toDate } from "./random-times.js";
import { valueExpressions } from "./random-values.js";

const idsOf = (rows) => rows.map(({ id }) => id);

/** `slot` is a column or a member of a result, with the expression that fills it. */
function verifyValue(actual, slot, row, tables) {
  expect(hasType(actual, slot), `${inspect(actual)} is ${typeText(slot)}`).to.equal(true);
  const { evaluate } = slot.expression;
  if (evaluate) expect(actual, `${slot.name} of row ${row.id}`).to.deep.equal(toDate(evaluate(row, tables)));
}

function verifyRows(actual, slots, rows, tables) {
  expect(actual).to.have.length(rows.length);
  rows.forEach((row, index) => slots.forEach((slot) => verifyValue(actual[index][slot.name], slot, row, tables)));
}

function statementMakers(random, context) {
  const { below, oneIn, oneOf, pick, repeat } = random;
  const times = timeExpressions(random, context);
  const values = valueExpressions(random, context);
  const entity = pick(context.entities);
  const table = entity.name;
  const otherKinds = Object.values(KINDS).filter(({ unit }) => !unit);
  const matching = (test, tables) => tables[table].filter((row) => test.evaluate(row, tables));

  function member(index) {
    const kind = oneIn(3) ? KINDS.milliseconds : pick(otherKinds);
    const expression = kind.unit ? times.anyTime(entity, below(3)) : values.value(entity, kind, below(3));
    return { name: `m${index}`, kind, expression, isNullable: expression.isNullable ? !context.isMistake() : oneIn(2) };
  }
  const members = () => repeat(1 + below(2), member);
  const objectType = (slots) => `{ ${slots.map((slot) => `${slot.name}: ${typeText(slot)}`).join("; ")} }`;

  function assignment(source) {
    const isTime = oneIn(3);
    const column = pick(entity.columns.filter(({ kind }) => Boolean(kind.unit) === isTime));
    const make = () =>
      isTime ? times.partner(source, column.kind.unit, below(3)) : values.partner(source, column.kind, below(3));
    const expression = make();
    if (column.isNullable || !expression.isNullable || oneIn(3)) return { ...column, expression };
    const fallback = source.columns.find(({ kind, isNullable }) => kind === column.kind && !isNullable);
    if (!fallback) return assignment(source);
    const { sql, evaluate } = expression;
    const orElse = (row, tables) => evaluate(row, tables) ?? row[fallback.name].getTime();
    return { ...column, expression: { sql: `coalesce(${sql}, ${fallback.name})`, evaluate: evaluate && orElse } };
  }

  return {
    comparison() {
      const test = oneIn(4) ? values.condition(entity, below(2)) : times.condition(entity, below(3));
      return {
        sql: `SELECT id FROM ${table} WHERE ${test.sql} ORDER BY id`,
        returns: "number[]",
        verify({ result, before }) {
          if (test.evaluate) expect(result).to.deep.equal(idsOf(matching(test, before)));
          else expect(idsOf(before[table])).to.include.members(result);
        },
      };
    },

    result() {
      const slots = members();
      const list = slots.map(({ name, expression }) => `${expression.sql} AS ${name}`).join(", ");
      // A property is JSON only if it says so.
      const property = (slot) =>
        `\n${slot.kind.annotation === "@Json" ? "/** @Json */" : ""} ${slot.name}: ${typeText(slot)};`;
      return {
        sql: `SELECT ${list} FROM ${table} ORDER BY id`,
        returns: `{${slots.map(property).join("")} }[]`,
        verify: ({ result, before }) => verifyRows(result, slots, before[table], before),
      };
    },

    json() {
      const slots = members();
      const object = `json_object(${slots.map(({ name, expression }) => `'${name}', ${expression.sql}`).join(", ")})`;
      const type = objectType(slots);
      const make = (sql, returns, objectsOf) => ({
        sql,
        returns,
        verify: ({ result, before }) => verifyRows(objectsOf(result), slots, before[table], before),
      });
      const ofEachRow = (sql, made, objectOf) =>
        make(`SELECT ${sql} AS made FROM ${table} ORDER BY id`, `{ made: ${made} }[]`, (rows) =>
          rows.map((row) => objectOf(row.made)),
        );
      return oneOf(
        () => ofEachRow(object, type, (made) => made),
        () => ofEachRow(`json_array(id, ${object})`, `[number, ${type}]`, (made) => made[1]),
        () =>
          make(
            `SELECT json_group_array(${object} ORDER BY id) AS made FROM ${table}`,
            `{ made: ${type}[] }`,
            ({ made }) => made,
          ),
      );
    },

    update() {
      const slot = assignment(entity);
      // One row, since a subquery would otherwise see the rows that the statement has already changed.
      const index = below(entity.rows.length);
      const isOneRow = slot.expression.sql.includes("SELECT");
      const changed = (tables) => (isOneRow ? [tables[table][index]] : tables[table]);
      return {
        sql: `UPDATE ${table} SET ${slot.name} = ${slot.expression.sql}${isOneRow ? ` WHERE id = ${index + 1}` : ""}`,
        returns: "void",
        verify: ({ before, after }) => verifyRows(changed(after), [slot], changed(before), before),
      };
    },

    insert() {
      const slot = assignment(entity);
      const copied = entity.columns.map(({ name }) => name).filter((name) => name !== slot.name);
      return {
        sql: `INSERT INTO ${table} (${slot.name}, id, ${copied}) SELECT ${slot.expression.sql}, id + 100, ${copied} FROM ${table}`,
        returns: "void",
        verify: ({ before, after }) =>
          verifyRows(after[table].slice(entity.rows.length), [slot], before[table], before),
      };
    },

    delete() {
      const test = times.condition(entity, below(3));
      return {
        sql: `DELETE FROM ${table} WHERE ${test.sql}`,
        returns: "void",
        verify({ before, after }) {
          const deleted = matching(test, before);
          expect(after[table]).to.deep.equal(before[table].filter((row) => !deleted.includes(row)));
        },
      };
    },
  };
}

export const SORTS = ["comparison", "result", "json", "update", "insert", "delete"];

export function randomStatement(random, entities, sort) {
  const parameters = [];
  const addParameter = (type, value) => `:p${parameters.push({ type: typeText(type), value }) - 1}`;
  const isCareless = random.oneIn(2);
  const isMistake = () => isCareless && random.oneIn(3);
  const statement = statementMakers(random, { entities, addParameter, isMistake })[sort]();
  const used = parameters
    .map((parameter, index) => ({ ...parameter, name: `p${index}` }))
    .filter(({ name }) => new RegExp(`:${name}\\b`).test(statement.sql));
  return { ...statement, sort, parameters: used };
}
