import { RoomDatabase, type Live, type New, type PagingSource, type Row, type Sql, type Table } from "ts-room";

export enum Size {
  Small,
  Large,
}

export interface Place {
  city: string;
  floor: number | null;
}

/** @Entity({ tableName: "item" }) */
export interface Item {
  /** @PrimaryKey({ autoGenerate: true }) */
  id: number;
  /** @ColumnInfo({ unique: true, collate: "NOCASE" }) */
  name: string;
  /** @ColumnInfo({ name: "order", index: true }) */
  price: number;
  /** @ColumnInfo({ storeAs: "name" }) */
  size: Size;
  /** @ColumnInfo({ storeAs: "text" }) */
  soldAt: Date | null;
  note?: string;
  /** @Embedded({ prefix: "place_" }) */
  place: Place | null;
  /** @Encrypted */
  secret: string | null;
}

/** @Entity({ tableName: "part" }) */
export class Part {
  /** @PrimaryKey({ autoGenerate: true }) */
  id = 0;
  /** @ForeignKey({ onDelete: "CASCADE", deferred: true }) */
  itemId: Item["id"] = 0;
  label = "";
  /** @Ignore */
  selected = false;
}

/** @Entity({ tableName: "stock", primaryKeys: ["store", "sku"], withoutRowId: true }) */
export interface Stock {
  store: string;
  sku: bigint;
  amount: number;
}

export interface ItemWithParts {
  /** @Embedded */
  item: Item;
  /** @Relation({ parentColumn: "id", entityColumn: "itemId" }) */
  parts: Part[];
}

/** @Dao */
export interface ShopDao {
  /** @Insert */
  add(items: New<Item>[]): Promise<number[]>;

  /** @Insert */
  addPart(part: New<Part>): Promise<number>;

  /** @Query("UPDATE item SET secret = :secret WHERE id = :id") */
  hide(id: number, secret: string): Promise<number>;

  /** @Query("SELECT secret FROM item WHERE id = :id") */
  secret(id: number): Promise<string | null>;

  /** @Query("SELECT name FROM item WHERE id NOT IN (:except) ORDER BY id") */
  names(except: number[]): Live<string[]>;

  /** @Query("SELECT name FROM item WHERE id = :id") */
  name(id: number): Live<string>;

  /** @Query("SELECT * FROM item ORDER BY id") */
  withParts(): Live<ItemWithParts[]>;

  /**
   * @Query("SELECT * FROM item ORDER BY id")
   * @SuppressWarnings("CURSOR_MISMATCH")
   */
  labels(): Live<Pick<Item, "name" | "soldAt">[]>;

  /** @Query("SELECT * FROM item WHERE id > :after ORDER BY id") */
  each(after: number): AsyncIterable<ItemWithParts>;

  /** @Query("SELECT name FROM item WHERE id NOT IN (:except) ORDER BY id DESC LIMIT :most -- newest") */
  newest(except: number[], most: number): PagingSource<string>;

  /** @Query("SELECT * FROM item ORDER BY id") */
  pages(): PagingSource<ItemWithParts>;

  /** @RawQuery */
  raw(query: Sql): Promise<{ name: string; id: number; note?: string }[]>;

  /** @RawQuery({ observes: ["item"] }) */
  rawRows(query: Sql): Live<Row[]>;

  /** @RawQuery */
  rawEach(query: Sql): AsyncIterable<{ name: string }>;

  /** @RawQuery({ observes: ["item"] }) */
  rawPages(query: Sql): PagingSource<{ name: string }>;
}

/** @Database({ version: 1 }) */
export abstract class Shop extends RoomDatabase<[Item, Part, Stock]> {
  abstract readonly dao: ShopDao;
  abstract readonly items: Table<Item>;
  abstract readonly parts: Table<Part>;
  abstract readonly stock: Table<Stock>;
}
