// Where the values of a module's variables come from, besides their declarations.
import type { AnyNode, Identifier, MemberExpression } from 'acorn';
import { boundIn, declarationOf } from '../../../../runtime/compile/scopes';
import { isFunction, parentOf, type SyntaxTree } from '../../../../runtime/compile/syntax-tree';
import { nameOfKey } from './import-origins';

/** The expression or the function that a variable is declared with. */
export function definitionOf(node: AnyNode): AnyNode | undefined {
  if (node.type !== 'Identifier') return node;
  const id = declarationOf(node)?.id;
  const holder = id && parentOf(id);
  if (holder?.type === 'VariableDeclarator') return holder.init ?? undefined;
  return (holder?.type === 'FunctionDeclaration' || holder?.type === 'ClassDeclaration') && holder.id === id
    ? holder
    : undefined;
}

/** For the variable of `for (const name of [...])` or of `[...].forEach((name) => ...)`: the elements. */
export function elementsFor(id: Identifier): (AnyNode | null)[] | undefined {
  const holder = parentOf(id) as AnyNode;
  const outer = parentOf(holder);
  const loop = outer && holder.type === 'VariableDeclarator' ? parentOf(outer) : undefined;
  const isCallback = isFunction(holder) && holder.params[0] === id && outer?.type === 'CallExpression';
  const method = isCallback && outer.callee.type === 'MemberExpression' ? outer.callee : undefined;
  const iterates = method && /^(forEach|map|flatMap)$/.test(nameOfKey(method.property, method.computed) ?? '');
  const list =
    loop?.type === 'ForOfStatement' && loop.left === outer ? loop.right : iterates ? method.object : undefined;
  const array = list && definitionOf(list);
  return array?.type === 'ArrayExpression' && array.elements.length > 0 ? array.elements : undefined;
}

function parametersOf(callee: AnyNode | undefined): AnyNode[] {
  if (callee?.type !== 'ClassDeclaration') return callee && isFunction(callee) ? callee.params : [];
  const made = callee.body.body.find((member) => member.type === 'MethodDefinition' && member.kind === 'constructor');
  return made?.type === 'MethodDefinition' ? made.value.params : [];
}

const fieldName = (key: AnyNode, computed: boolean): string | undefined =>
  key.type === 'PrivateIdentifier' ? `#${key.name}` : nameOfKey(key, computed);

export const fieldOf = (node: MemberExpression): string | undefined =>
  node.object.type === 'ThisExpression' ? fieldName(node.property, node.computed) : undefined;

function addTo<Key, Value>(lists: Map<Key, Value[]>, key: Key | undefined, value: Value): void {
  if (key === undefined) return;
  if (!lists.has(key)) lists.set(key, []);
  lists.get(key)?.push(value);
}

export interface Flows {
  /** What is assigned to each variable; undefined where that is no plain value. */
  readonly assigned: Map<Identifier, (AnyNode | undefined)[]>;
  /** What some parameter, by its variable, or some `this.field`, by its name, may hold among other things. */
  readonly possible: Map<Identifier | string, AnyNode[]>;
}

export function flowsOf({ nodes }: SyntaxTree): Flows {
  const flows: Flows = { assigned: new Map(), possible: new Map() };
  for (const node of nodes) {
    if (node.type === 'AssignmentExpression') {
      if (node.left.type === 'MemberExpression') addTo(flows.possible, fieldOf(node.left), node.right);
      for (const variable of boundIn(node.left)) {
        addTo(
          flows.assigned,
          declarationOf(variable)?.id,
          node.left !== variable ? undefined : node.operator === '+=' ? node : node.right,
        );
      }
    } else if (node.type === 'PropertyDefinition' && node.value) {
      addTo(flows.possible, fieldName(node.key, node.computed), node.value);
    } else if (node.type === 'AssignmentPattern' && node.left.type === 'Identifier') {
      addTo(flows.possible, node.left, node.right);
    } else if ((node.type === 'CallExpression' || node.type === 'NewExpression') && node.callee.type === 'Identifier') {
      parametersOf(definitionOf(node.callee)).forEach((parameter, position) => {
        const [variable, argument] = [
          parameter.type === 'AssignmentPattern' ? parameter.left : parameter,
          node.arguments[position],
        ];
        if (variable.type === 'Identifier' && argument) addTo(flows.possible, variable, argument);
      });
    }
  }
  return flows;
}
