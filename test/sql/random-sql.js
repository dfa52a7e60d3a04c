// Random schemas, rows and queries. Many of the queries are invalid, which tests the errors too.

import { column, table } from "./support.js";

const LITERALS = {
  INTEGER: ["0", "1", "2", "-3"],
  REAL: ["0.0", "0.5", "1.0", "-2.5"],
  TEXT: ["''", "'a'", "'1'", "'2020-01-02'", "'[1]'"],
  BLOB: ["x''", "x'31'"],
};
const NAMES = ["id", "a", "b", "c"];
const UNARY =
  "abs lower length typeof hex trim round sign floor sqrt date unixepoch quote unicode json_quote likely concat printf char exp";
const BINARY = "coalesce ifnull nullif min max substr instr round concat_ws pow printf ltrim like json_array mod";
const OPERATORS = "+ - * / / % || = = <> < >= > & IS IS_NOT AND AND OR OR LIKE";
const AGGREGATES = "count sum min max avg total group_concat json_group_array";
const JOINS = ", JOIN JOIN LEFT_JOIN LEFT_JOIN LEFT_JOIN RIGHT_JOIN FULL_JOIN";
const FRAMES = [
  "",
  "",
  "ROWS 1 PRECEDING",
  "ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING",
  "ROWS 1 PRECEDING EXCLUDE CURRENT ROW",
];

