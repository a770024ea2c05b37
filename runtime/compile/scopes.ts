// Finds the declaration that a name refers to.
import type { AnyNode, Identifier } from 'acorn';
import { childrenOf, isFunction, parentOf } from './syntax-tree';

export interface Declaration {
  readonly scope: AnyNode;
  readonly id: Identifier;
}

/** The variables that a declaration or an assignment binds. */
export function boundIn(pattern: AnyNode | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap(boundIn);
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundIn);
    case 'Property':
      return boundIn(pattern.value);
    case 'RestElement':
      return boundIn(pattern.argument);
    case 'AssignmentPattern':
      return boundIn(pattern.left);
    case 'VariableDeclaration':
      return pattern.declarations.flatMap(boundIn);
    case 'VariableDeclarator':
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return boundIn(pattern.id);
    case 'ImportDeclaration':
      return pattern.specifiers.map((specifier) => specifier.local);
    case 'ExportNamedDeclaration':
      return boundIn(pattern.declaration);
    case 'ExportDefaultDeclaration':
      return pattern.declaration.type.endsWith('Declaration') ? boundIn(pattern.declaration) : [];
    default:
      return [];
  }
}

const isVar = (node: AnyNode): boolean => node.type === 'VariableDeclaration' && node.kind === 'var';
const HOLDS_STATEMENTS = /Statement$|^(SwitchCase|CatchClause|ExportNamedDeclaration)$/;

function hoisted(node: AnyNode): Identifier[] {
  return childrenOf(node).flatMap((child) => {
    if (isVar(child)) return boundIn(child);
    return HOLDS_STATEMENTS.test(child.type) ? hoisted(child) : [];
  });
}

function lexical(statements: readonly (AnyNode | null | undefined)[]): Identifier[] {
  return statements.flatMap((node) => (node?.type.endsWith('Declaration') && !isVar(node) ? boundIn(node) : []));
}

function declaredIn(node: AnyNode): Identifier[] {
  if (isFunction(node)) {
    return [...(node.type === 'FunctionExpression' ? boundIn(node.id) : []), ...node.params.flatMap(boundIn)];
  }
  switch (node.type) {
    case 'Program':
    case 'StaticBlock':
      return [...lexical(node.body), ...hoisted(node)];
    case 'BlockStatement':
      return [...lexical(node.body), ...(isFunction(parentOf(node) as AnyNode) ? hoisted(node) : [])];
    case 'SwitchStatement':
      return lexical(node.cases.flatMap((branch) => branch.consequent));
    case 'ForStatement':
      return lexical([node.init]);
    case 'ForInStatement':
    case 'ForOfStatement':
      return lexical([node.left]);
    case 'CatchClause':
      return boundIn(node.param);
    case 'ClassExpression':
      return boundIn(node.id);
    default:
      return [];
  }
}

const OPENS_SCOPE = /Function|Block|^(Program|Switch|For|Catch|ClassExpression)/;
const scopes = new WeakMap<AnyNode, Map<string, Identifier>>();

/** Undefined for a global, and for what CommonJS passes in. */
export function declarationOf(reference: Identifier): Declaration | undefined {
  for (let scope = parentOf(reference); scope; scope = parentOf(scope)) {
    if (!OPENS_SCOPE.test(scope.type)) continue;
    let names = scopes.get(scope);
    if (!names) {
      names = new Map(declaredIn(scope).map((id) => [id.name, id]));
      scopes.set(scope, names);
    }
    const id = names.get(reference.name);
    if (id) return { scope, id };
  }
  return undefined;
}
