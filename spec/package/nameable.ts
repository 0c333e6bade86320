// A program that emits declarations has to name each type that it infers, and may import only from the entry points.

/** The types in the public signatures of `entries` that none of them exports, each with where it is first met. */
export function unnameableTypes(ts: any, entries: string[], packageFolder: string): string[] {
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const resolved = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(file)).map(resolved);
  const isOurs = (node) => node.getSourceFile().fileName.startsWith(packageFolder);
  const exported = new Set<any>(entries.flatMap((entry) => exportsOf(program.getSourceFile(entry))));
  const seen = new Set(exported);
  const found: string[] = [];

  function meet(symbol, owner: string) {
    const [declaration] = symbol.declarations ?? [];
    if (
      !declaration ||
      !isOurs(declaration) ||
      seen.has(symbol) ||
      symbol.flags & ts.SymbolFlags.TypeParameter
    )
      return;
    seen.add(symbol);
    // The compiler spells out an alias that its module keeps to itself.
    const isSpeltOut =
      ts.isTypeAliasDeclaration(declaration) && !exportsOf(declaration.getSourceFile()).includes(symbol);
    if (isSpeltOut) visit(declaration, owner);
    else found.push(`${symbol.name} in ${owner}`);
  }

  function visit(node, owner: string) {
    // What a type inherits is reached through that type's own name.
    if (ts.isHeritageClause(node)) return;
    const name = ts.isTypeReferenceNode(node) ? node.typeName : ts.isImportTypeNode(node) && node.qualifier;
    if (name) meet(resolved(checker.getSymbolAtLocation(name)), owner);
    ts.forEachChild(node, (child) => visit(child, owner));
  }

  for (const symbol of exported) {
    for (const declaration of symbol.declarations.filter(isOurs)) {
      if (!ts.isTypeAliasDeclaration(declaration)) visit(declaration, symbol.name);
    }
  }
  return found;
}
