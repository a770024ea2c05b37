// Routes `import()` and `import.meta` to the baked loader: Node's own can't see into the archive.
import type { AnyNode } from 'acorn';
import { IMPORT_IN_TEXT, IMPORT_NAME } from '../archive/wrappers';
import type { Edits } from './edits';
import type { SyntaxTree } from './syntax-tree';

function evaluatorName(callee: AnyNode): string | undefined {
  if (callee.type === 'SequenceExpression') return evaluatorName(callee.expressions.at(-1) as AnyNode);
  if (callee.type === 'MemberExpression' && !callee.computed) return evaluatorName(callee.property);
  return callee.type === 'Identifier' && /^(eval|(Async)?Function)$/.test(callee.name) ? callee.name : undefined;
}

/** The code argument of `new Function('name', 'return import(name)')` and its like, which hide it from compilers. */
export function hiddenImport(node: AnyNode, source: string): AnyNode | undefined {
  if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return undefined;
  const code = node.arguments.at(-1);
  if (!code || code.type === 'SpreadElement' || !evaluatorName(node.callee)) return undefined;
  return IMPORT_IN_TEXT.test(source.slice(code.start, code.end)) ? code : undefined;
}

export function rewriteImportKeyword(node: AnyNode, { source }: SyntaxTree, edits: Edits): void {
  if (node.type === 'ImportExpression' || (node.type === 'MetaProperty' && node.meta.name === 'import')) {
    edits.replace(node.start, node.start + 'import'.length, IMPORT_NAME);
    return;
  }
  const code = hiddenImport(node, source);
  if (code) edits.wrap(code.start, code.end, `${IMPORT_NAME}.inText(`, ')');
}
