/** Why a version cannot be raised as things stand. Nothing has been written, and the message gives the remedy. */
export class BumpRefusal extends Error {}
