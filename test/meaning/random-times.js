// Random expressions of times, with an oracle: `evaluate(row, tables)` gives the instant that the author of the
// expression means, in milliseconds. Some have the wrong unit for their place. The compiler must refuse those, since
// SQLite would then disagree with the oracle.
//
// As "What is not checked" in docs/meanings.md says, a plain number or string has no unit, nor has a duration or a time
// that is multiplied by a column. So none stands for a time here, and a duration is always in the unit of its time.

import { INSTANTS, KINDS } from "./random-entities.js";

const DAY = 86_400_000;
const UNITS = ["milliseconds", "seconds", "text", "day"];
const isNumeric = (unit) => unit === "milliseconds" || unit === "seconds";

/** A day is half a millisecond before its midnight: it is ordered against a time in text, but never equals one. */
function roundDown(instant, unit) {
  const whole = Math.ceil(instant);
  if (unit === "day") return whole - (whole % DAY) - 0.5;
  return unit === "seconds" ? whole - (whole % 1000) : whole;
}

export const toDate = (instant) => (instant === null ? null : new Date(Math.ceil(instant)));

const SPELLINGS = {
  milliseconds: String,
  seconds: (instant) => String(instant / 1000),
  text: (instant) =>
    `'${toDate(instant)
      .toISOString()
      .replace("T", " ")
      .replace(/(\.000)?Z/, "")}'`,
  day: (instant) => `'${toDate(instant).toISOString().slice(0, 10)}'`,
};

const PRESENT = {
  milliseconds: ["unixepoch() * 1000", "(julianday() - 2440587.5) * 86400000", "strftime('%s', 'now') * 1000"],
  seconds: ["unixepoch()", "unixepoch('now', '-1 day')", "CAST(strftime('%s', 'now') AS INTEGER)"],
  text: ["datetime()", "CURRENT_TIMESTAMP", "datetime('now', '-30 days')"],
  day: ["date()", "CURRENT_DATE"],
};

/** By the unit that they give: the unit that they take, the SQL, what it rounds down to, and what it adds. */
const CONVERSIONS = {
  milliseconds: [
    ["seconds", "($ * 1000)", "milliseconds"],
    ["seconds", "(1000 * $)", "milliseconds"],
    ["text", "(unixepoch($) * 1000)", "seconds"],
    ["text", "(strftime('%s', $) * 1000)", "seconds"],
    ["text", "CAST(round((julianday($) - 2440587.5) * 86400000) AS INTEGER)", "milliseconds"],
  ],
  seconds: [
    ["milliseconds", "($ / 1000)", "seconds"],
    ["milliseconds", "CAST($ / 1000.0 AS INTEGER)", "seconds"],
    ["text", "unixepoch($)", "seconds"],
    ["text", "unixepoch($, '+1 hour')", "seconds", 3_600_000],
    ["text", "CAST(strftime('%s', $) AS INTEGER)", "seconds"],
  ],
  text: [
    ["seconds", "datetime($, 'unixepoch')", "seconds"],
    ["milliseconds", "datetime($ / 1000, 'unixepoch')", "seconds"],
    ["text", "datetime($)", "seconds"],
    ["text", "datetime($, '-1 day')", "seconds", -DAY],
    ["text", "strftime('%Y-%m-%d %H:%M:%S', $)", "seconds"],
  ],
  day: [
    ["text", "date($)", "day"],
    ["text", "date($, '+1 day')", "day", DAY],
    ["text", "strftime('%Y-%m-%d', $)", "day"],
    ["seconds", "date($, 'unixepoch')", "day"],
    ["milliseconds", "date($ / 1000, 'unixepoch')", "day"],
  ],
};

const COMPARISONS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "=": (a, b) => a === b,
  "<>": (a, b) => a !== b,
};

/** An expression that is NULL if one of its operands is. */
const derive = (sql, unit, operands, compute) => ({
  sql,
  unit,
  isNullable: operands.some((operand) => operand.isNullable),
  evaluate(row, tables) {
    const values = operands.map((operand) => operand.evaluate(row, tables));
    return values.includes(null) ? null : compute(...values);
  },
});

