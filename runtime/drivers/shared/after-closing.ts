import type { DriverConnection } from "../../connection/driver.js";

/** Makes the connection call `cleanUp` once it has closed. */
export function afterClosing(connection: DriverConnection, cleanUp: () => void): DriverConnection {
  const close = connection.close.bind(connection);
  connection.close = async () => {
    try {
      await close();
    } finally {
      cleanUp();
    }
  };
  return connection;
}
