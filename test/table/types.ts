// Compiled, never run. Each line either compiles, or is marked as one that must not.

import { and, between, contains, gt, like, ne, not, notNull, oneOf, or, Room, sql } from "ts-room";
import type { Filter, Live, New, Selection, Table } from "ts-room";
import { from, type Observable } from "rxjs";

type Brand<T> = T & { readonly brand: "id" };
interface Note {
  id: Brand<number>;
  title: string;
  state: "open" | "done";
  stars: number | null;
  at: Date;
  hint?: string;
  tree: Tree;
  place: { city: string; geo: { lat: number } } | null;
}
type Tree = { children: Tree[]; next?: Tree };
declare const notes: Table<Note>;
declare const countries: Table<{ code: string; name: string }>;
declare const lines: Table<{ id: number; line: bigint; text: string }>;
declare const orders: Table<{ orderNo: number; text: string }, "orderNo">;
declare const pages: Table<{ id: number; slug: string }, never>;
declare const days: Table<{ day: Date; total: number }>;
declare const note: Note;
declare function is<T>(value: T): void;

notes.find(1);
countries.find("no");
lines.find({ id: 1, line: 2n });
orders.find(1);
pages.find("home");
days.find(new Date());
declare const drafts: Table<{ id?: number; text: string }>;
drafts.find((await drafts.save({ text: "a" })).id);
// @ts-expect-error
notes.find("1");
// @ts-expect-error
countries.find(1);
// @ts-expect-error
notes.find(undefined);
// @ts-expect-error
lines.find({ id: 1, lien: 2n });

notes.sum("stars");
notes.avg("place.geo.lat");
lines.sum("line");
// @ts-expect-error
notes.sum("title");
// @ts-expect-error
notes.avg("place.city");
is<Promise<Date | null>>(notes.max("at"));
is<Promise<string | null>>(notes.min("place.city"));
is<Parameters<Table<Note>["min"]>[0]>("title");

notes.where({ state: oneOf(["open"]), stars: between(1, 2), at: gt(new Date()), title: like("a%"), hint: null });
notes.where({ state: ne("done"), stars: notNull(), place: { geo: { lat: gt(1) } }, hint: contains("a") });
notes.where(or({ title: "a" }, and({ stars: 1 }, not({ state: "done" })), sql`1`));
notes.where(or(...[1, 2].map((stars) => ({ stars }))));
notes.where(note).where(Math.random() ? { title: "a" } : {});
const parts: Filter<Note>[] = [{ stars: gt(1) }, { state: "open" }];
const loose = [{ title: "a" }, { stars: 1 }];
notes
  .where(and(...parts))
  .where(or(...loose))
  .where(Math.random() ? or({ title: "a" }) : sql`1`);
notes.where({ stars: oneOf([]), title: oneOf(["a"] as const), id: gt(note.id) });
let narrowed: Selection<Note> = notes;
narrowed = narrowed.limit(1);
const typed: Filter<Note> = or({ title: "a" }, { stars: null });
const untyped = or({ title: "a" }, { stars: gt(1) });
notes
  .where(typed)
  .where(untyped)
  .where(not(untyped))
  .where(or<Note>({ title: "a" }));
// @ts-expect-error
notes.where({ titel: "a" });
// @ts-expect-error
notes.where(or({ title: "a" }, { titel: "a" }));
// @ts-expect-error
notes.where(and({ stars: 1 }, or(not({ titel: "a" }))));
// @ts-expect-error
notes.where(or({ stars: "many" }));
// @ts-expect-error
notes.where({ stars: like("1%") });
// @ts-expect-error
notes.where({ place: { town: "a" } });
// @ts-expect-error
notes.where({ sql: "1", parameters: [] });
// @ts-expect-error
notes.orderBy("place.town");

notes.updateAll({ stars: sql`stars + 1`, hint: null, title: "a" });
// @ts-expect-error
notes.updateAll({ title: null });
// @ts-expect-error
is((await notes.select("title").first())?.stars);

const groups = notes.groupBy("state", "place.city").count("n").max("at", "latest");
is<{ state: "open" | "done"; "place.city": string | null; n: number; latest: Date }[]>(await groups.all());
groups.having(or({ n: gt(1) }, { latest: gt(new Date()) })).orderBy("n");
// @ts-expect-error
groups.having({ title: "a" });

declare const live: Live<string[]>;
is<Observable<string[]>>(from(live));
is<Live<string[]>>({ subscribe: live.subscribe, get: live.get, [Symbol.asyncIterator]: live[Symbol.asyncIterator] });
["a.db"].map(Room.deleteDatabase);
export const totalOf = <T>(rows: Selection<T>, property: keyof T) => rows.sum(property);
totalOf(narrowed, "stars");
export const countOf = <T, R>(rows: Selection<T, R>) => rows.count();
countOf(notes.select("title"));

export class Repository<T extends { id: number }> {
  constructor(readonly table: Table<T>) {}
  run(id: number, key: T["id"], row: New<T>, property: keyof T, filter: Filter<T>, changes: Partial<T>) {
    this.table.find(id);
    this.table.find(key);
    this.table.save(row);
    this.table.orderBy("id").sum(property);
    this.table.avg("id");
    this.table
      .where(or(filter, not(filter)))
      .where(changes)
      .updateAll(changes);
    return this.table.max(property);
  }
}
new Repository(notes).table.find(1);

export function findAny<T, G extends PropertyKey>(table: Table<T, G>, key: unknown): Promise<T | null> {
  return table.find(key);
}
is<Promise<Note | null>>(findAny(notes, 1));
// oxlint-disable-next-line typescript/no-explicit-any
export const tables: Table<any, any>[] = [notes, countries];
tables[0]!.find("anything");
tables[0]!.sum("anything");
export const counted: Pick<Table<object>, "count">[] = [notes, countries];
