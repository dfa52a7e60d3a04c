import { expect } from "chai";
import { Room, sql } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { compileProgram } from "../support/program.js";
import { range } from "./support.js";

const PROGRAM = `
import { RoomDatabase, type Live, type Sql, type Table } from "ts-room";

/** @Entity({ tableName: "person" }) */
interface Person {
  /** @PrimaryKey */
  id: number;
  /** @ColumnInfo({ name: "first_name" }) */
  firstName: string;
  /** @ColumnInfo({ name: "nick_name" }) */
  nickName?: string;
  team: number;
}

/** @Entity({ tableName: "event" }) */
interface Event {
  /** @PrimaryKey */
  name: string;
  /** @ColumnInfo({ storeAs: "text" }) */
  at: Date;
  big: bigint;
  done: boolean;
  /** @Json */
  place: [number, number];
}

interface WithMates extends Pick<Person, "firstName"> {
  /** @Relation({ parentColumn: "first_name", entityColumn: "first_name" }) */
  namesakes: [Pick<Person, "id">, Pick<Person, "id">];
}

enum Direction { Up = "asc", Down = "desc nulls last" }

/** @Dao */
interface Parameters {
  /** @Query("SELECT id FROM person WHERE id = :id OR first_name = :name") */
  flat({ id, name }: { id: number; name: string }): Promise<number[]>;
  /** @Query("SELECT id FROM person WHERE id BETWEEN :from AND :to AND team IN (:teams) AND id <> :rest.not LIMIT :most") */
  nested(
    { range: [from, to], filter: { teams }, ...rest }: { range: number[]; filter: { teams: number[] }; not: number },
    most: number,
  ): Promise<number[]>;
  /** @Query("SELECT id FROM person WHERE id = :key") */
  renamed({ id: key }: { id: number }): Promise<(typeof key)[]>;
  /** @Query("SELECT id FROM person WHERE id = :argument1.id") */
  byPosition({ id }: { id: number }): Promise<number[]>;

  /** @Query("SELECT id FROM person WHERE id IN (-1, :ids, :x, '4', :more) AND team > :least ORDER BY id") */
  mixed(ids: number[], x: number, more: Set<number>, least: number): Promise<number[]>;
  /** @Query("SELECT id FROM person WHERE id NOT IN (:ids, :more) ORDER BY id") */
  except(ids: number[], more: number[]): Promise<number[]>;
  /** @Query("SELECT name FROM event WHERE at IN (:days, :day) ORDER BY name") */
  onDays(days: Date[], day: Date): Promise<string[]>;

  /** @Query("SELECT id FROM person ORDER BY id:direction LIMIT :most") */
  ordered(direction: "ASC" | "DESC", most: number): Promise<number[]>;
  /** @Query("SELECT id FROM person ORDER BY :sort :direction, id :direction") */
  sorted(sort: "team" | "first_name", direction: Direction): Promise<number[]>;
  /** @Query("SELECT row_number() OVER (ORDER BY id :direction) FROM person ORDER BY id") */
  ranks(direction: "ASC" | "DESC"): Promise<number[]>;
  /** @Query("SELECT group_concat(id, '' ORDER BY id :direction) FROM person") */
  joined(direction: "ASC" | "DESC"): Promise<string | null>;

  /** @Query("SELECT p.id FROM json_each(:ids) j JOIN person p ON p.id = j.value ORDER BY j.key") */
  inOrder(ids: readonly number[]): Promise<number[]>;
  /** @Query("SELECT name FROM event WHERE at IN (SELECT value FROM json_each(:days)) OR big IN (SELECT value FROM json_each(:bigs)) ORDER BY name") */
  eachOf(days: Set<Date>, bigs: bigint[]): Promise<string[]>;
  /** @Query("WITH day AS (SELECT value FROM json_each(:days)) SELECT name FROM event JOIN day ON day.value = at") */
  throughCte(days: Date[]): Promise<string[]>;
  /** @Query("SELECT key FROM json_each(:days) WHERE EXISTS (SELECT 1 FROM event WHERE at = value)") */
  knownDays(days: Date[]): Promise<number[]>;
  /** @Query("INSERT INTO event SELECT 'day' || key, value, 0, 0, '[0,0]' FROM json_each(:days)") */
  addDays(days: Date[]): Promise<void>;
  /** @Query("SELECT value FROM json_each(:values)") */
  numbers(values: number[]): Promise<number[]>;
  /** @Query("SELECT value ->> 'name' FROM json_each(:rows)") */
  objects(rows: { name: string }[]): Promise<(string | null)[]>;
  /** @Query("SELECT value FROM json_each(:text)") */
  text(text: string): Promise<number[]>;

  /** @Query("SELECT id FROM person WHERE first_name LIKE '%' || :q || '%' AND first_name <> 'urn:q'") */
  search(q: string): Promise<number[]>;
}

/** @Dao */
interface Results {
  /** @Query("SELECT id, first_name AS firstName, upper(nick_name) AS nickName, team FROM person WHERE id = 1") */
  aliased(): Promise<Person>;
  /** @Query("SELECT first_name AS firstName FROM person WHERE id = :id") */
  withMates(id: number): Promise<WithMates>;

  /** @Query("SELECT team FROM person ORDER BY team DESC") */
  teams(): Promise<ReadonlySet<number>>;
  /** @Query("SELECT at FROM event, person") */
  days(): Promise<Set<Date>>;
  /** @Query("SELECT team FROM person") */
  liveTeams(): Live<Set<number>>;
  /** @Query("SELECT first_name, team FROM person ORDER BY id") */
  teamsByName(): Promise<Map<string, Set<number>>>;
  /** @Query("SELECT team, id FROM person WHERE id < :below ORDER BY id") */
  pairsByTeam(below: number): Promise<Map<number, [number, number]>>;

  /** @Query("SELECT name, at, done, place FROM event ORDER BY name LIMIT 1") */
  rows(): Promise<[string, Date, boolean, [number, number]][]>;
  /** @Query("SELECT first_name, id, team FROM person WHERE id = 1") */
  stream(): AsyncIterable<readonly [string, ...number[]]>;
  /** @Query("SELECT id, team FROM person WHERE id = :id") */
  row(id: number): Promise<[number, number] | null>;
  /** @Query("SELECT id FROM person ORDER BY id LIMIT :most") */
  two(most: number): Promise<[number, number]>;
  /** @Query("SELECT id FROM person ORDER BY id LIMIT :most") */
  twoOrNone(most: number): Promise<[number, number] | null>;
  /** @Query("SELECT id FROM person ORDER BY id LIMIT :most") */
  oneOrTwo(most: number): Promise<[number, number?]>;
  /** @Query("SELECT id, team FROM person ORDER BY id LIMIT :most") */
  some(most: number): Promise<[Pick<Person, "id" | "team">, ...Pick<Person, "id" | "team">[]]>;
  /** @Query("SELECT id FROM person ORDER BY id LIMIT 2") */
  misplaced(): Promise<[number, string]>;
  /** @Query("SELECT place FROM event WHERE name = 'a'") */
  place(): Promise<[number, number]>;
  /** @Query("SELECT place FROM event ORDER BY name") */
  places(): Promise<[number, number][]>;
  /** @RawQuery */
  rawRows(query: Sql): Promise<[string, number][]>;
  /** @RawQuery */
  rawSet(query: Sql): Promise<Set<number>>;
}

/** @Dao */
abstract class Writes {
  /** @Query("DELETE FROM person WHERE id = :id") */
  abstract remove(id: number): Promise<boolean>;
  /** @Query("INSERT OR IGNORE INTO person (id, first_name, team) VALUES (:id, '', 0)") */
  abstract add(id: number): Promise<boolean>;
  /** @Update */
  abstract update(person: Person): Promise<boolean>;
  /** @Delete */
  abstract delete(people: Person[]): Promise<boolean>;
  /** @Insert({ onConflict: "IGNORE" }) */
  abstract insert(people: Person | Person[]): Promise<boolean>;
  /** @Insert({ onConflict: "IGNORE" }) */
  abstract insertEach(...events: Event[]): Promise<boolean[]>;
  /** @Upsert */
  abstract upsert(person: Person): Promise<boolean>;

  /** @Transaction */
  async removeAndFail(id: number): Promise<void> {
    const { remove } = this;
    await remove(id);
    throw new Error("undone");
  }

  removeFirst(): Promise<boolean> {
    return this.remove(1);
  }
}

/** @Database({ version: 1 }) */
export abstract class Db extends RoomDatabase<[Person, Event]> {
  abstract readonly parameters: Parameters;
  abstract results(): Results;
  abstract readonly writes: Writes;
  abstract readonly people: Table<Person>;
  abstract readonly events: Table<Event>;
}
`;