export function randomSql(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (items) => items[below(items.length)];
  const word = (words) => pick(words.split(" ")).replace(/_(?=[A-Z])/g, " ");
  const oneOf = (...makers) => pick(makers)();
  const maybe = (odds, make) => (below(odds) === 0 ? make() : "");
  const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const literal = () => pick(LITERALS[word("INTEGER INTEGER INTEGER REAL TEXT BLOB")]);

  const tables = times(3, (index) => {
    const others = NAMES.slice(1).map((name) =>
      column(`${name} ${word("INTEGER INTEGER REAL TEXT TEXT BLOB")}${pick(["", "?"])}`),
    );
    return table(`t${index}`, ["id INTEGER", ...others]);
  });
  const valueFor = ({ type, notNull }) => (!notNull && below(3) === 0 ? "NULL" : pick(LITERALS[type]));
  const rows = tables.flatMap(({ name, columns }) =>
    times(below(5), (id) => `INSERT INTO ${name} (${NAMES}) VALUES (${id}, ${columns.slice(1).map(valueFor)})`),
  );

  let aliases = 0;
  function expression(scope, depth) {
    const reference = () => (scope.columns.length > 0 ? pick(scope.columns) : literal());
    if (depth <= 0) return below(5) > 0 ? reference() : pick([literal(), literal(), "NULL", ":p"]);
    const inner = () => expression(scope, depth - 1 - below(2));
    const plain = () => expression({ ...scope, aggregates: false, windows: false }, below(2));
    const test = () => condition(scope, depth - 1);
    const aggregate = () =>
      `${pick([`${word(AGGREGATES)}(${plain()})`, "count(*)"])}${maybe(6, () => ` FILTER (WHERE ${plain()})`)}`;
    const window = () =>
      `${oneOf(
        aggregate,
        () => `${word("lag first_value last_value")}(${plain()})`,
        () => `lead(${plain()}, 1, ${plain()})`,
      )}` + ` OVER (ORDER BY ${reference()} ${pick(FRAMES)})`;
    return oneOf(
      reference,
      () => `(${inner()} ${word(OPERATORS)} ${inner()})`,
      () => `(${inner()} ${word(OPERATORS)} ${inner()})`,
      () => `${word(UNARY)}(${inner()})`,
      () => `${word(BINARY)}(${inner()}, ${inner()})`,
      () =>
        `CASE WHEN ${test()} THEN ${inner()} ${maybe(2, () => `WHEN ${test()} THEN ${inner()}`)} ${below(4) ? `ELSE ${inner()}` : ""} END`,
      () =>
        pick([
          `CASE ${inner()} WHEN ${literal()} THEN ${inner()} ELSE ${inner()} END`,
          `iif(${test()}, ${inner()}, ${inner()})`,
        ]),
      () =>
        pick([
          `CAST(${inner()} AS ${word("INT TEXT REAL BLOB NUMERIC")})`,
          `(- ${inner()})`,
          `replace(${inner()}, ${inner()}, ${inner()})`,
        ]),
      () => (below(2) ? test() : `(${select(scope, depth - 1, 1)})`),
      ...(scope.aggregates ? [aggregate, aggregate, aggregate] : []),
      ...(scope.windows ? [window] : []),
    );
  }

  function condition(scope, depth) {
    const operand = () => expression(scope, depth > 0 ? below(2) : 0);
    const not = () => maybe(2, () => "NOT");
    if (depth > 0 && below(2))
      return `${not()} (${condition(scope, depth - 1)} ${word("AND OR")} ${condition(scope, depth - 1)})`;
    return `(${oneOf(
      () => `${operand()} ${word("= <> > <= IS IS_NOT")} ${pick([operand(), literal(), "0"])}`,
      () => `${operand()} IS ${not()} ${word("NULL NULL TRUE")}`,
      () => `${operand()} ${not()} IN (${depth > 0 && below(2) ? select(scope, 0, 1) : times(below(3), operand)})`,
      () => `${operand()} ${not()} BETWEEN ${operand()} AND ${operand()}`,
      () => `(${operand()}, ${operand()}) ${word("= <> <")} (${operand()}, ${operand()})`,
      () => `ifnull(${operand()}, 0) ${word("= <> > >=")} ${word("0 1")}`,
    )})`;
  }

  function from(scope, depth) {
    const columns = [];
    const item = () => {
      const alias = `s${aliases++}`;
      columns.push(...NAMES.map((name) => `${alias}.${name}`));
      return `${depth > 0 && below(3) === 0 ? `(${select(scope, depth - 1, 4, true)})` : pick(scope.tables)} ${alias}`;
    };
    const on = (own) =>
      `ON ${below(2) ? `${pick(own)} = ${pick(own.slice(-4))}` : condition({ ...scope, columns: own }, 1)}`;
    const nested = () =>
      `(${item()} ${word("JOIN LEFT_JOIN FULL_JOIN")} ${item()} ${below(4) ? on(columns.slice(-8)) : "USING (b)"})`;
    const usesNames = below(4) === 0;
    let sql = item();
    for (let joins = below(3); joins > 0; joins--) {
      const join = word(JOINS);
      if (join === ",") sql += `, ${item()}`;
      else if (!usesNames) sql += ` ${join} ${below(6) ? item() : nested()} ${on(columns)}`;
      else sql += below(4) ? ` ${join} ${item()} USING (${word("id a a,b")})` : ` NATURAL ${join} ${item()}`;
    }
    return { sql, columns: usesNames ? [...columns, "a", "id"] : columns };
  }

  function core(outer, depth, width, isNamed) {
    const source = from(outer, depth);
    const scope = { tables: outer.tables, columns: [...source.columns, ...outer.columns.slice(0, 2)] };
    const grouping = word("none none none groups whole");
    const results = { ...scope, aggregates: grouping !== "none", windows: below(4) === 0 };
    const star = () => `${pick(source.columns.filter((name) => name.includes("."))).split(".")[0]}.*`;
    const one = (index) =>
      expression(results, below(2) ? 0 : depth + 1) +
      (isNamed ? ` AS ${NAMES[index]}` : maybe(3, () => ` AS ${pick(NAMES)}`));
    const list =
      width === 4 && below(4) === 0
        ? star()
        : width
          ? times(width, one)
          : times(1 + below(4), (index) => (below(4) ? one(index) : pick(["*", star()])));
    return (
      `SELECT ${maybe(8, () => "DISTINCT")} ${list} FROM ${source.sql}` +
      maybe(2, () => ` WHERE ${condition(scope, below(3))}`) +
      (grouping === "groups" ? ` GROUP BY ${pick(source.columns)}` : "") +
      (grouping === "none" ? "" : maybe(3, () => ` HAVING ${condition({ ...scope, aggregates: true }, 1)}`))
    );
  }

  function select(outer, depth, width, isNamed) {
    const scope = { tables: outer.tables, columns: outer.columns };
    const more = width ? maybe(5, () => ` ${word("UNION UNION_ALL EXCEPT INTERSECT")} ${core(scope, 0, width)}`) : "";
    return core(scope, depth, width, isNamed) + more + maybe(8, () => ` LIMIT ${below(3)}`);
  }

  const base = { tables: tables.map(({ name }) => name), columns: [] };
  const view = { name: "v", sql: select(base, 0, 4, true).replaceAll(":p", "1") };

  function query(withView) {
    const scope = { tables: [...base.tables, ...(withView ? ["v"] : [])], columns: [] };
    const step = () =>
      `SELECT id + 1, ${times(3, () => expression({ ...scope, columns: NAMES.map((name) => `w.${name}`) }, below(2)))} FROM w WHERE id < 3`;
    const prefix = oneOf(
      () => "",
      () => "",
      () => `WITH w AS (${select(scope, 0, 4, true)}) `,
      () => `WITH w(${NAMES}) AS (SELECT * FROM t0 UNION ALL ${step()}) `,
    );
    const inner = prefix ? { ...scope, tables: [...scope.tables, "w", "w"] } : scope;
    const own = { ...inner, columns: NAMES };
    const returning = () => ` RETURNING *, ${expression(own, 1)}`;
    if (below(10) === 0) return `${prefix}DELETE FROM t1 WHERE ${condition(own, 1)}${returning()}`;
    if (below(4) === 0) return prefix + select(inner, 1, 4);
    return prefix + core(inner, below(2)) + maybe(3, () => ` ORDER BY ${pick(NAMES)} DESC`);
  }

  return { tables, rows, view, query, below };
}
