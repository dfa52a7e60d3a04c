/** Edits needed to turn one word into the other; swapping two neighbours is one edit. */
export function editDistance(left: string, right: string): number {
  let beforePrevious: number[] = [];
  let previous = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let i = 1; i <= left.length; i++) {
    const current = [i];
    for (let j = 1; j <= right.length; j++) {
      const substitution = previous[j - 1]! + (left[i - 1] === right[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && left[i - 1] === right[j - 2] && left[i - 2] === right[j - 1];
      current[j] = Math.min(
        previous[j]! + 1,
        current[j - 1]! + 1,
        substitution,
        swapped ? beforePrevious[j - 2]! + 1 : Infinity,
      );
    }
    beforePrevious = previous;
    previous = current;
  }
  return previous[right.length]!;
}

const simplified = (name: string): string => name.toLowerCase().replaceAll("_", "");

/** The candidate that `name` was most likely meant to be. Letter case and underscores cost nothing. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = simplified(name);
  let limit = Math.max(1, Math.ceil(wanted.length / 3));
  let nearest: string | undefined;
  for (const candidate of candidates) {
    const offered = simplified(candidate);
    if (candidate === name || Math.abs(offered.length - wanted.length) > limit) continue;
    const distance = editDistance(wanted, offered);
    if (distance > limit) continue;
    nearest = candidate;
    limit = distance - 1;
  }
  return nearest;
}

const LISTED_CANDIDATES = 8;

/** The end of a message about an unknown name: the nearest one, or else a few valid ones. Starts with a space. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const names = [...new Set(candidates)];
  const nearest = nearestName(name, names);
  if (nearest !== undefined) return ` Did you mean "${nearest}"?`;
  if (names.length === 0) return "";
  const more = names.length > LISTED_CANDIDATES ? ", …" : ".";
  return ` Choose from: ${names.slice(0, LISTED_CANDIDATES).join(", ")}${more}`;
}
