// Turns an ES module into the body of a function, since Node offers no way to run one from memory without a flag.
//
// The module's code becomes a generator, which runs in two steps as a module does: up to the `yield` it only hands
// over its bindings, so that hoisted functions work in cycles, and after it comes the code itself. An import is a local
// variable that the exporting module keeps up to date. So uses of it stay as they are written, and cost nothing.
import type { AnyNode, Identifier } from 'acorn';
import type { ModuleShape } from '../archive/code-entry';
import { IMPORT_NAME } from '../archive/wrappers';
import { Edits } from './edits';
import { rewriteImportKeyword } from './import-keyword';
import { DEFAULT_NAME, takeBindings } from './module-shape';
import { boundIn, declarationOf } from './scopes';
import { isInsideFunction, parentOf, type SyntaxTree } from './syntax-tree';

function assignedBy(node: AnyNode): Identifier[] {
  switch (node.type) {
    case 'AssignmentExpression':
    case 'ForInStatement':
    case 'ForOfStatement':
      return boundIn(node.left);
    case 'UpdateExpression':
      return boundIn(node.argument);
    case 'VariableDeclarator':
      return node.init ? boundIn(node.id) : [];
    case 'ClassDeclaration':
      return boundIn(node.id);
    default:
      return [];
  }
}

/** Adds a call that tells the importers wherever an exported variable gets a value. */
function announceChanges(node: AnyNode, exported: Map<string, number>, edits: Edits): void {
  if (node.type === 'ExportDefaultDeclaration' && exported.has(DEFAULT_NAME)) {
    edits.wrap(node.end, node.end, `${IMPORT_NAME}.changed(${exported.get(DEFAULT_NAME)},0);`, '');
  }
  for (const variable of assignedBy(node)) {
    const getter = exported.get(variable.name);
    if (getter === undefined || declarationOf(variable)?.scope.type !== 'Program') continue;
    const call = `${IMPORT_NAME}.changed(${getter},`;
    if (node.type === 'ForInStatement' || node.type === 'ForOfStatement') {
      edits.wrap(node.body.start, node.body.end, `{${call}0);`, '}');
    } else if (node.type === 'ClassDeclaration') {
      edits.wrap(node.end, node.end, `${call}0);`, '');
    } else {
      const inDeclaration = node.type === 'VariableDeclarator';
      // `using` takes no pattern, and such a variable is announced when the module ends.
      if (inDeclaration && /using/.test((parentOf(node) as { kind?: string }).kind ?? '')) continue;
      edits.wrap(node.start, node.end, inDeclaration ? '' : ` ${call}`, inDeclaration ? `,{}=${call}0)` : ')');
      edits.terminate(node);
    }
  }
}

function awaitsAtTopLevel(node: AnyNode): boolean {
  const awaits =
    node.type === 'AwaitExpression' ||
    (node.type === 'ForOfStatement' && node.await) ||
    (node.type === 'VariableDeclaration' && node.kind === 'await using');
  return awaits && !isInsideFunction(node);
}

/** In the compiled form, an import is a variable like any other, and the module is inside a function. */
function differsWhenCompiled(node: AnyNode, imported: ReadonlySet<string>): boolean {
  if (node.type === 'ImportExpression') return 'phase' in node;
  if (node.type === 'Identifier') return node.name === 'arguments' && !isInsideFunction(node);
  return assignedBy(node).some(
    (variable) => imported.has(variable.name) && declarationOf(variable)?.scope.type === 'Program',
  );
}

function declaredFunctions({ program }: SyntaxTree): string[] {
  return program.body.flatMap((statement) => {
    const node = 'declaration' in statement ? statement.declaration : statement;
    return node?.type === 'FunctionDeclaration' ? [node.id?.name ?? DEFAULT_NAME] : [];
  });
}

/** With `hybrid`, the code may use `require` and `__dirname` too, as TypeScript in a CommonJS package does. */
export function compileEsModule(tree: SyntaxTree, hybrid: boolean): { code: string; shape: ModuleShape } {
  const edits = new Edits(tree.source);
  if (tree.source.startsWith('#!')) edits.replace(0, 2, '//');
  const { shape, importedVariables, exportedVariables } = takeBindings(tree, edits);
  for (const node of tree.nodes) {
    announceChanges(node, exportedVariables, edits);
    rewriteImportKeyword(node, tree, edits);
  }

  const functions = declaredFunctions(tree);
  const hoisted = functions.flatMap((name) => exportedVariables.get(name) ?? []);
  const awaits = tree.nodes.some(awaitsAtTopLevel);
  const imported = new Set(importedVariables);
  const needsNode = shape.needsNode || tree.nodes.some((node) => differsWhenCompiled(node, imported));
  const setters = importedVariables.map((name) => `(${DEFAULT_NAME})=>{${name}=${DEFAULT_NAME}}`);
  const getters = [...exportedVariables.keys()].map((name) => `()=>${name}`);
  const prologue = [
    `'use strict';`,
    hybrid ? `const{require,__filename,__dirname}=${IMPORT_NAME}.commonjs();` : '',
    `return ${awaits ? 'async ' : ''}function*(){`,
    importedVariables.length > 0 ? `var ${importedVariables};` : '',
    functions.includes(DEFAULT_NAME)
      ? `({}).constructor.defineProperty(${DEFAULT_NAME},'name',{value:'default'});`
      : '',
    `${IMPORT_NAME}.connect([${setters}],[${getters}]);yield;`,
  ];
  return { code: `${prologue.join('')}\n${edits}\n}`, shape: { ...shape, hoisted, awaits, needsNode } };
}
