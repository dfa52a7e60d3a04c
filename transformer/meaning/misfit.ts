/** How two values meet: tested for equality, ordered, or the given one flows into the place of the wanted one. */
export type Use = "equated" | "ordered" | "stored";

export type MisfitReason =
  /** Two times count in different units. */
  | "timeUnit"
  /** Two times are spelt differently, or a literal looks like a time in another unit. */
  | "doubtfulTime"
  /** A number meets a text, or a blob meets either. */
  | "kind"
  /** Numbers are ordered as text. */
  | "orderedAsText"
  /** A literal is none of the wanted values. */
  | "notAMember"
  /** The given choice has members that the wanted one lacks. */
  | "moreMembers"
  /** Two enums, or two brands. */
  | "otherType"
  /** Two declared meanings of different sorts, such as a time and an enum. */
  | "unrelated"
  /** The given value can be anything of its kind, and the wanted one cannot. */
  | "unchecked"
  | "fraction"
  /** A bigint flows into a number. */
  | "range"
  | "jsonShape";

/** Why two meanings do not fit. */
export interface Misfit {
  readonly reason: MisfitReason;
  /** The statement cannot be right. Otherwise it is only doubtful. */
  readonly isCertain: boolean;
  /** For `jsonShape`: what differs, as a clause. */
  readonly detail?: string;
}

export const certain = (reason: MisfitReason): Misfit => ({ reason, isCertain: true });
export const doubtful = (reason: MisfitReason): Misfit => ({ reason, isCertain: false });

/** The first that is certain, or else the first. */
export function worstOf(misfits: readonly (Misfit | undefined)[]): Misfit | undefined {
  return misfits.find((misfit) => misfit?.isCertain) ?? misfits.find(Boolean);
}
