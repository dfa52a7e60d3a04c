// Transactions for engines that take them as SQL.

/** IMMEDIATE waits for other writers at the start. A deferred transaction could only fail, half way through. */
export const beginSql = (depth: number, writes: boolean): string =>
  depth > 0 ? `SAVEPOINT ts_room_${depth}` : writes ? "BEGIN IMMEDIATE" : "BEGIN";

export const commitSql = (depth: number): string => (depth > 0 ? `RELEASE ts_room_${depth}` : "COMMIT");

export const rollbackSql = (depth: number): string =>
  depth > 0 ? `ROLLBACK TO ts_room_${depth}; RELEASE ts_room_${depth}` : "ROLLBACK";
