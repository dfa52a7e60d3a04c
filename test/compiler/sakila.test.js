import { expect } from "chai";
import { Room } from "ts-room";
import { openDirectly } from "../support/direct.js";
import { copyOfData, describeWithData } from "../support/files.js";
import { loadFixture } from "../support/program.js";

describeWithData("Sakila", () => {
  let db, direct;
  const statements = [];

  before(async () => {
    const { Sakila } = await loadFixture("sakila");
    db = await Room.databaseBuilder(Sakila, copyOfData("sakila/sakila.sqlite"))
      .setQueryCallback(({ sql }) => statements.push(sql))
      .build();
    direct = openDirectly(copyOfData("sakila/sakila.sqlite"));
  });
  after(() => Promise.all([db?.close(), direct?.close()]));

  for (const view of ["customer_list", "staff_list", "film_list", "sales_by_store", "sales_by_film_category"]) {
    it(`reads the view ${view}`, async () => {
      const sorted = (rows) => rows.map((row) => JSON.stringify(Object.entries(row).sort())).sort();
      const rows = await db.reports[view]();
      expect(rows).not.to.have.length(0);
      expect(sorted(rows)).to.deep.equal(sorted(await direct.all(`SELECT * FROM ${view}`)));
    });
  }

  it("loads the cast of every film with one query for each relation", async () => {
    statements.length = 0;
    const films = await db.films.withCast();
    expect(statements.filter((sql) => sql.startsWith("SELECT"))).to.have.length(3);
    const pairs = films.flatMap(({ film, cast }) => cast.map(({ actor_id }) => ({ film_id: film.film_id, actor_id })));
    expect(pairs).to.deep.equal(
      await direct.all("SELECT film_id, actor_id FROM film_actor JOIN actor USING (actor_id) ORDER BY 1, last_name, 2"),
    );
    expect(films).to.have.length(1000);
    expect(films[0].language.name.trim()).to.equal("English");
    expect(films[0].film.lastUpdate).to.be.instanceOf(Date);
  });

  it("filters and nests relations", async () => {
    const { longFilms } = await db.films.filmography(107);
    expect(longFilms.map(({ title, categories }) => ({ title, name: categories[0].name }))).to.deep.equal(
      await direct.all(`SELECT title, name FROM film JOIN film_actor USING (film_id) JOIN film_category USING (film_id)
        JOIN category USING (category_id) WHERE actor_id = 107 AND length > 150 ORDER BY title`),
    );
    expect(longFilms).not.to.have.length(0);
  });

  it("groups actors by film, and keeps the films that have none", async () => {
    const cast = await db.films.castByFilm("PG-13");
    const counts = [...cast].map(([film, actors]) => ({ film_id: film.film_id, n: actors.length }));
    expect(counts).to.have.deep.members(
      await direct.all(`SELECT film_id, count(actor_id) AS n FROM film LEFT JOIN film_actor USING (film_id)
        WHERE rating = 'PG-13' GROUP BY film_id`),
    );
  });

  it("searches the rows that were there before the index, and follows a change", async () => {
    const found = await db.films.search("crocodiles");
    const expected = await direct.all("SELECT film_id FROM film WHERE title || description LIKE '%crocodile%'");
    expect(found.map(({ id }) => id)).to.have.members(expected.map(({ film_id }) => film_id));
    expect(found.some(({ excerpt }) => excerpt.includes("[Crocodile]"))).to.equal(true);
    await db.films.describe({ film_id: 1, description: "A quokka goes to sea" });
    expect((await db.films.search("quokka")).map(({ id }) => id)).to.deep.equal([1]);
  });
});
