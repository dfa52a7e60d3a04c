import Database from "better-sqlite3";
import { expect } from "chai";
import { Room } from "ts-room";
import { SPELLINGS } from "../../dist/runtime/schema/time-spellings.js";
import { convertTimeSql, readableTimeSql } from "../../dist/runtime/schema/time-sql.js";
import { spellTime } from "../../dist/runtime/values/spell-time.js";
import { compileProgram, diagnose } from "../support/program.js";

const WHOLE = new Date("2024-05-01T09:30:00Z");
const FRACTION = new Date("2024-05-01T09:30:00.120Z");

const STRICT = { plugin: { strict: true } };

/** For each column: its `storeAs`, and how it spells the two times above. */
const FORMS = {
  iso: ["iso", "2024-05-01T09:30:00.000Z", "2024-05-01T09:30:00.120Z"],
  day: ["date", "2024-05-01", "2024-05-01"],
  text: ["text", "2024-05-01 09:30:00", "2024-05-01 09:30:00.120"],
  sequelize: ["YYYY-MM-DD HH:MM:SS.SSS +00:00", "2024-05-01 09:30:00.000 +00:00", "2024-05-01 09:30:00.120 +00:00"],
  typeorm: ["YYYY-MM-DD HH:mm:ss.SSS", "2024-05-01 09:30:00.000", "2024-05-01 09:30:00.120"],
  django: ["YYYY-MM-DD HH:MM:SS[.SSSSSS]", "2024-05-01 09:30:00", "2024-05-01 09:30:00.120000"],
  micros: ["YYYY-MM-DD HH:MM:SS.SSSSSS", "2024-05-01 09:30:00.000000", "2024-05-01 09:30:00.120000"],
  ef: ["YYYY-MM-DD HH:MM:SS[.FFFFFFF]+00:00", "2024-05-01 09:30:00+00:00", "2024-05-01 09:30:00.12+00:00"],
};
const NAMES = Object.keys(FORMS);
const rowAt = (id, time) => ({ id, ...Object.fromEntries(NAMES.map((name) => [name, time])) });

const program = (methods) => `import { RoomDatabase, type Table } from "ts-room";
/** @Entity */
export interface T {
  /** @PrimaryKey */
  id: number;
  ${NAMES.map((name) => `/** @ColumnInfo({ storeAs: "${FORMS[name][0]}" }) */\n${name}: Date;`).join("\n")}
}
/** @Dao */
export interface Queries {
${methods.map(([sql, signature], at) => `/** @Query(${JSON.stringify(sql)}) */\n${signature ?? `m${at}(): Promise<void>`};`).join("\n")}
}
/** @Database({ version: 1 }) */
export abstract class Db extends RoomDatabase<[T]> {
  abstract readonly t: Table<T>;
  abstract readonly dao: Queries;
}`;

