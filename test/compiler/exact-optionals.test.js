import { expect } from "chai";
import { Room } from "ts-room";
import { compileProgram } from "../support/program.js";

const PROGRAM = `import { RoomDatabase, type Table } from "ts-room";
  /** @Entity */
  interface User {
    /** @PrimaryKey */
    id: number;
    theme?: string;
    loose?: string | undefined;
    nullable?: string | null;
    /** @Embedded */
    home?: { city: string; street?: string };
  }
  /** @Entity */
  class Pet {
    /** @PrimaryKey */
    id = 0;
    owner = 0;
    name?: string = "Rex";
  }
  interface Owner {
    id: number;
    /** @Relation({ parentColumn: "id", entityColumn: "owner" }) */
    pet?: Pet;
  }
  /** @Dao */
  interface Queries {
    /** @Query("SELECT * FROM User ORDER BY id") */
    users(): Promise<User[]>;
    /** @Query("SELECT id FROM User ORDER BY id") */
    owners(): Promise<Owner[]>;
  }
  /** @Database({ version: 1 }) */
  export abstract class Db extends RoomDatabase<[User, Pet]> {
    abstract readonly users: Table<User>;
    abstract readonly pets: Table<Pet>;
    abstract readonly queries: Queries;
  }`;

async function open(exactOptionalPropertyTypes) {
  const { Db } = await compileProgram(PROGRAM, {
    compilerOptions: { exactOptionalPropertyTypes },
    plugin: { strict: true },
  });
  const db = await Room.inMemoryDatabaseBuilder(Db).build();
  await db.exec(
    "INSERT INTO User (id, theme, city) VALUES (1, NULL, NULL), (2, 'dark', 'Oslo'); INSERT INTO Pet VALUES (1, 2, NULL)",
  );
  return db;
}

describe("NULL in an optional property", () => {
  let db;
  before(async () => (db = await open(true)));
  after(() => db?.close());

  it("is absent under exactOptionalPropertyTypes, unless the type has undefined or null", async () => {
    const expected = [
      { id: 1, loose: undefined, nullable: null },
      { id: 2, theme: "dark", loose: undefined, nullable: null, home: { city: "Oslo" } },
    ];
    expect(await db.queries.users()).to.deep.equal(expected);
    expect(await db.users.all()).to.deep.equal(expected);
  });

  it("is absent from selected properties", async () => {
    expect(await db.users.select("id", "theme").all()).to.deep.equal([{ id: 1 }, { id: 2, theme: "dark" }]);
    expect(await db.users.select("id", "home").first()).to.deep.equal({ id: 1 });
  });

  it("is absent from an instance, and so is a missing related row", async () => {
    const [without, owner] = await db.queries.owners();
    expect(without).to.deep.equal({ id: 1 });
    expect({ ...owner.pet }).to.deep.equal({ id: 1, owner: 2 });
  });

  it("is present as undefined without that option", async () => {
    const loose = await open(false);
    expect(await loose.users.find(1)).to.deep.equal({
      id: 1,
      theme: undefined,
      loose: undefined,
      nullable: null,
      home: undefined,
    });
    await loose.close();
  });
});
