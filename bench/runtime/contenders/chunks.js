/** Query builders do not split an insert, and SQLite binds at most 32,766 values. */
export function* chunksOf(items, size = 500) {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}
