import { expect } from "chai";
import { Room } from "ts-room";
import { forEachDriver } from "../support/drivers.js";
import { rejection } from "../support/errors.js";
import { compileProgram } from "../support/program.js";

/** Bodies that add the row `id`, then fail on adding it again. Each reaches the database in its own way. */
const BODIES = {
  own: "for (const each of [id, id]) await this.add(each); if (id < 0) throw new RangeError(`${id}`);",
  throughDatabase: "await this.db.items.add(id); await this.add(id);",
  throughFunction: "await addTo(shared.db!, id); await this.add(id);",
  throughMethodWithBody: "await this.addByDatabase(id); await this.add(id);",
  throughConstructor: "new Adder(id); await this.add(id);",
  throughAwaitedThenable: "await lazy; await this.add(id);",
  throughReturnedThenable: "await this.add(id); return lazy;",
  throughArgument: "await this.add(await addTo(shared.db!, id));",
  throughGetter: "await this.add(eager.id);",
  throughIterator: "for await (const each of rows) await this.add(each);",
};

const source = `import { RoomDatabase } from "ts-room";
  /** @Entity */
  export interface Item { /** @PrimaryKey */ id: number }

  export const shared: { db?: Store } = {};
  const addTo = (db: Store, id: number) => db.items.add(id).then(() => id);
  const eager = { get id() { void addTo(shared.db!, 1); return 1; } };
  class Adder { constructor(id: number) { void addTo(shared.db!, id); } }

  /** @Dao */
  export abstract class ItemDao {
    constructor(private readonly db: Store) {}
    /** @Query("INSERT INTO Item (id) VALUES (:id)") */
    abstract add(id: number): Promise<void>;
    /** @Query("SELECT id FROM Item") */
    abstract ids(): Promise<number[]>;
    /** @Query("SELECT id FROM Item") */
    abstract each(): AsyncIterable<number>;

    addByDatabase(id: number) { return this.db.items.add(id); }
    /** @Transaction */
    async addTwo(id: number): Promise<number[]> { await this.add(id); await this.add(id + 1); return this.ids(); }
    /** @Transaction */
    async addThenStream(id: number): Promise<AsyncIterable<number>> { await this.add(id); return this.each(); }
    ${Object.entries(BODIES)
      .map(
        ([name, body]) => `/** @Transaction */
          async ${name}(id: number, lazy: PromiseLike<void>, rows: AsyncIterable<number>): Promise<void> { ${body} }`,
      )
      .join("\n")}
  }

  /** @Database({ version: 1 }) */
  export abstract class Store extends RoomDatabase<[Item]> { abstract readonly items: ItemDao }`;

let program;

forEachDriver("@Transaction methods", (driver) => {
  let db, items;

  beforeEach(async () => {
    const { Store, shared } = await (program ??= compileProgram(source));
    shared.db = db = await Room.inMemoryDatabaseBuilder(Store).driver(driver).setBusyTimeout(500).build();
    ({ items } = db);
  });
  afterEach(() => db.close());

  for (const name of Object.keys(BODIES)) {
    it(`undo all that the body did: ${name}`, async () => {
      // oxlint-disable-next-line no-thenable
      const lazy = { then: (...reactions) => items.add(1).then(...reactions) };
      const rows = (async function* () {
        yield await items.add(1).then(() => 1);
      })();
      await rejection(items[name](1, lazy, rows), "CONSTRAINT");
      expect(await items.ids()).to.deep.equal([]);
    });
  }

  it("nest in another transaction, and keep outsiders waiting", async () => {
    const outer = db.withTransaction(async () => {
      await items.add(2);
      await rejection(items.addTwo(1), "CONSTRAINT");
      return items.addTwo(5);
    });
    expect(await Promise.all([outer, items.addTwo(8), items.add(1)])).to.deep.equal([
      [2, 5, 6],
      [2, 5, 6, 8, 9],
      undefined,
    ]);
  });

  it("call a method that the application has wrapped", async () => {
    const add = items.add.bind(items);
    items.add = (id) => add(id * 10);
    expect(await items.addTwo(1)).to.deep.equal([10, 20]);
  });

  it("can return a stream, which is read after the commit", async () => {
    const seen = [];
    for await (const id of await items.addThenStream(1)) seen.push(id);
    expect(seen).to.deep.equal([1]);
  });
});
