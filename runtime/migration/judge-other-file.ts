import { RoomError } from "../error.js";
import type { SqlRunner } from "../types.js";
import type { FileState } from "./file-state.js";
import type { Opening, Remedy } from "./prepare-schema.js";

export async function judgeOtherFile(
  _db: SqlRunner,
  _state: FileState,
  _opening: Opening,
): Promise<Remedy | undefined> {
  throw new RoomError("SCHEMA_MISMATCH", "The file holds another schema.");
}
