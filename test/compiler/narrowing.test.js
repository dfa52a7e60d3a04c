import { expect } from "chai";
import { diagnose } from "../support/program.js";

describe("narrowing by a parameter's type", () => {
  it("takes `column IS :parameter` to rule out NULL only if the parameter cannot be null", () => {
    const errors = diagnose(`
      import { RoomDatabase, type SqlValue } from "ts-room";
      /** @Entity */
      interface Pet {
        /** @PrimaryKey */
        id: number;
        breed: string | null;
      }
      /** @Dao */
      interface PetDao {
        /** @Query("SELECT breed AS plain FROM Pet WHERE breed IS :breed") */
        plain(breed: string): Promise<string[]>;
        /** @Query("SELECT breed AS member FROM Pet WHERE breed IS :like.breed") */
        member(like: { breed: string }): Promise<string[]>;
        /** @Query("SELECT breed AS nullable FROM Pet WHERE breed IS :breed") */
        nullable(breed: string | null): Promise<string[]>;
        /** @Query("SELECT breed AS absent FROM Pet WHERE breed IS :like.breed") */
        absent(like?: { breed: string }): Promise<string[]>;
        /** @Query("SELECT breed AS untyped FROM Pet WHERE breed IS :breed") */
        untyped(breed: SqlValue): Promise<string[]>;
      }
      /** @Database({ version: 1 }) */
      export abstract class Shelter extends RoomDatabase<[Pet]> {
        abstract readonly pets: PetDao;
      }
    `);
    expect(errors.map(({ name, message }) => `${name} ${/"(\w+)"/.exec(message)?.[1]}`)).to.deep.equal([
      "NULLABLE_RESULT nullable",
      "NULLABLE_RESULT absent",
      "NULLABLE_RESULT untyped",
    ]);
  });
});
