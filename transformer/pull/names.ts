/** Types that the written file or the generated code needs, and others that would confuse. */
const RESERVED_TYPES =
  "Table TypeConverter Row RoomDatabase Room SqlValue Json New Live Sql NonNullable Record Partial Required Readonly Pick Omit " +
  "Exclude Extract Parameters ReturnType Awaited ReadonlyArray ReadonlyMap Iterable AsyncIterable PromiseLike " +
  "Object Function Array String Number Boolean Symbol BigInt Date RegExp Error Promise Map Set JSON Math Uint8Array Buffer";

const KEYWORD =
  /^(any|await|bigint|boolean|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|export|extends|false|finally|for|function|if|implements|import|in|instanceof|interface|let|never|new|null|number|object|package|private|protected|public|return|static|string|super|switch|symbol|this|throw|true|try|typeof|undefined|unknown|var|void|while|with|yield)$/;

/** The members of `RoomDatabase`, and what would make a database pass for a promise. */
const RESERVED_MEMBERS = "exec query withTransaction onChange clearAllTables backup close then prototype";

function wordsOf(name: string): string[] {
  const words = name.match(/(?:(?!_)\p{ID_Continue})+/gu) ?? [];
  return words.map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word));
}

const capitalized = (word: string): string => word.replace(/^./u, (first) => first.toUpperCase());

export const isIdentifier = (name: string): boolean => /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);

function pascalCase(name: string, fallback: string): string {
  const joined = wordsOf(name).map(capitalized).join("");
  return isIdentifier(joined) ? joined : fallback + joined;
}

function camelCase(name: string, fallback: string): string {
  return pascalCase(name, fallback).replace(/^[A-Z]+(?=[A-Z][a-z])|^./u, (start) => start.toLowerCase());
}

/** Hands out each name once. One that is reserved gets the suffix, and one that is taken a number. */
function namer(
  style: typeof camelCase,
  suffix: string,
  isReserved: (name: string) => boolean,
): (name: string) => string {
  const taken = new Set<string>();
  return (name) => {
    const styled = style(name, suffix);
    const base = isReserved(styled) ? styled + suffix : styled;
    let free = base;
    for (let number = 2; taken.has(free) || isReserved(free); number++) free = base + number;
    taken.add(free);
    return free;
  };
}

const isReservedType = (name: string): boolean => RESERVED_TYPES.split(" ").includes(name);

export const isClassName = (name: string): boolean =>
  isIdentifier(name) && !isReservedType(name) && !KEYWORD.test(name);

export const typeNamer = (className: string) =>
  namer(pascalCase, "Entity", (name) => name === className || isReservedType(name));

export const memberNamer = () =>
  namer(camelCase, "Table", (name) => name in Object.prototype || RESERVED_MEMBERS.split(" ").includes(name));

export const propertyNamer = () => namer(camelCase, "Column", (name) => name in Object.prototype);
