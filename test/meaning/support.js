// One database with every kind of meaning, and a way to compile many methods against it at once.

import { join } from "node:path";
import ts from "typescript";
import { Room } from "ts-room";
import { compile } from "../../dist/transformer/compile.js";
import { compileProgram, createProject } from "../support/program.js";

export const DECLARATIONS = `
import { RoomDatabase, type Row, type SqlValue, type Table, type TypeConverter } from "ts-room";

export enum Priority { Low, Medium, High }
export enum Risk { None, Low, High }
export enum Access { Read = 1, Write = 2, Admin = 4 }
type Status = "open" | "done";
type UserId = number & { readonly brand: "user" };
type PostId = number & { readonly brand: "post" };
export class Money { constructor(readonly cents: number) {} }
interface Prefs { dark: boolean; size: number; theme: "light" | "sepia"; nick?: string; tags: string[]; box: { x: number; y: number | null } }

/** @Entity({ tableName: "t" }) */
interface Task {
  /** @PrimaryKey */
  id: number;
  title: string;
  note: string | null;
  due: Date;
  seen: Readonly<Date> | null;
  /** @ColumnInfo({ storeAs: "seconds" }) */
  sent: Date;
  /** @ColumnInfo({ storeAs: "text" }) */
  made: Date;
  status: Status;
  priority: Priority;
  risk: Risk;
  /** @ColumnInfo({ storeAs: "name" }) */
  level: Priority;
  /** @ColumnInfo({ storeAs: "flags" }) */
  access: Access;
  flag: boolean;
  big: bigint;
  price: number;
  /** @ColumnInfo({ type: "INTEGER" }) */
  stock: number;
  cost: Money;
  userId: UserId;
  postId: PostId;
  parentId: number | null;
  /** @Json */
  prefs: Prefs;
  data: Uint8Array | null;
}

/** @Entity({ tableName: "ban" }) */
interface Ban {
  /** @PrimaryKey */
  taskId: number;
  reason: string;
  /** @ColumnInfo({ collate: "NOCASE" }) */
  state: Status;
}

/** @Entity({ tableName: "trash" }) */
interface Trash extends Ban {
  why: string;
}
`;

const database = (entities) => `
/** @Database({ version: 1 }) */
export abstract class App extends RoomDatabase<[Task, Ban, Trash${entities}]> {
  /** @TypeConverter */
  static readonly money: TypeConverter<Money, number> = { toColumn: (m) => m.cents, fromColumn: (c) => new Money(c) };
  abstract readonly dao: Dao;
  abstract readonly tasks: Table<Task>;
  abstract readonly bans: Table<Ban>;
}`;

const defaultSignature = (sql) => (/^(SELECT|WITH)/.test(sql) ? "(): Promise<Row[]>" : "(): Promise<void>");

/** Each method is `{ sql, signature }`, stands on a line of its own, and is called `m0`, `m1` and so on. */
function sourceOf(methods, declarations, entities = "") {
  const lines = methods.map(
    ({ sql, signature = defaultSignature(sql) }, index) =>
      `/** @Query(${JSON.stringify(sql)}) */ m${index}${signature};`,
  );
  return `/** @Dao */ interface Dao {\n${lines.join("\n")}\n}\n${DECLARATIONS}${declarations}${database(entities)}`;
}

/** For each method, its diagnostics with their `token`, and with `fixed`: the method after the quick fix. */
export function diagnoseMethods(methods, declarations = "", entities = "") {
  const source = sourceOf(methods, declarations, entities);
  const folder = createProject(source);
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(join(folder, "tsconfig.json"), {}, ts.sys);
  const { diagnostics } = compile({ api: ts, program: ts.createProgram(fileNames, options), options: {} });
  const found = methods.map(() => []);
  for (const diagnostic of diagnostics) {
    const { location, replacement, retype } = diagnostic;
    const index = source.slice(0, location.start).split("\n").length - 2;
    if (!found[index]) throw new Error(`A diagnostic outside the methods: ${diagnostic.message}`);
    const edit = replacement === undefined ? retype : { location, type: JSON.stringify(replacement).slice(1, -1) };
    const edited = edit && source.slice(0, edit.location.start) + edit.type + source.slice(edit.location.end);
    const [, sql, signature] = /@Query\((".*")\) \*\/ m\d+(.*);/.exec(edited?.split("\n")[index + 1] ?? "") ?? [];
    const fixed = sql && { sql: JSON.parse(sql), signature };
    found[index].push({ ...diagnostic, token: source.slice(location.start, location.end), fixed });
  }
  return found;
}

/** Compiles methods that must be clean under `strict`. */
export function compileMethods(methods, declarations = "") {
  return compileProgram(sourceOf(methods, declarations), { plugin: { strict: true } });
}

export const PAST = new Date("2020-05-01T09:30:00Z");
export const FUTURE = new Date("2090-05-01T09:30:00Z");
export const PREFS = { dark: false, size: 12, theme: "light", tags: ["a"], box: { x: 1, y: null } };

/** Task 1 lies in the past in each of its times, and task 2 in the future. */
export async function openTasks({ App, Money }, driver) {
  const db = await Room.inMemoryDatabaseBuilder(App).driver(driver).build();
  const task = (id, time, more) => ({
    id,
    title: `t${id}`,
    note: null,
    due: time,
    seen: null,
    sent: time,
    made: time,
    risk: 0,
    access: 3,
    price: 5,
    stock: 5,
    big: 2n ** 60n + BigInt(id),
    cost: new Money(250),
    userId: id,
    postId: 7,
    prefs: PREFS,
    parentId: null,
    data: null,
    ...more,
  });
  await db.tasks.save(task(1, PAST, { status: "open", priority: 0, level: 0, flag: false }));
  await db.tasks.save(task(2, FUTURE, { status: "done", priority: 2, level: 2, flag: true, parentId: 1, note: "n" }));
  return db;
}
