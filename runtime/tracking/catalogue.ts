import { isVirtual, objectsIn } from "../catalogue/objects.js";
import { READ } from "../connection/operation.js";
import type { StatementQueue } from "../connection/statement-queue.js";
import { foldCase, namesOf } from "../sql-text/identifier.js";
import { nameAt, tokensOf } from "../sql-text/tokens.js";

export interface Relation {
  readonly name: string;
  readonly kind: "table" | "view" | "fts" | "virtual";
  readonly sql: string;
}

/** The tables and views in the file, declared or not, by folded name. */
export type Catalogue = ReadonlyMap<string, Relation>;

/** The tables in which a full-text table keeps its data take no triggers either. */
const SHADOW_SUFFIX = /_(config|content|data|docsize|idx|segdir|segments|stat)$/;

export async function readCatalogue(queue: StatementQueue): Promise<Catalogue> {
  const query = objectsIn("main");
  const objects = query.resultOf(await queue.attempt(READ, query.sql));
  const virtual = namesOf(objects.filter(isVirtual));
  const kindOf = (name: string, type: "table" | "view", sql: string): Relation["kind"] => {
    if (virtual.includes(name)) return /\busing\s+fts5\b/i.test(sql) ? "fts" : "virtual";
    const isShadow = virtual.includes(name.replace(SHADOW_SUFFIX, ""));
    return isShadow ? "virtual" : type;
  };
  return new Map(
    objects.flatMap(({ name, type, sql }) =>
      type === "table" || type === "view" ? [[foldCase(name), { name, kind: kindOf(name, type, sql), sql }]] : [],
    ),
  );
}

/** The relation of that name and all that it reads: a view's tables, a full-text index's content. */
export function sourcesOf(catalogue: Catalogue, name: string, found = new Set<Relation>()): Set<Relation> {
  const relation = catalogue.get(foldCase(name));
  if (!relation || found.has(relation)) return found;
  found.add(relation);
  if (relation.kind === "table") return found;

  const tokens = [...tokensOf(relation.sql)];
  /** For each depth, whether a comma there goes on with a FROM clause. */
  const inFrom: boolean[] = [];
  tokens.forEach((token, index) => {
    const { text, depth } = token;
    const before = tokens[index - 1]?.text ?? "";
    const follows = (word: string) => tokens[index - 2]?.text === word;
    const isSource =
      relation.kind === "view"
        ? /^(from|join|in)$/.test(before) ||
          (inFrom[depth] && (before === "," || before === "(")) ||
          (before === "." && /^\W?main\W?$/.test(tokens[index - 2]!.text))
        : before === "=" && follows("content");
    if (text === "(") inFrom[depth + 1] = Boolean(isSource);
    else if (/^(from|select|where|group|order|window|limit|values)$/.test(text)) inFrom[depth] = text === "from";
    else if (isSource) sourcesOf(catalogue, nameAt(relation.sql, token), found);
  });
  return found;
}
