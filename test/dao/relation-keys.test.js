import { expect } from "chai";
import { Room } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { compileProgram } from "../support/program.js";

const PROGRAM = `
import { RoomDatabase } from "ts-room";

/** @Entity({ tableName: "team" }) */
interface Team {
  /** @PrimaryKey @ColumnInfo({ collate: "NOCASE" }) */
  code: string;
}

/** @Entity({ tableName: "skill" }) */
interface Skill {
  /** @PrimaryKey @ColumnInfo({ collate: "RTRIM" }) */
  name: string;
}

/** @Entity({ tableName: "city" }) */
interface City {
  /** @PrimaryKey */
  label: string;
}

/** @Entity({ tableName: "player" }) */
interface Player {
  /** @PrimaryKey */
  id: number;
  /** @ForeignKey */
  team: Team["code"];
  /** @ForeignKey @ColumnInfo({ collate: "NOCASE" }) */
  city: City["label"];
}

/** @Entity({ tableName: "need", primaryKeys: ["code", "name"] }) */
interface Need {
  /** @ForeignKey */
  code: Team["code"];
  /** @ForeignKey */
  name: Skill["name"];
}

type PlayerId = Pick<Player, "id">;

interface WithSkills extends Team {
  /** @Relation({ parentColumn: "code", entityColumn: "name", junction: { table: "need" } }) */
  skills: Skill[];
}

interface WithPlayers extends Team {
  /** @Relation({ parentColumn: "code", entityColumn: "team", orderBy: "id" }) */
  players: PlayerId[];
}

interface WithTeams extends Skill {
  /** @Relation({ parentColumn: "name", entityColumn: "code", junction: { table: "need" } }) */
  teams: Team[];
}

interface WithResidents extends City {
  /** @Relation({ parentColumn: "label", entityColumn: "city", orderBy: "id" }) */
  residents: PlayerId[];
}

interface WithHome extends Player {
  /** @Relation({ parentColumn: "city", entityColumn: "label" }) */
  home: City | null;
}

interface WithMates extends Pick<Player, "team"> {
  /** @Relation({ parentColumn: "team", entityColumn: "team", orderBy: "id" }) */
  mates: PlayerId[];
  /** @Relation({ parentColumn: "team", entityColumn: "code" }) */
  needs: Need[];
}

/** @Dao */
interface Dao {
  /** @Query("SELECT * FROM team ORDER BY code") */
  withPlayers(): Promise<WithPlayers[]>;
  /** @Query("SELECT * FROM team WHERE code = 'red'") */
  withSkills(): Promise<WithSkills>;
  /** @Query("SELECT * FROM skill") */
  withTeams(): Promise<WithTeams>;
  /** @Query("SELECT * FROM city ORDER BY label") */
  withResidents(): Promise<WithResidents[]>;
  /** @Query("SELECT team FROM player WHERE id = 1") */
  withMates(): Promise<WithMates>;
  /** @Query("SELECT t.*, p.* FROM team t JOIN player p ON t.code = p.team") */
  grouped(): Promise<Map<Team, Player[]>>;
  /** @Query("SELECT * FROM need") */
  byForeignKey(): Promise<Map<Team, Need[]>>;
  /** @Upsert */
  save(team: WithSkills): Promise<void>;
  /** @Update */
  move(player: WithHome): Promise<void>;
}

/** @Database({ version: 1 }) */
export abstract class Db extends RoomDatabase<[Team, Skill, City, Player, Need]> {
  abstract readonly dao: Dao;
}
`;

const ids = (...values) => values.map((id) => ({ id }));

let compiled;

forEachDriver("the keys of relations", (driver) => {
  let db;
  beforeEach(async () => {
    const { Db } = await (compiled ??= compileProgram(PROGRAM, { plugin: { strict: true } }));
    db = await Room.inMemoryDatabaseBuilder(Db).driver(driver).build();
    await db.exec(`
      INSERT INTO team VALUES ('Blue'), ('Red');
      INSERT INTO skill VALUES ('run');
      INSERT INTO city VALUES ('Oslo'), ('oslo');
      INSERT INTO player VALUES (1, 'RED', 'Oslo'), (2, 'blue', 'oslo'), (3, 'Red', 'Oslo');
      INSERT INTO need VALUES ('rED', 'run  ')`);
  });
  afterEach(() => db.close());

  it("finds the children that the foreign key matches, however many parents there are", async () => {
    const expected = [
      { code: "Blue", players: ids(2) },
      { code: "Red", players: ids(1, 3) },
    ];
    expect(await db.dao.withPlayers()).to.deep.equal(expected);
    await db.exec(
      "WITH n (i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 99) INSERT INTO team SELECT 'z' || i FROM n",
    );
    expect((await db.dao.withPlayers()).slice(0, 2)).to.deep.equal(expected);
  });

  it("finds no others, whatever the child's own collation", async () => {
    expect((await db.dao.withResidents()).map(({ residents }) => residents)).to.deep.equal([ids(1, 3), ids(2)]);
  });

  it("matches two columns that refer to one key as that key would", async () => {
    const needs = [{ code: "rED", name: "run  " }];
    expect(await db.dao.withMates()).to.deep.equal({ team: "RED", mates: ids(1, 3), needs });
  });

  it("matches both ends of a junction in that way, also when saving", async () => {
    const red = await db.dao.withSkills();
    expect(red).to.deep.equal({ code: "Red", skills: [{ name: "run" }] });
    expect(await db.dao.withTeams()).to.deep.equal({ name: "run", teams: [{ code: "Red" }] });
    await db.dao.save(red);
    expect(await db.query("SELECT * FROM need")).to.have.length(1);
  });

  it("builds each side of a map from its own table, or from a foreign key to it", async () => {
    expect([...(await db.dao.grouped()).keys()]).to.have.deep.members([{ code: "Red" }, { code: "Blue" }]);
    expect([...(await db.dao.byForeignKey()).keys()]).to.deep.equal([{ code: "rED" }]);
  });

  it("saves the key of a related object over the column that refers to it", async () => {
    const city = async () => (await db.query("SELECT city FROM player WHERE id = 1"))[0].city;
    await db.dao.move({ id: 1, team: "Red", city: "oslo", home: { label: "Oslo" } });
    expect(await city()).to.equal("Oslo");
    await db.dao.move({ id: 1, team: "Red", city: "oslo", home: null });
    expect(await city()).to.equal("oslo");
  });
});