export function timeExpressions(random, { entities, addParameter, isMistake }) {
  const { below, oneIn, oneOf, pick } = random;
  const maybeWrong = (unit) => (isMistake() ? pick(UNITS) : unit);
  const constant = (sql, unit, instant) => derive(sql, unit, [], () => instant);

  function column(entity, unit) {
    const { name, isNullable } = pick(entity.columns.filter(({ kind }) => kind.unit === unit));
    return { sql: name, unit, isNullable, evaluate: (row) => row[name]?.getTime() ?? null };
  }

  function parameter(unit) {
    const instant = pick(INSTANTS);
    return constant(addParameter({ kind: KINDS.milliseconds }, new Date(instant)), unit, roundDown(instant, unit));
  }

  function literal(unit) {
    const instant = roundDown(pick(INSTANTS), unit);
    return constant(SPELLINGS[unit](instant), unit, instant);
  }

  /** What meets a time of this unit. Only here can a parameter or a number take a unit. */
  function partner(entity, unit, depth) {
    const other = () => time(entity, unit, depth);
    return oneOf(other, other, () => (oneIn(2) ? parameter(unit) : literal(maybeWrong(unit))));
  }

  function conversion(entity, unit, depth) {
    const [from, template, precision, added = 0] = pick(CONVERSIONS[unit]);
    const operand = oneIn(8) && unit !== "milliseconds" ? parameter(from) : time(entity, from, depth - 1);
    const sql = template.replace("$", operand.sql);
    return derive(sql, unit, [operand], (instant) => roundDown(instant + added, precision));
  }

  function arithmetic(entity, unit, depth) {
    const operand = time(entity, unit, depth - 1);
    const seconds = pick([60, -60, 86400]);
    const amount = Math.abs(seconds) * (operand.unit === "milliseconds" ? 1000 : 1);
    const sql = `(${operand.sql} ${seconds < 0 ? "-" : "+"} ${amount})`;
    if (oneIn(3)) return { ...operand, sql: `CAST(${operand.sql} AS INTEGER)` };
    return derive(sql, operand.unit, [operand], (instant) => instant + seconds * 1000);
  }

  function choice(entity, wanted, depth) {
    const first = time(entity, wanted, depth - 1);
    const second = partner(entity, first.unit, depth - 1);
    const unit = first.unit === "day" ? second.unit : first.unit;
    const extreme = (name) => derive(`${name}(${first.sql}, ${second.sql})`, unit, [first, second], Math[name]);
    return oneOf(
      () => extreme(pick(["min", "max"])),
      () => ({
        sql: `${pick(["coalesce", "ifnull"])}(${first.sql}, ${second.sql})`,
        unit,
        isNullable: first.isNullable && second.isNullable,
        evaluate: (...context) => first.evaluate(...context) ?? second.evaluate(...context),
      }),
      () => {
        const test = condition(entity, 0);
        return {
          sql: `CASE WHEN ${test.sql} THEN ${first.sql} ELSE ${second.sql} END`,
          unit,
          isNullable: first.isNullable || second.isNullable,
          evaluate: (...context) => (test.evaluate(...context) ? first : second).evaluate(...context),
        };
      },
    );
  }

  function subquery(unit, depth) {
    const entity = pick(entities);
    const inner = time(entity, unit, depth - 1);
    const valuesIn = (tables) => tables[entity.name].map((row) => inner.evaluate(row, tables));
    const select = (sql, reduce) => ({
      sql: `(SELECT ${sql})`,
      unit: inner.unit,
      isNullable: true,
      evaluate: (_, tables) => reduce(valuesIn(tables)) ?? null,
    });
    const index = below(entity.rows.length + 1);
    const name = pick(["min", "max"]);
    const extreme = (values) => values.filter((value) => value !== null).toSorted((a, b) => a - b);
    return oneOf(
      () => select(`${inner.sql} FROM ${entity.name} WHERE id = ${index + 1}`, (values) => values[index]),
      () =>
        select(`${name}(t) FROM (SELECT ${inner.sql} AS t FROM ${entity.name})`, (values) =>
          extreme(values).at(name === "min" ? 0 : -1),
        ),
    );
  }

  /** A time over a row of the entity, most often in the wanted unit. */
  function time(entity, wanted, depth) {
    const unit = maybeWrong(wanted);
    if (depth <= 0) return unit === "day" ? conversion(entity, unit, 0) : column(entity, unit);
    const converted = () => conversion(entity, unit, depth);
    const chosen = () => choice(entity, unit, depth);
    const moved = () => arithmetic(entity, unit, depth);
    return oneOf(converted, converted, chosen, isNumeric(unit) ? moved : chosen, () => subquery(unit, depth));
  }

  function condition(entity, depth) {
    const left = time(entity, pick(UNITS), depth);
    const other = () => partner(entity, left.unit, below(depth + 1));
    const present = (unit) => constant(pick(PRESENT[unit]), unit, Date.now());
    if (oneIn(5)) {
      const [a, b] = [other(), other()];
      const isBetween = oneIn(2);
      const sql = isBetween ? `${left.sql} BETWEEN ${a.sql} AND ${b.sql}` : `${left.sql} IN (${a.sql}, ${b.sql})`;
      if (isBetween) return derive(sql, undefined, [left, a, b], (value, low, high) => low <= value && value <= high);
      const equals = [a, b].map((item) => derive("", undefined, [left, item], COMPARISONS["="]));
      return { sql, evaluate: (...context) => equals.some((each) => each.evaluate(...context)) };
    }
    const right = oneIn(6) ? present(maybeWrong(left.unit)) : other();
    const operands = oneIn(2) ? [left, right] : [right, left];
    const operator = pick(Object.keys(COMPARISONS));
    return derive(operands.map(({ sql }) => sql).join(` ${operator} `), undefined, operands, COMPARISONS[operator]);
  }

  return { partner, condition, anyTime: (entity, depth) => time(entity, pick(UNITS), depth) };
}
