import { RoomError } from "../error.js";

/** The error for a feature that a driver lacks. */
export const unsupported = (driverName: string, feature: string): RoomError =>
  new RoomError("UNSUPPORTED", `The ${driverName} driver does not support ${feature}.`);
