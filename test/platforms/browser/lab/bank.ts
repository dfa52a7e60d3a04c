import { RoomDatabase, type Live } from "ts-room";

/** @Entity({ tableName: "account" }) */
export interface Account {
  /** @PrimaryKey */
  id: number;
  balance: number;
}

/** @Dao */
export abstract class AccountDao {
  /** @Insert */
  abstract add(...accounts: Account[]): Promise<void>;

  /** @Query("SELECT balance FROM account ORDER BY id") */
  abstract balances(): Live<number[]>;

  /** @Query("SELECT balance FROM account WHERE id = :id") */
  abstract balanceOf(id: number): Promise<number>;

  /** @Update */
  abstract update(account: Account): Promise<void>;

  /** @Transaction */
  async deposit(id: number, amount: number): Promise<void> {
    const balance = (await this.balanceOf(id)) + amount;
    if (balance < 0) throw new Error("overdrawn");
    await this.update({ id, balance });
  }

  /** @Transaction */
  async transfer(from: number, to: number, amount: number): Promise<void> {
    await this.deposit(to, amount);
    await this.deposit(from, -amount);
  }
}

/** @Database({ version: 1 }) */
export abstract class Bank extends RoomDatabase<[Account]> {
  abstract readonly accounts: AccountDao;
}
