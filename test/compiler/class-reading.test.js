import { expect } from "chai";
import { Room } from "ts-room";
import { databaseOfE, testCases } from "../support/cases.js";
import { compileProgram } from "../support/program.js";

const HELPERS = `const hash = (text: string) => "#" + text;
  function checked(text: string) { if (!text) throw new Error(text); return text; }`;
const entity = (body, tags = "", before = "", heritage = "") =>
  `${HELPERS}\n${before}\n/** @Entity({ primaryKeys: [] }) ${tags} */\nclass E ${heritage} { ${body} }\n${databaseOfE()}`;

describe("a class that changes what it is given", () => {
  const constructor = (statements) => `a: string; constructor(a: string) { ${statements} }`;
  const setter = (field, statement) =>
    `${field} = ""; get a() { return this.${field.split(" ").at(-1)} } set a(value) { ${statement} }`;
  const twins = (wrong, right) => ({ wrong: entity(wrong), words: "@RestoreFields", right: entity(right) });
  const base = "class B { constructor(public a: string) {} }";
  testCases("CHANGED_ON_READ", {
    "in its constructor": twins(constructor("this.a = hash(a)"), constructor("this.a = checked(a)")),
    "by an operator": twins(constructor("this.a = `x${a}`"), constructor('this.a = a.trim().toLowerCase() || "none"')),
    "by a replacement": twins(
      constructor('this.a = a.replace(/&/g, "&amp;")'),
      constructor('this.a = `${a}`.replace(/\\s+/g, " ").replaceAll("_", "-")'),
    ),
    "by scaling": twins(
      "constructor(public a: number) { this.a = Math.round(a * 100) / 10 }",
      "constructor(public a: number) { this.a = Math.round(a * 100) / 100 }",
    ),
    "through a variable": twins(
      constructor("const b = btoa(a); this.a = b"),
      constructor("const b = btoa(a); console.log(b); this.a = a"),
    ),
    "through its parameter": twins(
      constructor("a = hash(a); this.a = a"),
      constructor('if (!a.startsWith("#")) a = hash(a); this.a = a'),
    ),
    "under a condition": twins(
      constructor("this.a = a ? hash(a) : a"),
      constructor('this.a = a.startsWith("#") ? a : hash(a)'),
    ),
    "in a parameter property": twins(
      "constructor(public a: number) { this.a *= 100 }",
      "b: number; constructor(public a: number) { this.b = a * 100 }",
    ),
    "from an object": twins(
      "a: string; b: Date; constructor({ a, b }: { a: string; b: Date }) { this.a = hash(a); this.b = b }",
      "a: string; b: Date; constructor(init: { a: string; b: Date }) { this.a = init.a; this.b = new Date(init.b.getTime()) }",
    ),
    "in a method": twins(
      'a = ""; constructor(a: string) { this.put(a) } put(text: string) { this.a = hash(text) }',
      'a = ""; constructor(a: string) { this.a = a } put(text: string) { this.a = hash(text) }',
    ),
    "in a setter": twins(setter("private _a", "this._a = hash(value)"), setter("private _a", "this._a = value")),
    "in the setter of a #private field": twins(
      setter("#a", "this.#a = hash(value)"),
      '#a = ""; get a() { return atob(this.#a) } set a(value) { this.#a = btoa(value) }',
    ),
    "on the way to its base": {
      wrong: entity("constructor(a: string) { super(hash(a)) }", "", base, "extends B"),
      words: '"a"',
      right: entity("constructor(a: string) { super(a) }", "", base, "extends B"),
    },
    "by counting up": twins(
      "constructor(public a: number) { this.a++ }",
      "b = 0; constructor(public a: number) { this.b++ }",
    ),
    "through an object that it assigns": twins(
      'a = ""; constructor(init: { a: string }) { Object.assign(this, { ...init, a: hash(init.a) }) }',
      'a = ""; constructor(init: { a: string }) { Object.assign(this, init) }',
    ),
    "through another library": twins(
      constructor("this.a = new TextDecoder().decode(new TextEncoder().encode(a).reverse())"),
      constructor("this.a = String(a).slice(0, 80)"),
    ),
    "but not by copying each item": {
      right: entity(
        "\n/** @Json */\na: { x: number }[]; constructor(a: { x: number }[]) { this.a = a.map((each) => ({ ...each })) }",
      ),
    },
    "but not in the members of an object that it assigns beside it": {
      right: entity('a = ""; b = ""; constructor(a: string) { this.a = a; Object.assign(this, { b: hash(a) }) }'),
    },
    "but not by copying": {
      right: entity(
        "\n/** @Json */\na: string[];\n/** @Json */\nb: { x: number }; constructor(a: string[], b: { x: number }) { this.a = [...a]; this.b = { ...b, x: b.x } }",
      ),
    },
    "unless it is suppressed": {
      right: entity(constructor("this.a = hash(a)"), '@SuppressWarnings("CHANGED_ON_READ")'),
    },
  });
});

