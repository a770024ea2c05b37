// Works out what strings an expression can give, as far as paths go.
import type { AnyNode, CallExpression, Identifier, MemberExpression, NewExpression } from 'acorn';
import { boundIn, declarationOf } from '../../runtime/compile/scopes';
import { isFunction, parentOf, type SyntaxTree } from '../../runtime/compile/syntax-tree';
import { EXPORTED_BY, isAnchored, MODULE_FOLDER, MODULE_NAME, UNKNOWN, WORKING_FOLDER } from './marks';
import { literalOf, nameOfKey, originOf, unwrap } from './origins';

const MODULE_FILE = `${MODULE_FOLDER}/${MODULE_NAME}`;
const MAX_ALTERNATIVES = 32;
const MAX_DEPTH = 24;
const PATH_MODULE = /^(u?path|pathe|path\/(posix|win32))$/;
const KEEPS_PATH = /^(fileURLToPath|pathToFileURL|String|normalize|realpathSync|decodeURI(Component)?|slash)$/;
const META: Record<string, string> = { dirname: MODULE_FOLDER, filename: MODULE_FILE, url: MODULE_FILE };
const MODULE: Record<string, string> = { path: MODULE_FOLDER, filename: MODULE_FILE };

type Arguments = ReadonlyMap<Identifier, string[]>;

function combine(parts: string[][], join: (left: string, right: string) => string): string[] {
  const [first = [UNKNOWN], ...rest] = parts;
  return rest.reduce((lefts, rights) => {
    const choices = lefts.length * rights.length > MAX_ALTERNATIVES ? [UNKNOWN] : rights;
    return lefts.flatMap((left) => choices.map((right) => join(left, right)));
  }, first);
}

const concatenate = (left: string, right: string): string => left + right;
const joinPaths = (left: string, right: string): string => `${left}/${right}`;
const resolvePaths = (left: string, right: string): string =>
  isAnchored(right) || right.startsWith('/')
    ? right
    : left === WORKING_FOLDER && right.startsWith(UNKNOWN)
      ? right
      : `${left}/${right}`;

/** The expression that a function of one line returns. */
export function resultOf(node: AnyNode | null | undefined): AnyNode | undefined {
  if (!node || !isFunction(node)) return undefined;
  if (node.body.type !== 'BlockStatement') return node.body;
  const [only, second] = node.body.body;
  return (only?.type === 'ReturnStatement' && !second && only.argument) || undefined;
}

export class Evaluator {
  /** What is assigned to each variable after its declaration. */
  readonly #assigned = new Map<Identifier, (AnyNode | undefined)[]>();
  readonly #known = new Map<AnyNode, string[]>();

