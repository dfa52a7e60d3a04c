import type TS from "typescript";
import { ts } from "../compiler-api.js";
import { declarationMessages as messages } from "../diagnostics/declaration-messages.js";
import type { Location } from "../diagnostics/location.js";
import { exportNameIn } from "./class-ref.js";
import {
  annotationsOf,
  hasModifier,
  isLibrarySymbol,
  locationOf,
  wholeLocationOf,
  type ModelContext,
} from "./context.js";
import { readConverter } from "./converter.js";
import { readDao } from "./dao.js";
import { readEntity } from "./entity.js";
import type { DatabaseClass } from "./find-databases.js";
import { checkForeignAnnotations } from "./foreign-annotations.js";
import { fitsColumnLimit } from "./leaves.js";
import { checkLostAnnotations } from "./lost-annotations.js";
import { checkLostTransactions } from "./lost-transactions.js";
import type { ConverterModel, DaoModel, DatabaseMember, DatabaseModel, EntityModel } from "./model.js";
import { membersUsingPrivateNames } from "./private-names.js";
import { schemaOf } from "./schema.js";
import { describeType } from "./type-model.js";
import { namingDeclarations, noteAliases } from "./type-names.js";

function listedLocations(declaration: TS.ClassDeclaration): Location[] {
  const list = declaration.heritageClauses?.[0]?.types[0]?.typeArguments?.[0];
  return list && ts.isTupleTypeNode(list) && !list.elements.some(ts.isRestTypeNode)
    ? list.elements.map(wholeLocationOf)
    : [];
}

function readEntities(
  context: ModelContext,
  { declaration, base }: DatabaseClass,
  converters: readonly ConverterModel[],
): Pick<DatabaseModel, "entities" | "damaged"> {
  const { checker, reporter } = context;
  if (!base?.entities || !checker.isTupleType(base.entities)) {
    reporter.report(messages.missingEntityList(declaration.name!.text), locationOf(declaration));
    return { entities: [], damaged: true };
  }
  const locations = listedLocations(declaration);
  const entities: EntityModel[] = [];
  let damaged = false;
  checker.getTypeArguments(base.entities as TS.TypeReference).forEach((listed, index) => {
    const type = describeType(context, listed);
    const location = locations[index] ?? locationOf(declaration);
    if (entities.some((entity) => entity.type === type))
      return reporter.report(messages.listedTwice(type.text), location);
    if (type.object && !fitsColumnLimit(type.object, type.object.name, type.object.location, reporter))
      return void (damaged = true);
    const entity = readEntity(type, converters, reporter);
    if (entity) return void entities.push(entity);
    damaged = true;
    if (type.special === "unresolved" || type.object?.annotations.damaged) return;
    if (listed.isUnion() && listed.types.filter(({ flags }) => flags & ts.TypeFlags.StructuredType).length > 1)
      return reporter.report(messages.unionAsEntity(type.text), location);
    const isCompiled = namingDeclarations(context, listed).some((each) => each.getSourceFile().isDeclarationFile);
    reporter.report(messages.notAnEntity(type.text, isCompiled), location);
  });
  for (const entity of entities) {
    checkForeignAnnotations(entity, reporter);
    checkLostAnnotations(context, entity);
  }
  return { entities, damaged };
}

function readMembers(context: ModelContext, type: TS.Type): DatabaseMember[] {
  const { checker, reporter } = context;
  const daos = new Map<TS.Type, DaoModel>();
  return type.getProperties().flatMap((symbol): DatabaseMember[] => {
    const declaration = symbol.valueDeclaration;
    if (!declaration || isLibrarySymbol(context, symbol)) return [];
    const isMethod = ts.isMethodDeclaration(declaration);
    const declared = checker.getTypeOfSymbol(symbol).getNonNullableType();
    const memberType = (isMethod ? declared.getCallSignatures()[0]?.getReturnType() : undefined) ?? declared;
    const described = describeType(context, memberType);
    const { library, special } = described;
    const common = { name: symbol.name, location: locationOf(declaration), isMethod };
    annotationsOf(context, [declaration], isMethod ? "method" : "property");
    const { Dao, damaged } = annotationsOf(context, library ? [] : namingDeclarations(context, memberType), "type");
    if (!hasModifier(declaration, ts.ModifierFlags.Abstract)) {
      const isEmptyField = ts.isPropertyDeclaration(declaration) && !declaration.initializer;
      if (isEmptyField && (Dao || library?.name === "Table"))
        reporter.report(messages.memberNotAbstract(symbol.name), common.location);
      return [];
    }
    if (library?.name === "Table") return [{ ...common, kind: "table", row: library.typeArguments[0]! }];
    if (Dao) {
      if (!daos.has(memberType)) daos.set(memberType, readDao(context, memberType));
      checkLostTransactions(context, memberType, daos.get(memberType)!);
      return [{ ...common, kind: "dao", dao: daos.get(memberType)! }];
    }
    if (special !== "unresolved" && !damaged)
      reporter.report(messages.notADao(symbol.name, described.text), common.location);
    return [];
  });
}

/** The statements of a file that declare the classes which generated DAOs extend. */
function baseStatements(file: TS.SourceFile, members: readonly DatabaseMember[]): TS.Statement[] {
  const refs = members.flatMap((member) => (member.kind === "dao" ? (member.dao.base?.ref ?? []) : []));
  return file.statements.filter(
    (statement) =>
      (ts.isClassDeclaration(statement) || ts.isModuleDeclaration(statement)) &&
      refs.some(({ name, from }) => !from && name === statement.name?.text),
  );
}

export function readDatabase(outer: ModelContext, found: DatabaseClass): DatabaseModel | undefined {
  const { declaration } = found;
  const { Database: annotation, suppressed, damaged } = annotationsOf(outer, [declaration], "type");
  const context = { ...outer, reporter: outer.reporter.within(suppressed) };
  const { checker, reporter } = context;
  const location = locationOf(declaration);
  if (!declaration.name || !ts.isSourceFile(declaration.parent))
    return void reporter.report(messages.databaseNotTopLevel(), location);
  const name = declaration.name.text;
  if (!annotation && !damaged) reporter.report(messages.missingDatabaseAnnotation(name), location);
  if (!hasModifier(declaration, ts.ModifierFlags.Abstract))
    reporter.report(messages.databaseNotAbstract(name), location);
  noteAliases(context, declaration);
  const type = checker.getTypeAtLocation(declaration);
  const converters = checker
    .getTypeOfSymbol(type.symbol)
    .getProperties()
    .flatMap((symbol) => (isLibrarySymbol(context, symbol) ? [] : (readConverter(context, symbol) ?? [])));
  const listed = readEntities(context, found, converters);
  const members = readMembers(context, type);
  const exportName = exportNameIn(checker, declaration.parent, declaration);
  if (context.needsExports && exportName === undefined)
    return void reporter.report(messages.unreachableClass(name), location);
  return {
    name,
    location,
    end: Math.max(declaration.end, ...baseStatements(declaration.parent, members).map(({ end }) => end)),
    exportName,
    annotation,
    suppressed,
    converters,
    ...listed,
    schema: schemaOf(listed.entities, reporter),
    members,
    privateMembers: membersUsingPrivateNames(type),
  };
}
