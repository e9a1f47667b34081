/* The exported API as text: each export's declaration, and then the unexported types that those name. */
import ts from 'typescript';
import { byName, checker, entryPoints, isOurs, membersOf, ownMembers, resolved } from './declarations.js';

const printer = ts.createPrinter({ removeComments: true });
const { Class, Interface, TypeAlias } = ts.SymbolFlags;
const spelt = (type: ts.Type) => checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);

export function apiText() {
  const named = new Set<ts.Symbol>();
  const shown = new Set<ts.Symbol>();

  function noteNames(node: ts.Node) {
    if (ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node)) {
      const symbol = checker.getSymbolAtLocation(
        ts.isTypeReferenceNode(node) ? node.typeName : node.expression,
      );
      if (symbol && isOurs(resolved(symbol)) && resolved(symbol).flags & (Class | Interface | TypeAlias))
        named.add(resolved(symbol));
    }
    node.forEachChild(noteNames);
  }

  function written(node: ts.Node) {
    noteNames(node);
    const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
    return text.replace(/^(export )?(declare )?/, '').replace(/\s+/g, ' ');
  }

  const indented = (members: ts.Symbol[], prefix = '') =>
    members.flatMap(({ declarations }) => declarations.map((node) => `  ${prefix}${written(node)}`));

  function classLines(symbol: ts.Symbol) {
    const { parent, members } = ownMembers(symbol);
    // A stage's `definition` is its params, which docs/reference/stages.md holds.
    const statics = membersOf(checker.getTypeOfSymbol(symbol)).filter(({ name }) => name !== 'definition');
    const constructors = (symbol.declarations[0] as ts.ClassDeclaration).members.filter(
      ts.isConstructorDeclaration,
    );
    return [
      `class ${symbol.name}${parent ? ` extends ${parent.name}` : ''}`,
      ...constructors.map((node) => `  ${written(node)}`),
      ...indented([...statics, ...members]),
    ];
  }

  function lines(symbol: ts.Symbol) {
    shown.add(symbol);
    if (symbol.flags & Class) return classLines(symbol);
    const texts = symbol.declarations.map(written);
    if (!(symbol.flags & TypeAlias) || !/\bz\.\w+<typeof /.test(texts[0])) return texts;
    // What zod infers is spelt out, as the schema's name says nothing.
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    if (type.isUnion()) return [`type ${symbol.name} = ${type.types.map(spelt).sort().join(' | ')}`];
    const properties = checker.getPropertiesOfType(type).sort(byName);
    return [
      `type ${symbol.name}`,
      ...properties.map((each) => `  ${each.name}: ${spelt(checker.getTypeOfSymbol(each))}`),
    ];
  }

  const sections = [...entryPoints].map(([entry, symbols]) => [
    `# ${entry}`,
    ...symbols.map(resolved).flatMap((symbol) => (shown.has(symbol) ? [symbol.name] : lines(symbol))),
  ]);
  const unexported: string[] = [];
  for (const symbol of named) if (!shown.has(symbol)) unexported.push(lines(symbol).join('\n'));
  sections.push(['# Named above, but not exported', ...unexported.sort()]);
  return `${sections.map((section) => section.join('\n')).join('\n\n')}\n`;
}
