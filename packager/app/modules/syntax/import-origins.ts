// Says which module a called function comes from, however it was imported.
import type { AnyNode, Identifier } from 'acorn';
import { declarationOf } from '../../../../runtime/compile/scopes';
import { parentOf } from '../../../../runtime/compile/syntax-tree';

export interface Origin {
  /** The specifier, less "node:". Undefined for a global or a local. */
  readonly module?: string;
  /** The last name in `a.b.name`, or the name under which it was exported. */
  readonly name?: string;
}

const MAX_HOPS = 8;

export function literalOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'Literal') return typeof node.value === 'string' ? node.value : undefined;
  return node?.type === 'TemplateLiteral' && node.quasis.length === 1
    ? (node.quasis[0]?.value.cooked ?? undefined)
    : undefined;
}

export function nameOfKey(key: AnyNode, computed: boolean): string | undefined {
  return !computed && key.type === 'Identifier' ? key.name : literalOf(key);
}

/** Looks through what compilers put around a value: `(0, value)`, `value?.`, `await value`. */
export function unwrap(node: AnyNode): AnyNode {
  if (node.type === 'SequenceExpression') return unwrap(node.expressions.at(-1) as AnyNode);
  if (node.type === 'AwaitExpression') return unwrap(node.argument);
  return node.type === 'ChainExpression' ? unwrap(node.expression) : node;
}

const fromSpecifier = (node: AnyNode | undefined): string | undefined => literalOf(node)?.replace(/^node:/, '');

function originOfVariable(reference: Identifier, hops: number): Origin {
  const id = declarationOf(reference)?.id;
  const holder = id && parentOf(id);
  if (!holder) return { name: reference.name };
  const outer = parentOf(holder);
  if (outer?.type === 'ImportDeclaration') {
    const name = holder.type === 'ImportSpecifier' ? nameOfKey(holder.imported, false) : reference.name;
    return { module: fromSpecifier(outer.source), name };
  }
  const declarator = holder.type === 'Property' && outer ? parentOf(outer) : holder;
  const init = declarator?.type === 'VariableDeclarator' ? declarator.init : undefined;
  const origin = init ? originOf(init, hops + 1) : {};
  const name = holder.type === 'Property' ? nameOfKey(holder.key, holder.computed) : (origin.name ?? reference.name);
  return { module: origin.module, name };
}

export function originOf(expression: AnyNode, hops = 0): Origin {
  const node = unwrap(expression);
  if (hops > MAX_HOPS) return {};
  if (node.type === 'Identifier') return originOfVariable(node, hops);
  if (node.type === 'ImportExpression') return { module: fromSpecifier(node.source) };
  if (node.type === 'MemberExpression') {
    return { module: originOf(node.object, hops + 1).module, name: nameOfKey(node.property, node.computed) };
  }
  if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier' || !node.arguments[0]) return {};
  // Compilers wrap it, as in __importDefault(require('path')).
  if (node.callee.name.startsWith('_')) return originOf(node.arguments[0], hops + 1);
  return node.callee.name === 'require' ? { module: fromSpecifier(node.arguments[0]) } : {};
}
