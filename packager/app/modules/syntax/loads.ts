// Finds where a module loads other modules, and whether it does anything that analysis can't follow.
import type { AnyNode, Identifier } from 'acorn';
import { hiddenImport } from '../../../../runtime/compile/import-keyword';
import { declarationOf } from '../../../../runtime/compile/scopes';
import { isFunction, parentOf, type SyntaxTree } from '../../../../runtime/compile/syntax-tree';
import { nameOfKey, originOf, unwrap } from './import-origins';
import { LOADS_BY_NAME, USES_LOCATION } from './path-pattern';

export interface LoadSite {
  readonly node: AnyNode;
  readonly argument: AnyNode | undefined;
  /** Which conditions and rules resolve it. */
  readonly kind: 'require' | 'import';
  /** "static": whenever the module runs. "resolve": only its path is asked for. */
  readonly when: 'static' | 'conditional' | 'guarded' | 'resolve';
  /** An `import()`, which apps use for what they seldom need. */
  readonly isLazy?: boolean;
}

const BRANCHES = /^(If|Switch|While|For\w*)Statement$|^(Conditional|Logical)Expression$|^PropertyDefinition$/;

function timing(node: AnyNode): LoadSite['when'] {
  let when: LoadSite['when'] = 'static';
  for (let inner = node, outer = parentOf(node); outer; inner = outer, outer = parentOf(outer)) {
    if (outer.type === 'TryStatement' && outer.block === inner) return 'guarded';
    if (outer.type === 'MemberExpression' && nameOfKey(outer.property, outer.computed) === 'catch') return 'guarded';
    if (isFunction(outer) || BRANCHES.test(outer.type) || outer.type === 'CatchClause') when = 'conditional';
  }
  return when;
}

const makesRequire = (node: AnyNode | null | undefined): boolean =>
  node?.type === 'CallExpression' && originOf(node.callee).name === 'createRequire';

function isRequire(expression: AnyNode): boolean {
  const node = unwrap(expression);
  if (node.type === 'MemberExpression') {
    return (
      node.object.type === 'Identifier' &&
      node.object.name === 'module' &&
      nameOfKey(node.property, node.computed) === 'require'
    );
  }
  if (node.type !== 'Identifier') return makesRequire(node);
  if (node.name === 'require') return true;
  if (!/req/i.test(node.name)) return false;
  const id = declarationOf(node)?.id;
  const holder = id && parentOf(id);
  return holder?.type === 'VariableDeclarator' && makesRequire(holder.init);
}

const isNamed = (node: AnyNode, name: string): boolean =>
  nameOfKey(node.type === 'MemberExpression' ? node.property : node, false) === name;

export function loadAt(node: AnyNode): LoadSite | undefined {
  switch (node.type) {
    case 'ImportDeclaration':
    case 'ExportAllDeclaration':
    case 'ExportNamedDeclaration':
      return node.source ? { node, argument: node.source, kind: 'import', when: 'static' } : undefined;
    case 'ImportExpression':
      return {
        node,
        argument: node.source,
        kind: 'import',
        when: timing(node) === 'guarded' ? 'guarded' : 'conditional',
        isLazy: true,
      };
    case 'CallExpression': {
      const callee = unwrap(node.callee);
      const [argument] = node.arguments;
      if (isNamed(callee, 'register') && originOf(callee).module === 'module') {
        return { node, argument, kind: 'import', when: 'resolve' };
      }
      if (isRequire(callee)) {
        // A bundle may have a `require` of its own, whose names are no files.
        const declared = callee.type === 'Identifier' ? declarationOf(callee) : undefined;
        const holder = declared && parentOf(declared.id);
        const definition = holder?.type === 'VariableDeclarator' ? holder.init : holder;
        const isOwn = declared && (isFunction(declared.scope) || (definition && isFunction(definition)));
        return { node, argument, kind: 'require', when: isOwn ? 'guarded' : timing(node) };
      }
      if (callee.type !== 'MemberExpression' || nameOfKey(callee.property, callee.computed) !== 'resolve')
        return undefined;
      if (callee.object.type === 'MetaProperty') return { node, argument, kind: 'import', when: 'resolve' };
      return isRequire(callee.object) ? { node, argument, kind: 'require', when: 'resolve' } : undefined;
    }
    default:
      return undefined;
  }
}

export function isReference(node: Identifier): boolean {
  const holder = parentOf(node);
  if (holder?.type === 'MemberExpression') return holder.computed || holder.object === node;
  if (holder && 'key' in holder && holder.key === node && !('computed' in holder && holder.computed))
    return 'shorthand' in holder && holder.shorthand;
  return declarationOf(node)?.id !== node;
}

/** True where `require` is handed on or renamed, so that its later uses can't be seen. */
function requireEscapes(node: Identifier): boolean {
  const holder = parentOf(node) as AnyNode;
  if (!isReference(node) || holder.type === 'UnaryExpression') return false;
  if (holder.type === 'CallExpression') return holder.callee !== node;
  if (holder.type !== 'MemberExpression') return true;
  const name = nameOfKey(holder.property, holder.computed) ?? '';
  const outer = parentOf(holder);
  const isCalled = outer?.type === 'CallExpression' && outer.callee === holder;
  if (name === 'main')
    return outer?.type === 'MemberExpression' && nameOfKey(outer.property, outer.computed) === 'require';
  return name === 'resolve' ? !isCalled : !/^(cache|extensions)$/.test(name);
}

/** Why what the module needs can't be told from its imports, if this node shows that. */
export function opacityAt(node: AnyNode, { source }: SyntaxTree): string | undefined {
  if (node.type === 'Identifier') {
    if (node.name === '__dirname' || node.name === '__filename') return USES_LOCATION;
    if (node.name === 'require') return requireEscapes(node) ? LOADS_BY_NAME : undefined;
    return /^(createRequire|_resolveFilename|_nodeModulePaths)$/.test(node.name) ? LOADS_BY_NAME : undefined;
  }
  if (node.type === 'MetaProperty') return node.meta.name === 'import' ? USES_LOCATION : undefined;
  if (node.type === 'MemberExpression' && node.object.type === 'Identifier' && node.object.name === 'module') {
    return /^(filename|paths?)$/.test(nameOfKey(node.property, node.computed) ?? '') ? USES_LOCATION : undefined;
  }
  if (hiddenImport(node, source)) return LOADS_BY_NAME;
  const isEval = node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'eval';
  return isEval && /quire|__dirname/.test(source.slice(node.start, node.end)) ? LOADS_BY_NAME : undefined;
}
