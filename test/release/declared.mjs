// What a build declares to TypeScript programs, as one line for each fact.
import { join } from 'node:path';
import ts from 'typescript';

/** Lines such as `type Result.settings.flow: "plain"`. Adding a field or a member of a union only adds lines. */
export function declaredSurface(root) {
  const entry = join(root, 'dist/index.d.ts');
  const program = ts.createProgram([entry], { strict: true, module: ts.ModuleKind.Node16, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const publicNames = new Map(exported.map((symbol) => [resolved(symbol), symbol.name]));
  const isForeign = (symbol) => symbol?.declarations?.every((node) => isDependency(node.getSourceFile().fileName));
  const isDependency = (file) => file.slice(root.length).includes('node_modules') || !file.startsWith(root);
  const lines = new Set();

  /** A type of another package, or one that has its own lines, is given by its name. */
  function nameOf(type) {
    const isAnonymous = type.symbol?.name.startsWith('__') ?? true;
    const foreign = !isAnonymous && isForeign(type.symbol) ? type.symbol.name : undefined;
    return publicNames.get(type.aliasSymbol) ?? publicNames.get(type.symbol) ?? foreign;
  }

  function describe(path, type, isDefinition = false) {
    if (type.isUnion()) return type.types.forEach((member) => describe(path, member));
    // A program that gives no type argument sees the default.
    if (type.isTypeParameter() && type.getDefault()) describe(path, type.getDefault());
    // A limit may be raised.
    if (type.isNumberLiteral()) return void lines.add(`${path}: number`);
    if (checker.isTupleType(type)) {
      return checker.getTypeArguments(type).forEach((part, index) => describe(`${path}[${index}]`, part));
    }
    if (checker.isArrayType(type)) return describe(`${path}[]`, checker.getTypeArguments(type)[0]);
    const name = isDefinition ? undefined : nameOf(type);
    if (name === 'Promise') return describe(`${path} resolves to`, checker.getTypeArguments(type)[0]);
    if (name || !(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) {
      return void lines.add(`${path}: ${name ?? checker.typeToString(type)}`);
    }
    type.getCallSignatures().forEach((signature) => describeCall(path, signature));
    type.getConstructSignatures().forEach((signature) => describeCall(`${path} new`, signature));
    for (const index of checker.getIndexInfosOfType(type)) describe(`${path}.*`, index.type);
    for (const property of type.getProperties()) {
      if (property.name === 'prototype' || isForeign(property)) continue;
      if (!(property.flags & ts.SymbolFlags.Optional)) lines.add(`${path}.${property.name} is required`);
      describe(`${path}.${property.name}`, checker.getTypeOfSymbol(property));
    }
  }

  function describeCall(path, signature) {
    signature.parameters.forEach((parameter, index) => {
      if (index < signature.minArgumentCount) lines.add(`${path}(${index}) is required`);
      describe(`${path}(${index})`, checker.getTypeOfSymbol(parameter));
    });
    describe(`${path}()`, signature.getReturnType());
  }

  for (const [symbol, name] of publicNames) {
    if (symbol.flags & ts.SymbolFlags.Type) describe(`type ${name}`, checker.getDeclaredTypeOfSymbol(symbol), true);
    if (symbol.flags & ts.SymbolFlags.Value) describe(`value ${name}`, checker.getTypeOfSymbol(symbol), true);
  }
  return [...lines];
}
