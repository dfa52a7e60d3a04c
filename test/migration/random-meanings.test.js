// Columns whose meaning changes at random. Either the change is refused and the file is as it was, or each row reads
// through the new entity as what it meant through the old one.

import { expect } from "chai";
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { Room } from "ts-room";
import { propertyOptions } from "../support/seed.js";
import { newFile } from "./support.js";
import { diagnoseDatabases, loadDatabases, projectOf } from "./two-versions.js";

const stored = (form) => (form ? `/** @ColumnInfo({ storeAs: "${form}" }) */` : "");
const members = fc.oneof(
  fc.subarray(["A", "B", "C", "D"], { minLength: 2 }),
  fc.shuffledSubarray(["A", "B", "C", "D"], { minLength: 2 }),
);
const changing = (arbitrary) => fc.tuple(arbitrary, arbitrary);
const someOf = (items) => fc.subarray(items, { minLength: 1 });

/**
 * A state of the column has its `properties`, and turns what a value means (`sense`) into the property and back. A
 * member that is gone, with a new name at its value, counts as renamed; so no change here both adds and removes.
 */
const nested = (one, other) => one.every((name) => other.includes(name));
const memberChanges = changing(members).filter(([old, next]) => nested(old, next) || nested(next, old));
const ofMembers = (state) =>
  memberChanges.chain((lists) => fc.record({ states: fc.constant(lists.map(state)), senses: someOf(lists[0]) }));

const enumState = (names, form) => ({
  properties: `enum E { ${names} } --- ${stored(form)} x: E | null;`,
  write: (name) => names.indexOf(name),
  sense: (value) => names[value],
});
const unionState = (names) => ({
  properties: `x: ${names.map((name) => `"${name}"`).join(" | ")} | null;`,
  write: (name) => name,
  sense: (value) => (names.includes(value) ? value : undefined),
});
const flagsState = (names) => ({
  properties: `enum E { ${names.map((name, at) => `${name} = ${1 << at}`)} } --- ${stored("flags")} x: E | null;`,
  write: (name) => 1 << names.indexOf(name),
  sense: (value) => names[Math.log2(value)],
});
const enumInJsonState = (wrap, unwrap, type) => (names) => ({
  properties: `enum E { ${names} } --- /** @Json */ x: ${type} | null;`,
  write: (name) => wrap(names.indexOf(name)),
  sense: (value) => names[unwrap(value)],
});
const timeState = (form) => ({
  properties: `${stored(form)} x: Date | null;`,
  write: (time) => new Date(time),
  sense: (date) => date.getTime(),
});
const SECONDS = { properties: "x: number | null;", write: (time) => time / 1000, sense: (value) => value * 1000 };
const DAY = 86_400_000;
const timeStates = fc.constantFrom(undefined, "seconds", "text", "iso", "date").map(timeState);

const parts = fc.record({
  a: fc.constantFrom("a: string", "a?: string", "a: number"),
  b: fc.constantFrom("", "b: number", "b?: number"),
});
const shapeState = ({ a, b }) => ({
  properties: `/** @Json */ x: { ${a}; ${b} } | null;`,
  sense: (value) => {
    const fits = (part, name) => (value[name] === undefined ? part.includes("?") : part.endsWith(typeof value[name]));
    return fits(a, "a") && (!b || fits(b, "b")) ? JSON.stringify(value) : undefined;
  },
  write: (text) => JSON.parse(text),
});
const shapeChanges = changing(parts).chain((shapes) => {
  const states = shapes.map(shapeState);
  const values = [{}, { a: "s" }, { a: 1 }].flatMap((value) => (shapes[0].b ? [value, { ...value, b: 2 }] : [value]));
  return fc.record({
    states: fc.constant(states),
    senses: someOf(values.flatMap((value) => states[0].sense(value) ?? [])),
  });
});