  constructor(tree: SyntaxTree) {
    for (const node of tree.nodes) {
      if (node.type !== 'AssignmentExpression') continue;
      for (const variable of boundIn(node.left)) {
        const id = declarationOf(variable)?.id;
        if (id && !this.#assigned.has(id)) this.#assigned.set(id, []);
        if (id) this.#assigned.get(id)?.push(node.operator === '=' && node.left === variable ? node.right : undefined);
      }
    }
  }

  evaluate(node: AnyNode | null | undefined, given?: Arguments, depth = 0): string[] {
    if (!node || depth > MAX_DEPTH) return [UNKNOWN];
    let patterns = given ? undefined : this.#known.get(node);
    if (!patterns) {
      // A variable may be defined by itself.
      if (!given) this.#known.set(node, [UNKNOWN]);
      patterns = [...new Set(this.#work(unwrap(node), given, depth + 1))].slice(0, MAX_ALTERNATIVES);
      if (!given) this.#known.set(node, patterns);
    }
    return patterns;
  }

  #work(node: AnyNode, given: Arguments | undefined, depth: number): string[] {
    const value = (inner: AnyNode | null | undefined): string[] => this.evaluate(inner, given, depth);
    switch (node.type) {
      case 'TemplateLiteral': {
        const parts = node.quasis.flatMap(({ value: text, tail }, at) => [
          [text.cooked ?? ''],
          tail ? [''] : value(node.expressions[at]),
        ]);
        return combine(parts, concatenate);
      }
      case 'BinaryExpression':
        return node.operator === '+' ? combine([value(node.left), value(node.right)], concatenate) : [UNKNOWN];
      case 'SpreadElement':
        return value(node.argument);
      case 'ConditionalExpression':
        return [...value(node.consequent), ...value(node.alternate)];
      case 'LogicalExpression':
        return [...(node.operator === '&&' ? [] : value(node.left)), ...value(node.right)];
      case 'Identifier':
        return this.#variable(node, given, depth);
      case 'MemberExpression':
        return this.#member(node, value);
      case 'CallExpression':
      case 'NewExpression':
        return this.#call(node, value, given ? MAX_DEPTH / 2 + depth : depth);
      default:
        return [literalOf(node) ?? UNKNOWN];
    }
  }

  /** The expression or the function that a variable is declared with. */
  definitionOf(node: AnyNode): AnyNode | undefined {
    if (node.type !== 'Identifier') return node;
    const id = declarationOf(node)?.id;
    const holder = id && parentOf(id);
    if (holder?.type === 'VariableDeclarator') return holder.init ?? undefined;
    return holder?.type === 'FunctionDeclaration' && holder.id === id ? holder : undefined;
  }

  /** For the variable of `for (const name of [...])` or of `[...].forEach((name) => ...)`: the elements. */
  #elementsFor(id: Identifier): (AnyNode | null)[] | undefined {
    const holder = parentOf(id) as AnyNode;
    const outer = parentOf(holder);
    const loop = outer && holder.type === 'VariableDeclarator' ? parentOf(outer) : undefined;
    const isCallback = isFunction(holder) && holder.params[0] === id && outer?.type === 'CallExpression';
    const method = isCallback && outer.callee.type === 'MemberExpression' ? outer.callee : undefined;
    const iterates = method && /^(forEach|map|flatMap)$/.test(nameOfKey(method.property, method.computed) ?? '');
    const list =
      loop?.type === 'ForOfStatement' && loop.left === outer ? loop.right : iterates ? method.object : undefined;
    const array = list && this.definitionOf(list);
    return array?.type === 'ArrayExpression' && array.elements.length > 0 ? array.elements : undefined;
  }

  #variable(node: Identifier, given: Arguments | undefined, depth: number): string[] {
    const id = declarationOf(node)?.id;
    // However a module defines these two, it means the same by them.
    if (/^__dirname\d*$/.test(node.name)) return [MODULE_FOLDER];
    if (/^__filename\d*$/.test(node.name)) return [MODULE_FILE];
    if (!id) return [UNKNOWN];
    const known = given?.get(id) ?? this.#imported(node);
    if (known) return known;
    const assigned = this.#assigned.get(id) ?? [];
    const definition = this.definitionOf(node);
    const isBlank = !definition && assigned.length > 0 && parentOf(id)?.type === 'VariableDeclarator';
    const sources = [...(this.#elementsFor(id) ?? (isBlank ? [] : [definition])), ...assigned];
    return sources.flatMap((source) => this.evaluate(source, undefined, depth));
  }

  #imported(node: AnyNode): string[] | undefined {
    const { module, name } = originOf(node);
    if (module === undefined) return undefined;
    return PATH_MODULE.test(module) && name === 'sep' ? ['/'] : [EXPORTED_BY + module + EXPORTED_BY];
  }

  #member(node: MemberExpression, value: (node: AnyNode | undefined) => string[]): string[] {
    const { object } = node;
    const name = nameOfKey(node.property, node.computed);
    if (object.type === 'MetaProperty') return [(name && META[name]) || UNKNOWN];
    if (object.type === 'Identifier' && object.name === 'module') return [(name && MODULE[name]) || UNKNOWN];
    if (name === 'pathname' || name === 'href') return value(object);
    const literal = this.definitionOf(object);
    if (literal?.type !== 'ObjectExpression') return this.#imported(node) ?? [UNKNOWN];
    const chosen = literal.properties.filter(
      (property) =>
        name === undefined || (property.type === 'Property' && nameOfKey(property.key, property.computed) === name),
    );
    return chosen.length > 0
      ? chosen.flatMap((property) => value(property.type === 'Property' ? property.value : undefined))
      : [UNKNOWN];
  }

  #call(node: CallExpression | NewExpression, value: (node: AnyNode | undefined) => string[], depth: number): string[] {
    const { module = '', name = '' } = originOf(node.callee);
    const [first, second] = node.arguments;
    if (PATH_MODULE.test(module)) {
      if (name === 'join') return combine(node.arguments.map(value), joinPaths);
      if (name === 'resolve') return combine([[WORKING_FOLDER], ...node.arguments.map(value)], resolvePaths);
      if (name === 'dirname') return value(first).map((pattern) => `${pattern}/..`);
    }
    if (name === 'cwd' && !first) return [WORKING_FOLDER];
    if (name === 'URL' && second)
      return combine(
        [value(second).map((base) => (base.endsWith('/') ? base : `${base}/..`)), value(first)],
        resolvePaths,
      );
    if (name === 'URL' || KEEPS_PATH.test(name)) return value(first);
    const callee = unwrap(node.callee);
    if (callee.type === 'MemberExpression' && name === 'toString') return value(callee.object);
    const helper = callee.type === 'Identifier' ? this.definitionOf(callee) : undefined;
    const result = resultOf(helper);
    if (!helper || !isFunction(helper) || !result) return [UNKNOWN];
    const values = helper.params.flatMap((parameter, at) =>
      boundIn(parameter).map((id): [Identifier, string[]] => [
        id,
        parameter.type === 'RestElement'
          ? combine(node.arguments.slice(at).map(value), joinPaths)
          : value(node.arguments[at]),
      ]),
    );
    return this.evaluate(result, new Map(values), depth);
  }
}
