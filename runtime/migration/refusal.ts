import { RoomError } from "../error.js";

/** A migration that must not go on. */
export const refusal = (message: string): RoomError => new RoomError("MIGRATION_FAILED", message);
