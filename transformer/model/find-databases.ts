import { posix } from "node:path";
import type TS from "typescript";
import { commentsBetween } from "../annotations/comments.js";
import { tagsOf } from "../annotations/tags.js";
import { ts } from "../compiler-api.js";
import { mayHoldDatabase } from "./may-hold-database.js";

export interface DatabaseClass {
  readonly declaration: TS.ClassDeclaration;
  /** Absent when the class does not extend `RoomDatabase`. */
  readonly base?: { readonly entities: TS.Type | undefined; readonly libraryFolder: string };
}

function roomBaseOf(checker: TS.TypeChecker, declaration: TS.ClassDeclaration): DatabaseClass["base"] {
  let type = checker.getTypeAtLocation(declaration) as TS.TypeReference;
  let typeArguments: readonly TS.Type[] = [];
  for (const seen = new Set<TS.Type>(); !seen.has(type);) {
    seen.add(type);
    const target = type.target ?? type;
    const base = (target.isClass() ? checker.getBaseTypes(target)[0] : undefined) as TS.TypeReference | undefined;
    if (!base) return undefined;
    const passed = typeArguments;
    const own = base.target ? checker.getTypeArguments(base) : [];
    typeArguments = own.map((each) => passed[target.typeParameters?.indexOf(each) ?? -1] ?? each);
    const file = base.getSymbol()?.valueDeclaration?.getSourceFile();
    if (base.getSymbol()?.name === "RoomDatabase" && file?.isDeclarationFile) {
      return { entities: typeArguments[0], libraryFolder: `${posix.dirname(file.fileName)}/` };
    }
    type = base;
  }
  return undefined;
}

function hasDatabaseTag(node: TS.ClassDeclaration, file: TS.SourceFile): boolean {
  return commentsBetween(file.fileName, file.text, node.pos, node.getStart(file)).some(({ content }) =>
    tagsOf(content).some(({ name, prominent }) => prominent && name === "Database"),
  );
}

function classesIn(file: TS.SourceFile): TS.ClassDeclaration[] {
  const found: TS.ClassDeclaration[] = [];
  const pending: TS.Node[] = [file];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (ts.isClassDeclaration(node)) found.push(node);
    if (!ts.isInterfaceDeclaration(node)) node.forEachChild((child) => void pending.push(child));
  }
  return found.sort((left, right) => left.pos - right.pos);
}

/** The classes that are marked as a database, and those that extend `RoomDatabase` with a list of entities. */
export function findDatabases(program: TS.Program, isWanted: (file: TS.SourceFile) => boolean): DatabaseClass[] {
  const files = program.getSourceFiles().filter((file) => mayHoldDatabase(file) && isWanted(file));
  if (files.length === 0) return [];
  const checker = program.getTypeChecker();
  const classes = files.flatMap((file) =>
    classesIn(file).map((declaration) => ({
      declaration,
      base: roomBaseOf(checker, declaration),
      tagged: hasDatabaseTag(declaration, file),
    })),
  );
  const parentOf = (node: TS.ClassDeclaration): TS.Symbol | undefined =>
    checker.getTypeAtLocation(node).getBaseTypes()?.[0]?.getSymbol();
  const extended = new Set(
    classes.filter(({ base }) => base).map(({ declaration }) => parentOf(declaration)?.valueDeclaration),
  );
  return classes.flatMap(({ declaration, base, tagged }) => {
    const listsEntities =
      base?.entities && checker.isTupleType(base.entities) && parentOf(declaration)?.name === "RoomDatabase";
    // Another library may have a @Database tag of its own.
    const isOurs = base !== undefined || declaration.getSourceFile().text.includes("ts-room");
    return (tagged && isOurs) || (listsEntities && !extended.has(declaration))
      ? [{ declaration, ...(base && { base }) }]
      : [];
  });
}