const changes = fc.oneof(
  ofMembers((names) => enumState(names)),
  ofMembers((names, at) => enumState(names, at === 0 ? undefined : "name")),
  ofMembers((names, at) => enumState(names, at === 0 ? "name" : undefined)),
  ofMembers(unionState),
  ofMembers(flagsState),
  ofMembers(
    enumInJsonState(
      (e) => ({ e }),
      ({ e }) => e,
      "{ e: E }",
    ),
  ),
  ofMembers(
    enumInJsonState(
      (e) => [e],
      ([e]) => e,
      "E[]",
    ),
  ),
  fc.record({
    states: fc.oneof(changing(timeStates), fc.tuple(fc.constant(SECONDS), timeStates)),
    senses: someOf([0, 11_000 * DAY, 20_000 * DAY]),
  }),
  shapeChanges,
);

describe("random changes of meaning", () => {
  // One program holds all the cases, since compiling is what takes time.
  const cases = fc.sample(fc.tuple(changes, fc.constantFrom("same version", "step", "printed fill", "autoUpgrade")), {
    ...propertyOptions(48),
  });
  let olds, news;

  before(async () => {
    const first = projectOf(cases.map(([{ states }]) => ({ properties: states[0].properties })));
    olds = await loadDatabases(first);
    const drafts = cases.map(([{ states }, way]) => ({
      properties: states[1].properties,
      version: way === "same version" ? 1 : 2,
      byHand: way === "autoUpgrade",
    }));
    const diagnosticsOf = diagnoseDatabases(projectOf(drafts, first));
    const finals = drafts.map((draft, at) => {
      const [found] = diagnosticsOf(at);
      const printed = /fill: { t: { x: (".*") } }/.exec(found?.message)?.[1];
      // What becomes of a member that is gone is the user's choice.
      const dropsFlags = draft.properties.includes('"flags"') && /is gone|loses the/.test(found?.message);
      const isComplete = printed !== undefined && !/<[a-z]/i.test(printed) && !dropsFlags;
      if (isComplete && cases[at][1] === "printed fill") return { ...draft, fill: { x: JSON.parse(printed) } };
      // What the compiler refuses is left to the run time, which must be as careful without its help.
      const isFinal = found?.name === "SCHEMA_CHANGED" || found?.name === "STORED_FORM_CHANGED";
      return isFinal ? { ...draft, version: 2, byHand: true } : { ...draft, suppressed: "MOVED_MEMBER" };
    });
    const classes = await loadDatabases(projectOf(finals, first));
    news = finals.map(({ byHand }, at) => ({ database: classes[at], autoUpgrade: byHand }));
  });

  it("are refused, or leave every row meaning the same", async () => {
    const outcomes = new Set();
    for (const [at, [{ states, senses }, way]] of cases.entries()) {
      const story = `${way}: ${states.map(({ properties }) => properties).join(" to ")} holding ${senses}`;
      const sensesIn = async (db, { sense }) =>
        (await db.rows.all()).toSorted((left, right) => left.id - right.id).map(({ x }) => (x === null ? x : sense(x)));
      const file = newFile();
      const old = await Room.databaseBuilder(olds[at], file).build();
      for (const x of [...senses.map(states[0].write), null]) await old.rows.save({ x });
      const meant = await sensesIn(old, states[0]);
      await old.close();
      expect(meant, story).to.deep.equal([...senses, null]);
      const bytes = readFileSync(file);

      const builder = Room.databaseBuilder(news[at].database, file);
      const db = await (news[at].autoUpgrade ? builder.autoUpgrade() : builder).build().catch((error) => {
        expect(error.code, story).to.be.oneOf(["MIGRATION_FAILED", "SCHEMA_MISMATCH", "MISSING_MIGRATION"]);
        expect(readFileSync(file).equals(bytes), story).to.equal(true);
      });
      outcomes.add(db ? "migrated" : "refused");
      if (!db) continue;
      const read = await sensesIn(db, states[1]).catch((error) => error.message);
      await db.close();
      expect(read, story).to.deep.equal(meant);
    }
    expect([...outcomes]).to.have.members(["migrated", "refused"]);
  });
});
