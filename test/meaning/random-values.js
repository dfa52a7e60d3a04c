// Random expressions for a column or a result of some kind. Some are of another kind, or leave the kind's range.

import { KINDS } from "./random-entities.js";

const ALL_KINDS = Object.values(KINDS);
const ODD_LITERALS = ["NULL", "7", "-1", "1.5", "'1'", "'false'", "'Done'", "'High'", "''", "x'00'"];
const COMPUTATIONS = [
  "($ + 1)",
  "($ - 1)",
  "($ * 2)",
  "($ * 1.5)",
  "($ / 2)",
  "($ / 2.0)",
  "(($ + 1) % 3)",
  "min($ + 1, 2)",
  "($ | 2)",
  "($ | 4)",
  "($ & ~1)",
  "(1 - $)",
  "(- $)",
  "abs($)",
  "round($)",
  "CAST($ AS INTEGER)",
  "CAST($ AS REAL)",
  "CAST($ AS TEXT)",
];
const PATHS = new Map([
  [KINDS.boolean, "->> 'dark'"],
  [KINDS.number, "->> 'volume'"],
  [KINDS.string, "->> '$.theme'"],
  [KINDS.tags, "-> 'tags'"],
]);
const isPlain = ({ type }) => type === "number" || type === "string";
const isNumeric = ({ literals, unit }) => !unit && !literals[0].startsWith("'");

export function valueExpressions(random, { entities, addParameter, isMistake }) {
  const { below, oneIn, oneOf, pick } = random;
  let openComputations = 0;
  function maybeWrong(wanted) {
    const kind = isMistake() ? pick(ALL_KINDS) : wanted;
    return kind === KINDS.hugeBigint && openComputations > 0 ? KINDS.bigint : kind;
  }

  // "What is not checked": a computed value can leave the range of its type. So nothing is computed from an integer
  // past 2^53, and only small constants multiply.
  function operand(make) {
    openComputations++;
    const made = make();
    openComputations--;
    return made;
  }

  const derive = (sql, ...operands) => ({ sql, isNullable: operands.some(({ isNullable }) => isNullable) });

  function column(entity, kind) {
    const { name, isNullable } = pick(entity.columns.filter((each) => each.kind === kind));
    return { sql: name, isNullable };
  }

  function literal(wanted) {
    // "What is not checked": only a converter knows which values it can read, so a literal for one is always right.
    const wrongLiterals = () => (oneIn(2) ? ODD_LITERALS : pick(ALL_KINDS).literals);
    const sql = pick(wanted !== KINDS.url && isMistake() ? wrongLiterals() : wanted.literals);
    return { sql, isNullable: sql === "NULL" };
  }

  function parameter(wanted) {
    const other = maybeWrong(wanted);
    // "What is not checked": a number or a string may stand for a stored value, and only the run time checks it.
    const kind = isPlain(other) ? wanted : other;
    const isNullable = oneIn(8);
    return { sql: addParameter({ kind, isNullable }, isNullable ? null : pick(kind.values)), isNullable };
  }

  function partner(entity, kind, depth) {
    const other = () => value(entity, kind, depth);
    return oneOf(other, other, () => (oneIn(2) ? parameter(kind) : literal(kind)));
  }

  function choice(entity, kind, depth) {
    const [a, b] = [value(entity, kind, depth - 1), partner(entity, kind, depth - 1)];
    return oneOf(
      () => ({ sql: `coalesce(${a.sql}, ${b.sql})`, isNullable: a.isNullable && b.isNullable }),
      () => derive(`CASE WHEN ${condition(entity, 0).sql} THEN ${a.sql} ELSE ${b.sql} END`, a, b),
      () => derive(`iif(id % 2, ${a.sql}, ${b.sql})`, a, b),
      () => derive(`${pick(["min", "max"])}(${a.sql}, ${b.sql})`, a, b),
      () => ({ sql: pick([`nullif(${a.sql}, ${b.sql})`, `CASE WHEN id > 2 THEN ${a.sql} END`]), isNullable: true }),
    );
  }

  function arithmetic(entity, kind, depth) {
    const a = operand(() => value(entity, kind, depth - 1));
    const template = pick(COMPUTATIONS);
    if (!oneIn(4)) return derive(template.replace("$", a.sql), a);
    const b = operand(() => partner(entity, kind, depth - 1));
    return derive(`(${a.sql} ${pick(["+", "-", "|"])} ${b.sql})`, a, b);
  }

  function subquery(kind, depth) {
    const entity = pick(entities);
    const aggregate = pick(isNumeric(kind) ? ["min", "max", "sum", "avg"] : ["min", "max"]);
    const make = () => value(entity, kind, depth - 1);
    const { sql } = aggregate === "sum" || aggregate === "avg" ? operand(make) : make();
    const select = oneIn(2)
      ? `${sql} FROM ${entity.name} WHERE id = ${1 + below(entity.rows.length + 1)}`
      : `${aggregate}(v) FROM (SELECT ${sql} AS v FROM ${entity.name})`;
    return { sql: `(SELECT ${select})`, isNullable: true };
  }

  function editedSettings(entity, depth) {
    const settings = column(entity, KINDS.settings);
    const [path, kind] = pick([
      ["dark", KINDS.boolean],
      ["volume", KINDS.real],
      ["tags", KINDS.tags],
    ]);
    return derive(`json_set(${settings.sql}, '$.${path}', ${partner(entity, kind, depth - 1).sql})`, settings);
  }

  // "What is not checked": text that a function computes may be stored anywhere. So it is made only for strings.
  function computedText(entity) {
    const a = column(entity, pick([KINDS.string, KINDS.status, KINDS.email]));
    return derive(pick([`upper(${a.sql})`, `(${a.sql} || '!')`]), a);
  }

  /** A value over a row of the entity, most often of the wanted kind. */
  function value(entity, wanted, depth) {
    const kind = maybeWrong(wanted);
    if (depth <= 0) return column(entity, kind);
    const chosen = () => choice(entity, kind, depth);
    const makers = [chosen, chosen, () => subquery(kind, depth)];
    if (isNumeric(kind) || isMistake()) makers.push(() => arithmetic(entity, kind, depth));
    if (kind === KINDS.boolean) makers.push(() => condition(entity, depth - 1));
    if (kind === KINDS.settings) makers.push(() => editedSettings(entity, depth));
    if (wanted === KINDS.string) makers.push(() => computedText(entity));
    if (PATHS.has(kind)) {
      const settings = column(entity, KINDS.settings);
      makers.push(() => derive(`(${settings.sql} ${PATHS.get(kind)})`, settings));
    }
    return oneOf(...makers);
  }

  function condition(entity, depth) {
    const kind = pick(ALL_KINDS.filter(({ unit }) => !unit));
    const [a, b] = [value(entity, kind, depth), partner(entity, kind, 0)];
    const operator = pick(isNumeric(kind) ? ["=", "<>", "<", ">=", "IS"] : ["=", "<>", "IS NOT"]);
    return derive(oneIn(5) ? `(${a.sql} IN (${b.sql}))` : `(${a.sql} ${operator} ${b.sql})`, a, b);
  }

  return { value, partner, condition };
}
