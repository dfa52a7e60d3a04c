/** How a time of day follows its day. It is one of `SPELLINGS` in schema/time-spellings.ts. */
export interface TimeOfDay {
  readonly separator: string;
  readonly digits: number;
  readonly zeros: string;
  readonly zone: string;
}

/**
 * Spells a time that is given as `toISOString()` writes it, perhaps with more digits. Digits that do not fit are cut
 * off. Without a spelling, it gives the day alone.
 */
export function spellTime(iso: string, spelling: TimeOfDay | undefined): string {
  if (!spelling) return iso.slice(0, 10);
  const { separator, digits, zeros, zone } = spelling;
  let fraction = iso.slice(20, -1).padEnd(digits, "0").slice(0, digits);
  if (zeros !== "kept") fraction = fraction.replace(zeros === "trimmed" ? /0+$/ : /^0+$/, "");
  return iso.slice(0, 10) + separator + iso.slice(11, 19) + (fraction && `.${fraction}`) + zone;
}
