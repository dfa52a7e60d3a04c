// The same text encrypts differently each time, so SQL can only move an encrypted value or test it for NULL.

import { isEncrypted } from "../../../runtime/schema/stored-as.js";
import { statementMessages } from "../../diagnostics/sql-messages.js";
import type { Context, Place } from "./context.js";
import { describeColumn, type Origin, type Value } from "./value.js";

/** For a value that is compared, sorted, grouped or computed on. Gives what is left once that is reported. */
export function refuseEncrypted(context: Context, value: Value, place: Place): Value {
  const secret = value.origins.find(isEncrypted);
  if (!secret) return value;
  context.violation(statementMessages.usesEncrypted(describeColumn(secret)), place);
  return { ...value, origins: [] };
}

/** For a choice among values, which could not be decrypted if some are something else. */
export function refuseMixedEncrypted(context: Context, choice: Value, place: Place): Value {
  return choice.computed || choice.origins.length > 1 ? refuseEncrypted(context, choice, place) : choice;
}

export function checkEncryptedAssignment(
  context: Context,
  column: Origin | undefined,
  value: Value,
  place: Place,
): void {
  if (!column || !isEncrypted(column)) refuseEncrypted(context, value, place);
  else if (value.computed || value.origins.some((origin) => origin !== column)) {
    context.violation(statementMessages.assignsEncrypted(describeColumn(column)), place);
  }
}
