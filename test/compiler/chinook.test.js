import { expect } from "chai";
import { Room } from "ts-room";
import { openDirectly } from "../support/direct.js";
import { copyOfData, describeWithData } from "../support/files.js";
import { loadFixture } from "../support/program.js";

const column = (rows) => rows.map((row) => Object.values(row)[0]);
const scalar = (rows) => column(rows)[0];
const utc = (text) => new Date(`${text.replace(" ", "T")}Z`);

// Each is a call, the same SQL written by hand, and the way from its rows to the method's result.
const READS = {
  tracks: [[], "SELECT * FROM Track ORDER BY TrackId"],
  album: [[141], "SELECT * FROM Album WHERE AlbumId = 141", (rows) => rows[0]],
  customers: [[["Brazil", "USA"], 3], "SELECT * FROM Customer WHERE Country IN ('Brazil', 'USA') AND SupportRepId = 3"],
  artistNames: [["Ant"], "SELECT Name FROM Artist WHERE Name LIKE 'Ant%' ORDER BY Name", column],
  anonymousTracks: [[], "SELECT count(*) FROM Track WHERE Composer IS NULL", scalar],
  averageLength: [[2], "SELECT avg(Milliseconds) FROM Track WHERE GenreId = 2", scalar],
  discography: [[], "SELECT Name, Title FROM Artist LEFT JOIN Album USING (ArtistId) ORDER BY ArtistId, AlbumId"],
  sales: [
    [10],
    `SELECT BillingCountry AS country, round(sum(Total), 2) AS total FROM Invoice
     GROUP BY 1 HAVING count(*) >= 10 ORDER BY total DESC, country`,
  ],
  invoicesBetween: [
    [new Date("2021-01-01"), new Date("2021-02-01")],
    "SELECT InvoiceId FROM Invoice WHERE InvoiceDate BETWEEN '2021-01-01 00:00:00' AND '2021-02-01 00:00:00'",
    column,
  ],
  hierarchy: [
    [],
    `WITH RECURSIVE chain(id, depth) AS (SELECT EmployeeId, 0 FROM Employee WHERE ReportsTo IS NULL
       UNION ALL SELECT EmployeeId, depth + 1 FROM Employee JOIN chain ON ReportsTo = id)
     SELECT LastName, depth FROM chain JOIN Employee ON EmployeeId = id ORDER BY depth, LastName`,
  ],
  ranking: [
    [1],
    `SELECT Name, rank() OVER (ORDER BY Milliseconds DESC) AS place, lag(Name) OVER (ORDER BY TrackId) AS before
     FROM Track WHERE AlbumId = 1 ORDER BY TrackId`,
  ],
  sharedCities: [[], "SELECT City FROM Customer INTERSECT SELECT City FROM Employee", column],
  emptyPlaylists: [[], "SELECT * FROM Playlist WHERE PlaylistId NOT IN (SELECT PlaylistId FROM PlaylistTrack)"],
  genres: [[{ size: 5, skip: 7 }], "SELECT * FROM Genre ORDER BY Name LIMIT 5 OFFSET 7"],
  formats: [[], "SELECT m.Name, count(*) AS n FROM MediaType m JOIN Track USING (MediaTypeId) GROUP BY MediaTypeId"],
  lines: [[5], "SELECT * FROM InvoiceLine WHERE InvoiceId = 5"],
  employees: [
    ["HireDate, EmployeeId"],
    "SELECT * FROM Employee ORDER BY HireDate, EmployeeId",
    (rows) => rows.map((row) => ({ ...row, BirthDate: utc(row.BirthDate), HireDate: utc(row.HireDate) })),
  ],
};

const billing = { Address: "Storgata 1", City: "Oslo", State: null, Country: "Norway", PostalCode: "0155" };
const entry = (PlaylistId, TrackId) => ({ PlaylistId, TrackId });
const count = (rows) => rows.length;

const WRITES = {
  addArtist: [[{ Name: "Åge's Band" }], "INSERT INTO Artist (Name) VALUES ('Åge''s Band') RETURNING ArtistId", scalar],
  addToPlaylist: [
    [[entry(2, 1), entry(1, 1), entry(2, 2)]],
    "INSERT OR IGNORE INTO PlaylistTrack VALUES (2, 1), (1, 1), (2, 2)",
    () => undefined,
  ],
  addInvoice: [
    [{ CustomerId: 4, InvoiceDate: new Date("2026-03-01T10:20:30Z"), billing, Total: 1.98 }],
    `INSERT INTO Invoice VALUES (NULL, 4, '2026-03-01 10:20:30', 'Storgata 1', 'Oslo', NULL, 'Norway', '0155', 1.98)
     RETURNING InvoiceId`,
    scalar,
  ],
  putGenres: [
    [
      { GenreId: 1, Name: "Rock!" },
      { GenreId: 99, Name: "Joik" },
    ],
    "INSERT INTO Genre VALUES (1, 'Rock!'), (99, 'Joik') ON CONFLICT DO UPDATE SET Name = excluded.Name RETURNING GenreId",
    column,
  ],
  reprice: [
    [{ TrackId: 7, UnitPrice: 1.49 }],
    "UPDATE Track SET UnitPrice = 1.49 WHERE TrackId = 7 RETURNING 1",
    count,
  ],
  removeFromPlaylist: [
    [[entry(1, 3), entry(8, 3), entry(4, 3)]],
    "DELETE FROM PlaylistTrack WHERE TrackId = 3 AND PlaylistId IN (1, 8, 4) RETURNING 1",
    count,
  ],
  dropFaxes: [["Brazil"], "UPDATE Customer SET Fax = NULL WHERE Country = 'Brazil' RETURNING 1", count],
  cancel: [[3], "DELETE FROM InvoiceLine WHERE InvoiceId = 3 RETURNING TrackId", column],
};

describeWithData("Chinook, beside the same SQL on the driver", () => {
  let db, direct;

  before(async () => {
    const { Chinook } = await loadFixture("chinook");
    db = await Room.databaseBuilder(Chinook, copyOfData("chinook/chinook.sqlite")).build();
    direct = openDirectly(copyOfData("chinook/chinook.sqlite"));
  });
  after(() => Promise.all([db?.close(), direct?.close()]));

  for (const [method, [args, sql, shape = (rows) => rows]] of Object.entries(READS)) {
    it(`reads ${method}`, async () => {
      const rows = await direct.all(sql);
      expect(rows).not.to.have.length(0);
      expect(await db.read[method](...args)).to.deep.equal(shape(rows));
    });
  }

  for (const [method, [args, sql, shape]] of Object.entries(WRITES)) {
    it(`writes ${method}`, async () => {
      expect(await db.write[method](...args)).to.deep.equal(shape(await direct.all(sql)));
      const table = /(?:INTO|UPDATE|FROM) (\w+)/.exec(sql)[1];
      const contents = `SELECT * FROM ${table} ORDER BY 1, 2`;
      expect(await db.query(contents)).to.deep.equal(await direct.all(contents));
    });
  }

  it("reads an embedded address and a text date", async () => {
    const invoice = await db.read.invoice(2);
    expect(invoice.InvoiceDate).to.deep.equal(new Date("2021-01-02"));
    expect(invoice.billing).to.include({ City: "Oslo", State: null, PostalCode: "0171" });
  });
});
