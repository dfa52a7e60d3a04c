// The rows of the table. `call(contender, n)` makes the nth call. A write has `written`, a query for its effect.
// `target` is the most that ts-room should take, over the baseline. A `large` one gets more time.

import { AUTHORS, drafts, NOTES } from "./data.js";

/** From 1 to `count`, in an order that is hard to predict. */
export const pick = (n, count) => ((n * 7919) % count) + 1;

const inserts = {
  written: "SELECT * FROM draft",
  reset: ["DELETE FROM draft", "DELETE FROM sqlite_sequence"],
};
const largeRead = (driver) => (driver === "sqlite3" ? 0.8 : 1.05);

export const WORKS = [
  {
    title: "Read one row by key",
    dataset: "synthetic",
    target: () => 1.15,
    call: (contender, n) => contender.note(pick(n, NOTES)),
  },
  {
    title: "Read 50,000 rows",
    large: true,
    dataset: "synthetic",
    target: largeRead,
    call: (contender) => contender.notes(),
  },
  {
    title: "Insert one entity",
    dataset: "synthetic",
    call: (contender, n) => contender.addDraft(drafts[n % NOTES]),
    ...inserts,
  },
  {
    title: "Insert 50,000 entities",
    large: true,
    dataset: "synthetic",
    target: (driver) => (driver === "sqlite3" ? 0.25 : 0.6),
    call: (contender) => contender.addDrafts(drafts),
    ...inserts,
  },
  {
    title: "Transaction of two updates",
    dataset: "synthetic",
    target: () => 1.25,
    call: (contender, n) => contender.transfer(pick(n, AUTHORS), pick(n + 1, AUTHORS), (n % 9) + 1),
    written: "SELECT * FROM author",
    reset: ["UPDATE author SET credit = 1000 WHERE credit <> 1000"],
  },
  {
    title: "50 parents, 500 children",
    dataset: "synthetic",
    target: () => 1.25,
    call: (contender, n) => contender.authorsWithNotes(pick(n, AUTHORS - 50), pick(n, AUTHORS - 50) + 49),
  },
  { title: "Chinook: 3,503 tracks", dataset: "chinook", target: largeRead, call: (contender) => contender.tracks() },
  {
    title: "Chinook: an album, its tracks",
    dataset: "chinook",
    target: () => 1.25,
    call: (contender, n) => contender.albumWithTracks(pick(n, 347)),
  },
  {
    title: "Chinook: a grouped join",
    dataset: "chinook",
    call: (contender, n) => contender.albumSizes(pick(n, 275)),
  },
  {
    title: "Sakila: 16,044 rentals",
    large: true,
    dataset: "sakila",
    target: largeRead,
    call: (contender) => contender.rentals(),
  },
  {
    title: "Sakila: 1,000 films, their actors",
    dataset: "sakila",
    target: () => 1.25,
    call: (contender) => contender.filmsWithActors(),
  },
];
