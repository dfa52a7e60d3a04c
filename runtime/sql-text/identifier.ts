/** Quotes a name for a statement that is run. In double quotes, a name that matches no column may be read as a string. */
export function quote(name: string): string {
  return "`" + name.replaceAll("`", "``") + "`";
}

/** Quotes a name in the standard way, for SQL that is stored in the schema or shown to people. */
export function doubleQuote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The name or text that a token stands for, in whichever way it is quoted. */
export function unquote(text: string): string {
  const mark = text[0] ?? "";
  if (mark === "[") return text.slice(1, -1);
  return /["'`]/.test(mark) ? text.slice(1, -1).replaceAll(mark + mark, mark) : text;
}

/** Quotes text for use in SQL where no value can be bound. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

const NOT_ASCII = /[\u0080-\uffff]/;

/** The form in which SQLite compares names: it ignores the case of ASCII letters only. */
export function foldCase(name: string): string {
  return NOT_ASCII.test(name) ? name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : name.toLowerCase();
}

export function sameName(left: string, right: string): boolean {
  return left === right || (left.length === right.length && foldCase(left) === foldCase(right));
}

export function findNamed<T extends { readonly name: string }>(items: readonly T[], name: string): T | undefined {
  return items.find((item) => sameName(item.name, name));
}

export function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map(({ name }) => name);
}

/** A user's SQL, made safe to continue: a final `--` comment would swallow what follows. */
export function fragment(sql: string): string {
  return sql.includes("--") ? `${sql}\n` : sql;
}
