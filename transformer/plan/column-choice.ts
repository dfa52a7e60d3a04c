import { sameName } from "../../runtime/sql-text/identifier.js";
import type { ResultColumn } from "../sql/analysis.js";

/** Decides, among result columns of one name, which belongs to which object. */
export class ColumnChoice {
  readonly used = new Set<number>();
  /** The items of FROM that an entity has taken as its own. */
  readonly #claimed = new Set<number>();
  readonly #reserved = new Set<number>();

  constructor(
    readonly columns: readonly ResultColumn[],
    private readonly isShared: (column: ResultColumn) => boolean,
  ) {}

  named(name: string): number[] {
    const exact: number[] = [];
    const inOtherCase: number[] = [];
    for (let index = 0; index < this.columns.length; index++) {
      const given = this.columns[index]!.name;
      if (sameName(given, name)) (given === name ? exact : inOtherCase).push(index);
    }
    return exact.length > 0 ? exact : inOtherCase;
  }

  /** Takes the first free item of FROM that is this table and gives the most of these columns. */
  claim(table: string, names: readonly string[]): number | undefined {
    const counts = new Map<number, number>();
    for (const index of names.flatMap((name) => this.named(name))) {
      const { source, origin } = this.columns[index]!;
      const isOfTable = source && (sameName(source.table, table) || sameName(origin?.table ?? "", table));
      if (isOfTable && !this.#claimed.has(source.item)) counts.set(source.item, (counts.get(source.item) ?? 0) + 1);
    }
    const [item] = [...counts].sort(([, left], [, right]) => right - left)[0] ?? [];
    if (item !== undefined) this.#claimed.add(item);
    return item;
  }

  /** Keeps a column from properties that have another of its name. */
  reserve(index: number): void {
    this.#reserved.add(index);
  }

  isReserved(index: number): boolean {
    return this.#reserved.has(index);
  }

  itemOf(index: number): number | undefined {
    return this.columns[index]!.source?.item;
  }

  /** Whether a column belongs to an entity other than the one that claimed `item`. */
  isOthers(index: number, item: number | undefined): boolean {
    const own = this.itemOf(index);
    return own !== undefined && own !== item && this.#claimed.has(own);
  }

  /** The columns that could fill a property of the object that claimed `item`. More than one is an ambiguity. */
  candidates(name: string, item: number | undefined, isEntity: boolean): number[] {
    const all = this.named(name);
    if (all.length === 1 && this.#claimed.size === 0) return all;
    const own = all.filter((index) => item !== undefined && this.itemOf(index) === item);
    const free = all.filter((index) => !this.isOthers(index, item));
    const shared = isEntity ? all.filter((index) => this.isShared(this.columns[index]!)) : all;
    const unreserved = free.filter((index) => !this.#reserved.has(index));
    const found = [own, unreserved, free, shared].find((each) => each.length > 0) ?? [];
    return found.filter(
      (index, position) => !found.slice(0, position).some((earlier) => this.#areSame(earlier, index)),
    );
  }

  #areSame(left: number, right: number): boolean {
    const [first, second] = [this.columns[left]!, this.columns[right]!];
    return (
      first.source !== undefined &&
      first.source.item === second.source?.item &&
      first.origin !== undefined &&
      first.origin.column === second.origin?.column
    );
  }
}