describe("@RestoreFields", () => {
  const restored = (body) => entity(`a = ""; ${body}`, "@RestoreFields");
  const twins = (wrong, words, right) => ({ wrong: restored(wrong), words, right: restored(right) });
  testCases("BAD_CLASS", {
    "refuses a #private member": twins("#check() {}", "private storage", "private check() {} static #count = 0;"),
    "refuses an auto-accessor": twins("accessor b = 1;", "private storage", "b = 1;"),
    "refuses a field that only an initialiser fills": twins(
      "\n/** @Ignore */\nseen = 0;",
      "would be missing",
      "\n/** @Ignore */\nseen?: number;",
    ),
    "refuses an arrow function": twins("show = () => this.a;", "would be missing", "show() { return this.a }"),
    "refuses an accessor that computes": twins(
      "private _b = 0; get b() { return this._b * 2 } set b(value) { this._b = value / 2 }",
      "which field",
      "private _b = 0; get b() { return this._b } set b(value) { this._b = value / 2 }",
    ),
    "refuses an interface": {
      wrong: `/** @Entity({ primaryKeys: [] }) @RestoreFields */ interface E { a: string }\n${databaseOfE()}`,
      words: "belongs on a class",
    },
  });

  let db, User, Pin;
  before(async () => {
    let Db;
    ({ Db, User, Pin } = await compileProgram(
      `import { RoomDatabase, type Table } from "ts-room";
      ${HELPERS}
      /** @RestoreFields */
      export class Pin { code: string; constructor(plain: string) { this.code = hash(plain) } }
      /** @RestoreFields */
      class Person {
        private _answer = "";
        get answer() { return this._answer }
        set answer(plain) { this._answer = hash(plain) }
      }
      /** @Entity */
      export class User extends Person {
        /** @PrimaryKey */
        id = 1;
        /** @Embedded */
        pin = new Pin("1234");
        constructor(public password: string) { super(); this.password = hash(password) }
        accepts(plain: string) { return this.password === hash(plain) }
      }
      type E = User;
      /** @Dao */
      interface D {
        /** @Query("SELECT *, 7 AS rank FROM User") */
        ranked(): Promise<(User & { rank: number })[]>;
      }
      ${databaseOfE("abstract readonly d: D;")}`,
      { plugin: { strict: true } },
    ));
    db = await Room.inMemoryDatabaseBuilder(Db).build();
    await db.rows.save(Object.assign(new User("secret"), { answer: "blue" }));
  });
  after(() => db?.close());

  it("reads instances whose values survive any number of saves", async () => {
    const user = await db.rows.save(await db.rows.save(await db.rows.find(1)));
    expect(user).to.be.instanceOf(User);
    expect(user.pin).to.be.instanceOf(Pin);
    expect(user.accepts("secret")).to.equal(true);
    expect(await db.query("SELECT password, answer, code FROM User")).to.deep.equal([
      { password: "#secret", answer: "#blue", code: "#1234" },
    ]);
  });

  it("refreshes an object of an identity scope without its setters", async () => {
    const scope = db.rows.identityScope();
    const user = await scope.find(1);
    await db.exec("UPDATE User SET answer = '#red'");
    expect(await scope.find(1)).to.equal(user);
    expect(user.answer).to.equal("#red");
    await db.exec("UPDATE User SET answer = '#blue'");
  });

  it("holds for a type that is made from the class", async () => {
    const [user] = await db.d.ranked();
    expect([user.rank, user.answer, user.accepts("secret")]).to.deep.equal([7, "#blue", true]);
  });
});
