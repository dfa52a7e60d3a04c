import { expect } from "chai";
import { buildProject, createProject, expectNoErrors, runNode } from "../support/program.js";
import { edit, tsRoom } from "./support.js";

const APP = `import { RoomDatabase, type Table } from "ts-room";
export enum Level { Low, High }
/** @Entity */
export interface Note {
  /** @PrimaryKey */
  id: number;
  /** @Json */
  value: Level[] | null;
  /** @Json */
  options: { main: Level; others?: Level[] };
}
/** @Database({ version: 1 }) */
export abstract class App extends RoomDatabase<[Note]> {
  abstract readonly notes: Table<Note>;
}
`;

const MAIN = `import { Room } from "ts-room";
import { App, Level } from "./app.js";
const db = await Room.databaseBuilder(App, "app.db").build();
const rows = [
  { id: 1, value: [Level.High, Level.Low, Level.High], options: { main: Level.High, others: [Level.Low, Level.High] } },
  { id: 2, value: [], options: { main: Level.Low } },
  { id: 3, value: null, options: { main: Level.High, others: [] } },
];
if ((await db.notes.count()) === 0) for (const row of rows) await db.notes.save(row);
const found = JSON.stringify(await db.notes.all());
await db.close();
if (found !== JSON.stringify(rows)) throw new Error(found);`;

describe("ts-room bump on arrays of an enum", () => {
  it("writes the fill that keeps each item's member", async () => {
    const options = { plugin: { schemaLocation: "schemas", strict: true }, compilerOptions: { lib: ["es2022"] } };
    const folder = createProject({ "app.ts": APP, "main.ts": MAIN }, options);
    const start = () => {
      expectNoErrors(buildProject(folder).errors);
      expect(runNode(folder, ["dist/main.js"])).to.deep.equal({ status: 0, output: "" });
    };
    start();
    edit(folder, "app.ts", "Low, High", "Low, Medium, High");
    const { status, stdout, stderr } = await tsRoom(folder, "bump");
    expect(status, stdout + stderr).to.equal(0);
    start();
  });
});
