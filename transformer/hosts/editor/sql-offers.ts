import type TS from "typescript";
import { doubleQuote } from "../../../runtime/sql-text/identifier.js";
import { ts } from "../../compiler-api.js";
import type { Scope } from "../../plan/scope.js";
import { canBeName, readTokens } from "../../sql/syntax/tokens.js";
import type { Offer } from "./option-offers.js";

function spelt(name: string): string {
  return /^[\p{L}_][\p{L}\d_]*$/u.test(name) && canBeName(readTokens(name)[0]) ? name : doubleQuote(name);
}

/** The names that a destructured parameter declares. */
function boundSymbols(checker: TS.TypeChecker, name: TS.BindingName): TS.Symbol[] {
  if (ts.isIdentifier(name)) return [checker.getSymbolAtLocation(name)].filter((symbol) => symbol !== undefined);
  return [...name.elements].flatMap((each) => (ts.isBindingElement(each) ? boundSymbols(checker, each.name) : []));
}

/** The parameters of a method, or after `:object.` the properties that `path` leads to. */
export function parameterOffers(checker: TS.TypeChecker, method: TS.Node, path: readonly string[]): Offer[] {
  const signature = ts.isFunctionLike(method)
    ? checker.getSignatureFromDeclaration(method)
    : checker.getTypeAtLocation(method).getCallSignatures()[0];
  let symbols = (signature?.parameters ?? []).flatMap((symbol) => {
    const declaration = symbol.valueDeclaration as TS.ParameterDeclaration | undefined;
    return declaration && !ts.isIdentifier(declaration.name) ? boundSymbols(checker, declaration.name) : [symbol];
  });
  for (const name of path) {
    const owner = symbols.find((symbol) => symbol.name === name);
    const properties = owner ? checker.getTypeOfSymbol(owner).getNonNullableType().getApparentProperties() : [];
    symbols = properties.filter(
      (each) => checker.getTypeOfSymbol(each).getCallSignatures().length === 0 && !each.name.startsWith("__@"),
    );
  }
  return symbols.map((symbol) => ({
    name: symbol.name,
    kind: "parameter",
    detail: checker.typeToString(checker.getTypeOfSymbol(symbol)),
  }));
}

/** The tables and columns that fit at an offset, and where the name that they replace starts. */
export function nameOffers(
  { catalog }: Scope,
  sql: string,
  offset: number,
): { offers: Offer[]; start: number; end: number } {
  // A blank takes the place of the backslash before a quote, so that offsets stay.
  const { span, tables, columns } = catalog.scope(sql.replace(/\\(["'`])([^]*?)\\\1/g, " $1$2$1 "), offset);
  const owners = new Map<string, string[]>();
  for (const { name, table } of columns) owners.set(name, [...(owners.get(name) ?? []), table]);
  const offers = [
    ...[...owners].map(([name, owning]): Offer => ({ name: spelt(name), kind: "property", detail: owning.join(", ") })),
    ...tables.map((name): Offer => ({ name: spelt(name), kind: "class" })),
  ];
  return { offers, ...span };
}
