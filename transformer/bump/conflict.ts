// The markers that git leaves where two branches changed the same lines.

export const SIDES = ["ours", "theirs"] as const;
export type Side = (typeof SIDES)[number];

/** The whole text as each side has it, with the name that git gave to that side. */
export type Conflict = Readonly<Record<Side, { readonly label: string; readonly text: string }>>;

// The part after `|||||||` is the common ancestor, which the styles diff3 and zdiff3 add.
const HUNK = /^<{7,} ?(.*)\r?\n([^]*?)(?:^\|{7,}.*\r?\n[^]*?)?^={7,}\r?\n([^]*?)^>{7,} ?(.*)(?:\r?\n|$)/gm;

export const hasMarkers = (text: string): boolean => /^(<{7}|>{7})/m.test(text);

export const opposite = (side: Side): Side => (side === "ours" ? "theirs" : "ours");

/** Gives nothing for a text without a whole conflict. */
export function conflictIn(text: string): Conflict | undefined {
  const [first] = text.matchAll(HUNK);
  if (!first) return undefined;
  return {
    ours: { label: first[1]!, text: text.replace(HUNK, "$2") },
    theirs: { label: first[4]!, text: text.replace(HUNK, "$3") },
  };
}
