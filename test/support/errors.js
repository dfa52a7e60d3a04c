import { expect } from "chai";

/** Awaits a call that must fail with a RoomError of that code, and returns the error. */
export async function rejection(promise, code) {
  const error = await promise.then(
    () => expect.fail(`expected a ${code} error, but the call succeeded`),
    (cause) => cause,
  );
  expect(error?.code, error?.stack).to.equal(code);
  return error;
}