describe("spellings of time", () => {
  let db;
  let Db;
  before(async () => {
    const methods = [
      ...NAMES.map((name) => [`SELECT id FROM T WHERE ${name} = :at`, `${name}(at: Date): Promise<number[]>`]),
      ["SELECT id FROM T WHERE date(sequelize) = :at AND day < iso", "on(at: Date): Promise<number[]>"],
      ["SELECT max(django) FROM T", "latest(): Promise<Date | null>"],
      ["SELECT strftime('%Y-%m-%dT%H:%M', iso) FROM T WHERE id = 1", "minute(): Promise<Date | null>"],
      ["SELECT json_group_array(sequelize) FROM T", "asJson(): Promise<Date[]>"],
    ];
    ({ Db } = await compileProgram(program(methods), STRICT));
  });
  beforeEach(async () => {
    db = await Room.inMemoryDatabaseBuilder(Db).build();
    await db.t.save(rowAt(1, WHOLE));
    await db.t.save(rowAt(2, FRACTION));
  });
  afterEach(() => db.close());

  it("writes, finds and reads each", async () => {
    const stored = await db.query("SELECT * FROM T");
    for (const name of NAMES) {
      expect(stored.map((row) => row[name])).to.deep.equal(FORMS[name].slice(1));
      expect(await db.dao[name](WHOLE), name).to.deep.equal(name === "day" ? [1, 2] : [1]);
      expect(await db.t.where({ [name]: FRACTION }).count(), name).to.equal(name === "day" ? 2 : 1);
    }
    expect(await db.t.find(2)).to.deep.equal({ ...rowAt(2, FRACTION), day: new Date("2024-05-01") });
    expect(await db.dao.on(WHOLE)).to.deep.equal([1, 2]);
    expect(await db.dao.asJson()).to.deep.equal([WHOLE, FRACTION]);
  });

  it("keeps the microseconds and the offset of a Date that is saved unchanged", async () => {
    await db.exec(
      "UPDATE T SET django = '2024-05-01 23:59:59.999999', sequelize = '2024-05-01 11:30:00.000 +02:00' WHERE id = 2",
    );
    const stored = await db.query("SELECT * FROM T");
    const row = await db.t.find(2);
    expect([row.django, row.sequelize]).to.deep.equal([new Date("2024-05-01T23:59:59.999Z"), WHOLE]);
    await db.t.save(row);
    expect(await db.query("SELECT * FROM T")).to.deep.equal(stored);
    expect(await db.dao.django(await db.dao.latest())).to.deep.equal([2]);

    row.django.setUTCMilliseconds(5);
    await db.t.save({ ...row, iso: await db.dao.minute() });
    expect(await db.query("SELECT django, iso FROM T WHERE id = 2")).to.deep.equal([
      { django: "2024-05-01 23:59:59.005000", iso: "2024-05-01T09:30:00.000Z" },
    ]);
  });

  it("reports times of two spellings, with SQL that is accepted", () => {
    const cases = [
      ["DELETE FROM T WHERE iso < datetime('now')", "WRONG_TIME_UNIT"],
      ["DELETE FROM T WHERE iso = '2024-05-01T09:30:00Z'", "WRONG_TIME_UNIT"],
      ["DELETE FROM T WHERE sequelize = typeorm", "WRONG_TIME_UNIT"],
      ["DELETE FROM T WHERE text < iso", "WRONG_TIME_UNIT"],
      ["DELETE FROM T WHERE django = ef", "WRONG_TIME_UNIT"],
      ["DELETE FROM T WHERE sequelize < datetime('now')", "DOUBTFUL_TIME"],
      ["UPDATE T SET iso = CURRENT_TIMESTAMP", "WRONG_TIME_UNIT"],
      ["UPDATE T SET day = CURRENT_TIMESTAMP", "WRONG_TIME_UNIT"],
      ["UPDATE T SET ef = unixepoch()", "WRONG_TIME_UNIT"],
      ["UPDATE T SET typeorm = CURRENT_TIMESTAMP", "DOUBTFUL_TIME"],
    ];
    const errors = diagnose(program(cases.map(([sql]) => [sql])), STRICT);
    expect(errors.map(({ name }) => name)).to.deep.equal(cases.map(([, name]) => name));
    const fixed = errors.map(({ token, message }, at) => {
      const fix = /Write (.*)\.( \[\w+\])?$/s.exec(message)[1];
      return [cases[at][0].replace(token, () => fix)];
    });
    const right = ["UPDATE T SET django = CURRENT_TIMESTAMP, day = CURRENT_DATE WHERE sequelize > '2024-05-01'"];
    expect(diagnose(program([...fixed, right]), STRICT).map(({ message }) => message)).to.deep.equal([]);
  });

  it("converts between all units in SQL, and sorts each as its times do", () => {
    const sqlite = new Database();
    const units = ["milliseconds", "seconds", "day", ...SPELLINGS.keys()];
    const stored = (iso, unit) => {
      if (unit === "milliseconds") return BigInt(Date.parse(iso));
      return unit === "seconds" ? BigInt(Math.floor(Date.parse(iso) / 1000)) : spellTime(iso, SPELLINGS.get(unit));
    };
    const times = [
      "1969-12-31T23:59:59.500Z",
      "2024-05-01T00:00:00.000Z",
      "2024-05-01T00:00:00.120Z",
      "2024-05-01T00:00:00.123Z",
    ];
    const evaluate = (sql, value) => sqlite.prepare(`SELECT ${sql}`).pluck().safeIntegers().get({ value });
    for (const to of units) {
      for (const from of units) {
        const keepsFraction = from === "milliseconds" || SPELLINGS.get(from)?.digits > 0;
        for (const iso of keepsFraction ? times : [times[1]])
          expect(evaluate(convertTimeSql(":value", from, to), stored(iso, from)), `${from} to ${to}`).to.equal(
            stored(iso, to),
          );
      }
      const values = times.map((iso) => stored(iso, to));
      expect(
        values.every((value, at) => at === 0 || values[at - 1] <= value),
        to,
      ).to.equal(true);
      const readable = [values[0], "now", null].map((value) => evaluate(readableTimeSql(":value", to), value));
      expect(readable).to.deep.equal([1n, 0n, 0n]);
    }
    const fine = convertTimeSql(":value", FORMS.django[0], FORMS.ef[0]);
    expect(evaluate(fine, "2024-05-01 23:59:59.999990")).to.equal("2024-05-01 23:59:59.99999+00:00");
    sqlite.close();
  });
});
