const entity = (n) => `${n > 0 ? `import type { Item${n - 1} } from "./item${n - 1}.js";\n` : ""}
/** @Entity({ tableName: "item${n}" }) */
export interface Item${n} {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  /** @ColumnInfo({ unique: true }) */
  name: string;
  note: string | null;
  amount: number;
  active: boolean;
  /** @ColumnInfo({ name: "created_at", index: true }) */
  createdAt: Date;
  /** @ForeignKey({ onDelete: "SET NULL" }) */
  parentId: Item${Math.max(0, n - 1)}["id"] | null;
}
`;

function dao(n) {
  const [item, table, parent] = [`Item${n}`, `item${n}`, `item${Math.max(0, n - 1)}`];
  const methods = [
    [`SELECT * FROM ${table} ORDER BY name`, `all(): Promise<${item}[]>`],
    [`SELECT * FROM ${table} WHERE id = :id`, `byId(id: number): Promise<${item} | null>`],
    [`SELECT * FROM ${table} WHERE id IN (:ids)`, `byIds(ids: number[]): Promise<${item}[]>`],
    [
      `SELECT * FROM ${table} WHERE created_at > :since AND active LIMIT :count`,
      `recent(since: Date, count: number): Live<${item}[]>`,
    ],
    [`SELECT count(*) FROM ${table} WHERE name LIKE :text || '%'`, "count(text: string): Promise<number>"],
    [
      `SELECT i.name, p.name AS parent FROM ${table} i LEFT JOIN ${parent} p ON p.id = i.parentId`,
      "withParents(): Promise<{ name: string; parent: string | null }[]>",
    ],
    [
      `SELECT parentId, sum(amount) AS total FROM ${table} GROUP BY parentId HAVING count(*) > :least`,
      "totals(least: number): Promise<{ parentId: number | null; total: number }[]>",
    ],
    [
      `SELECT name FROM ${table} WHERE amount > (SELECT avg(amount) FROM ${parent})`,
      "aboveAverage(): Promise<string[]>",
    ],
    [`UPDATE ${table} SET note = :note WHERE id = :id`, "annotate(id: number, note: string | null): Promise<number>"],
    [`DELETE FROM ${table} WHERE created_at < :before`, "purge(before: Date): Promise<void>"],
  ];
  return `import type { Live, New } from "ts-room";
import type { ${item} } from "./${table}.js";

/** @Dao */
export interface Dao${n} {
  /** @Insert */
  add(item: New<${item}>): Promise<number>;
${methods.map(([sql, signature]) => `  /** @Query("${sql}") */\n  ${signature};\n`).join("")}}
`;
}

/** The files of a project with `size` entities, each with a DAO of ten queries and an insert. */
export function generatedProject(size) {
  const numbers = Array.from({ length: size }, (_, n) => n);
  const database = `import { RoomDatabase } from "ts-room";
${numbers.map((n) => `import type { Dao${n} } from "./dao${n}.js";\nimport type { Item${n} } from "./item${n}.js";\n`).join("")}
/** @Database({ version: 1 }) */
export abstract class Generated extends RoomDatabase<[${numbers.map((n) => `Item${n}`).join(", ")}]> {
${numbers.map((n) => `  abstract readonly dao${n}: Dao${n};\n`).join("")}}
`;
  return Object.fromEntries([
    ...numbers.flatMap((n) => [
      [`item${n}.ts`, entity(n)],
      [`dao${n}.ts`, dao(n)],
    ]),
    ["database.ts", database],
  ]);
}
