// What the hand-written contenders share.

const STATEMENTS = {
  synthetic: {
    note: "SELECT id, authorId, title, body, score, done, createdAt FROM note WHERE id = ?",
    notes: "SELECT id, authorId, title, body, score, done, createdAt FROM note",
    addDraft: "INSERT INTO draft (authorId, title, body, score, done, createdAt) VALUES (?, ?, ?, ?, ?, ?)",
    credit: "UPDATE author SET credit = credit + ? WHERE id = ?",
    authors: "SELECT id, name, credit FROM author WHERE id BETWEEN ? AND ?",
    notesOf: "SELECT id, authorId, title, body, score, done, createdAt FROM note WHERE authorId BETWEEN ? AND ?",
    slowCount: `WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < ?)
      SELECT count(*) AS found FROM s CROSS JOIN author ON author.id = i % 5000 + 1`,
  },
  chinook: {
    tracks: "SELECT * FROM Track",
    album: "SELECT * FROM Album WHERE AlbumId = ?",
    tracksOf: "SELECT * FROM Track WHERE AlbumId = ?",
    albumSizes: `SELECT a.Title AS album, count(*) AS tracks FROM Album a JOIN Track t ON t.AlbumId = a.AlbumId
      WHERE a.ArtistId = ? GROUP BY a.AlbumId ORDER BY a.AlbumId`,
  },
  sakila: {
    rentals: "SELECT * FROM rental",
    films: "SELECT film_id, title FROM film",
    casts: "SELECT film_id, actor_id, first_name, last_name FROM film_actor JOIN actor USING (actor_id)",
  },
};

/** Each statement of a data set, prepared once. */
export function prepareAll(dataset, prepare) {
  const all = { begin: "BEGIN", beginWrite: "BEGIN IMMEDIATE", commit: "COMMIT", rollback: "ROLLBACK" };
  return Object.fromEntries(
    Object.entries({ ...all, ...STATEMENTS[dataset] }).map(([key, sql]) => [key, prepare(sql)]),
  );
}

/** A date as SQLite writes it, in UTC. */
export const dateOfText = (text) => new Date(`${text}Z`);