const person = (id, firstName = "", team = 0) => ({ id, firstName, team });
const [MAY, JUNE] = [new Date("2025-05-01T10:00:00Z"), new Date("2025-06-01T10:00:00Z")];
const BIG = 2n ** 62n + 1n;
const event = (name, at, big) => ({ name, at, big, done: true, place: [1, 2] });
const far = range(40_000).map((index) => index + 100);

let compiled;

forEachDriver("signatures", (driver) => {
  let program, db, parameters, results, writes;
  before(async () => {
    program = await (compiled ??= compileProgram(PROGRAM, { plugin: { strict: true, warningsAsErrors: true } }));
  });
  beforeEach(async () => {
    db = await Room.inMemoryDatabaseBuilder(program.Db).driver(driver).build();
    ({ parameters, writes } = db);
    results = db.results();
    const ada = { ...person(1, "Ada", 7), nickName: "a" };
    await writes.insert([ada, person(2, "Bo", 7), person(3, "Ada", 5), person(4, "Ada", 7)]);
    await writes.insertEach(event("a", MAY, BIG), event("b", JUNE, BIG - 1n));
  });
  afterEach(() => db.close());

  it("binds the parts of destructured parameters", async () => {
    expect(await parameters.flat({ id: 1, name: "Bo" })).to.deep.equal([1, 2]);
    expect(await parameters.nested({ range: [2, 4], filter: { teams: [7] }, not: 2 }, 9)).to.deep.equal([4]);
    expect(await parameters.renamed({ id: 3 })).to.deep.equal([3]);
    expect(await parameters.byPosition({ id: 3 })).to.deep.equal([3]);
    expect((await rejection(parameters.flat(), "BAD_VALUE")).message).to.include(": id must be a number");
  });

  it("mixes lists of any length with values and literals", async () => {
    expect(await parameters.mixed([], 2, new Set(), 0)).to.deep.equal([2, 4]);
    expect(await parameters.mixed([1], 2, new Set([3]), 5)).to.deep.equal([1, 2, 4]);
    expect(await parameters.mixed([...far, 1], 9, new Set([3]), 0)).to.deep.equal([1, 3, 4]);
    expect(await parameters.except([], [])).to.deep.equal([1, 2, 3, 4]);
    expect(await parameters.except(far, [2])).to.deep.equal([1, 3, 4]);
    expect(await parameters.onDays([MAY], JUNE)).to.deep.equal(["a", "b"]);
  });

  it("takes a direction after a column or a sort term, and in windows and aggregates", async () => {
    expect(await parameters.ordered("DESC", 2)).to.deep.equal([4, 3]);
    expect(await parameters.sorted("team", "asc")).to.deep.equal([3, 1, 2, 4]);
    expect(await parameters.sorted("first_name", "desc nulls last")).to.deep.equal([2, 4, 3, 1]);
    expect(await parameters.ranks("DESC")).to.deep.equal([4, 3, 2, 1]);
    expect(await parameters.joined("DESC")).to.equal("4321");
    await rejection(parameters.ordered("DESC, team", 2), "BAD_VALUE");
  });

  it("gives json_each the items in the form of the column that they meet", async () => {
    expect(await parameters.inOrder([3, 1, 3])).to.deep.equal([3, 1, 3]);
    expect(await parameters.inOrder([])).to.deep.equal([]);
    expect(await parameters.eachOf(new Set([JUNE]), [])).to.deep.equal(["b"]);
    expect(await parameters.eachOf(new Set(), [BIG])).to.deep.equal(["a"]);
    expect(await parameters.throughCte([MAY])).to.deep.equal(["a"]);
    expect(await parameters.knownDays([new Date(0), MAY])).to.deep.equal([1]);
    await parameters.addDays([JUNE]);
    expect(await parameters.onDays([], JUNE)).to.deep.equal(["b", "day0"]);
    const numbers = [0.1, -3, 2 ** 62, -Infinity];
    expect(await parameters.numbers(numbers)).to.deep.equal(numbers);
    expect(await parameters.objects([{ name: '"' }])).to.deep.equal(['"']);
    expect(await parameters.text("[1, 2]")).to.deep.equal([1, 2]);
    await rejection(parameters.inOrder(["1"]), "BAD_VALUE");
  });

  it("finds text by a parameter that is joined to its pattern", async () => {
    expect(await parameters.search("o")).to.deep.equal([2]);
  });

  it("fills a property from a column that is aliased to its name", async () => {
    expect(await results.aliased()).to.deep.equal({ id: 1, firstName: "Ada", nickName: "A", team: 7 });
    await writes.remove(4);
    expect(await results.withMates(1)).to.deep.equal({ firstName: "Ada", namesakes: [{ id: 1 }, { id: 3 }] });
  });

  it("collects sets, in which equal stored values are one item", async () => {
    expect([...(await results.teams())]).to.deep.equal([7, 5]);
    expect(await results.days()).to.deep.equal(new Set([MAY, JUNE]));
    expect(await results.teamsByName()).to.deep.equal(
      new Map([
        ["Ada", new Set([7, 5])],
        ["Bo", new Set([7])],
      ]),
    );
    expect(await results.rawSet(sql`SELECT team FROM person`)).to.deep.equal(new Set([5, 7]));
    for await (const teams of results.liveTeams()) return void expect(teams).to.deep.equal(new Set([5, 7]));
  });

  it("reads rows as tuples", async () => {
    expect(await results.rows()).to.deep.equal([["a", MAY, true, [1, 2]]]);
    expect([await results.row(3), await results.row(9)]).to.deep.equal([[3, 5], null]);
    const streamed = [];
    for await (const row of results.stream()) streamed.push(row);
    expect(streamed).to.deep.equal([["Ada", 1, 7]]);
    expect(await results.rawRows(sql`SELECT 'x', 1`)).to.deep.equal([["x", 1]]);
    await rejection(results.rawRows(sql`SELECT 'x'`), "BAD_VALUE");
  });

  it("holds a tuple of rows to its length and its items", async () => {
    expect(await results.two(2)).to.deep.equal([1, 2]);
    expect(await results.twoOrNone(0)).to.equal(null);
    expect([await results.oneOrTwo(1), await results.oneOrTwo(2)]).to.deep.equal([[1], [1, 2]]);
    expect(await results.some(3)).to.have.length(3);
    expect(await results.pairsByTeam(3)).to.deep.equal(new Map([[7, [1, 2]]]));
    const error = await rejection(results.two(0), "BAD_VALUE");
    expect(error.message).to.include("Results.two: the result has 0 rows, but its tuple type takes 2.");
    for (const [method, argument] of [
      ["two", 3],
      ["twoOrNone", 1],
      ["oneOrTwo", 0],
      ["oneOrTwo", 3],
      ["some", 0],
      ["misplaced"],
      ["pairsByTeam", 4],
      ["withMates", 2],
    ])
      await rejection(results[method](argument), "BAD_VALUE");
  });

  it("reads a tuple that one column holds as JSON", async () => {
    expect(await results.place()).to.deep.equal([1, 2]);
    expect(await results.places()).to.deep.equal([
      [1, 2],
      [1, 2],
    ]);
  });

  it("tells whether a write changed a row", async () => {
    expect([await writes.remove(4), await writes.remove(4)]).to.deep.equal([true, false]);
    expect([await writes.add(4), await writes.add(4)]).to.deep.equal([true, false]);
    expect([await writes.update(person(4)), await writes.update(person(9))]).to.deep.equal([true, false]);
    expect([await writes.delete([person(9), person(4)]), await writes.delete([])]).to.deep.equal([true, false]);
    expect([await writes.insert(person(0)), await writes.insert(person(0))]).to.deep.equal([true, false]);
    expect(await writes.insert([person(1), person(2)])).to.equal(false);
    expect(await writes.insert([person(1), person(8)])).to.equal(true);
    expect(await writes.insertEach(event("a", MAY, 0n), event("c", MAY, 0n))).to.deep.equal([false, true]);
    expect(await writes.upsert(person(1))).to.equal(true);
  });

  it("lets methods be taken off their DAO or table", async () => {
    const { flat } = parameters;
    const { removeFirst, removeAndFail } = writes;
    const { find, count } = db.people;
    expect(await flat({ id: 1, name: "" })).to.deep.equal([1]);
    expect(await { teams: results.teams }.teams()).to.have.property("size", 2);
    expect(await removeFirst()).to.equal(true);
    expect(await removeAndFail(2).catch(({ message }) => message)).to.equal("undone");
    expect([(await find(2)).firstName, await count()]).to.deep.equal(["Bo", 3]);
  });

  it("keeps a method that is taken off a tx in its transaction", async () => {
    const failed = db.withTransaction(async ({ writes: { remove }, people: { count } }) => {
      await remove(1);
      throw new Error(`${await count()} left`);
    });
    expect(await failed.catch(({ message }) => message)).to.equal("3 left");
    expect(await db.people.count()).to.equal(4);
  });

  it("calls a method that is replaced on the DAO or on its class", async () => {
    const calls = [];
    const { remove } = writes;
    writes.remove = function (id) {
      calls.push(id);
      return remove.call(this, id);
    };
    await writes.removeFirst();
    await writes.removeAndFail.call(writes, 2).catch(() => {});
    expect(calls).to.deep.equal([1, 2]);

    const prototype = Object.getPrototypeOf(writes);
    const { add } = prototype;
    prototype.add = async () => "replaced";
    expect(await writes.add(9).finally(() => (prototype.add = add))).to.equal("replaced");
  });
});
