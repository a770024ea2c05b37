// Works out what strings an expression can give, as far as paths go.
import type { AnyNode, CallExpression, Identifier, MemberExpression, NewExpression } from 'acorn';
import { boundIn, declarationOf } from '../../../../runtime/compile/scopes';
import { isFunction, parentOf, type SyntaxTree } from '../../../../runtime/compile/syntax-tree';
import { definitionOf, elementsFor, type Flows, fieldOf, flowsOf } from './data-flow';
import { literalOf, nameOfKey, originOf, unwrap } from './import-origins';
import { loadAt } from './loads';
import {
  ELSEWHERE,
  EXPORTED_BY,
  isAnchored,
  MAIN_FILE,
  MODULE_FILE,
  MODULE_FOLDER,
  MODULE_STEM,
  UNKNOWN,
  WORKING_FOLDER,
} from './path-pattern';

const MAX_ALTERNATIVES = 32;
const MAX_DEPTH = 24;
const PATH_MODULE = /^(u?path|pathe|path\/(posix|win32))$/;
const KEEPS_PATH = /^(fileURLToPath|pathToFileURL|String|normalize|realpathSync|decodeURI(Component)?|slash)$/;
const HOME_VARIABLE = /^(HOME|USERPROFILE|(LOCAL)?APPDATA|TE?MP(DIR)?|XDG_\w+)$/;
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

/** `new URL('.', base)` ends in a slash, which code relies on. */
const asUrlPath = (relative: string): string => relative.replace(/(^|\/)\.\.?$/, '$&/');
const withoutScheme = (url: string): string => url.replace(new RegExp(`^file:/*(?=${MODULE_FOLDER})`), '');

/** The expression that a function of one line returns. */
export function resultOf(node: AnyNode | null | undefined): AnyNode | undefined {
  if (!node || !isFunction(node)) return undefined;
  if (node.body.type !== 'BlockStatement') return node.body;
  const [only, second] = node.body.body;
  return (only?.type === 'ReturnStatement' && !second && only.argument) || undefined;
}

export class Evaluator {
  readonly #flows: Flows;
  readonly #known = new Map<AnyNode, string[]>();

  constructor(tree: SyntaxTree) {
    this.#flows = flowsOf(tree);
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
      case 'AssignmentExpression':
        return node.operator === '+=' ? combine([value(node.left), value(node.right)], concatenate) : value(node.right);
      case 'MetaProperty':
        return [node.meta.name === 'import' ? MODULE_FILE : UNKNOWN];
      case 'SpreadElement':
        return value(node.argument);
      case 'ConditionalExpression':
        return [...value(node.consequent), ...value(node.alternate)];
      case 'LogicalExpression':
        return [...(node.operator === '&&' ? [] : value(node.left)), ...value(node.right)];
      case 'Identifier':
        return this.#variable(node, given, depth);
      case 'MemberExpression':
        return this.#placesIn(fieldOf(node), depth) ?? this.#member(node, value);
      case 'CallExpression':
      case 'NewExpression':
        return this.#call(node, value, given ? MAX_DEPTH / 2 + depth : depth);
      default:
        return [literalOf(node) ?? UNKNOWN];
    }
  }

  /** A parameter or a field may hold anything, so only the places beside the code among its values are of use. */
  #placesIn(key: Identifier | string | undefined, depth: number): string[] | undefined {
    const values = key === undefined ? [] : (this.#flows.possible.get(key) ?? []);
    const places = values
      .flatMap((value) => this.evaluate(value, undefined, depth))
      .filter((pattern) => pattern.startsWith(MODULE_FOLDER));
    return places.length > 0 ? places : undefined;
  }

  #variable(node: Identifier, given: Arguments | undefined, depth: number): string[] {
    const id = declarationOf(node)?.id;
    const usual = /^__dirname\d*$/.test(node.name) ? MODULE_FOLDER : /^__filename\d*$/.test(node.name) && MODULE_FILE;
    if (usual) {
      // Where its definition can't be followed, a module means the usual by these two.
      const defined = this.evaluate(definitionOf(node), undefined, depth);
      return defined.every((pattern) => pattern.startsWith(MODULE_FOLDER)) ? defined : [usual];
    }
    if (!id) return [UNKNOWN];
    const known = given?.get(id) ?? this.#imported(node) ?? this.#placesIn(id, depth);
    if (known) return known;
    const assigned = this.#flows.assigned.get(id) ?? [];
    const definition = definitionOf(node);
    const isBlank = !definition && assigned.length > 0 && parentOf(id)?.type === 'VariableDeclarator';
    const sources = [...(elementsFor(id) ?? (isBlank ? [] : [definition])), ...assigned];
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
    const owner = object.type === 'MemberExpression' ? nameOfKey(object.property, object.computed) : undefined;
    const isMainFile =
      (/^main(Module)?$/.test(owner ?? '') && name === 'filename') ||
      (owner === 'argv' && node.property.type === 'Literal' && node.property.value === 1);
    if (isMainFile) return [`${MODULE_FOLDER}/${MAIN_FILE}`];
    if (/^main(Module)?$/.test(owner ?? '') && name === 'path') return [`${MODULE_FOLDER}/${MAIN_FILE}/..`];
    if (name === 'execPath' || (owner === 'env' && HOME_VARIABLE.test(name ?? ''))) return [ELSEWHERE];
    if (name === 'pathname' || name === 'href') return value(object);
    const literal = definitionOf(object);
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
    if (module === 'os' && /^(home|tmp)dir$/.test(name)) return [ELSEWHERE];
    if (loadAt(node)?.when === 'resolve')
      return value(first).map((request) => (/^\.\.?\//.test(request) ? `${MODULE_FOLDER}/${request}` : UNKNOWN));
    if (name === 'URL' && second)
      return combine(
        [value(second).map((base) => (base.endsWith('/') ? base : `${base}/..`)), value(first).map(asUrlPath)],
        resolvePaths,
      );
    if (name === 'URL' || KEEPS_PATH.test(name)) return value(first).map(withoutScheme);
    const callee = unwrap(node.callee);
    if (callee.type === 'MemberExpression' && name === 'toString') return value(callee.object);
    if (callee.type === 'MemberExpression' && name === 'concat')
      return combine([callee.object, ...node.arguments].map(value), concatenate);
    const ending = name === 'replace' && /^\.\w+$/.exec(literalOf(second) ?? '');
    if (ending && callee.type === 'MemberExpression' && value(callee.object).includes(MODULE_FILE))
      return [`${MODULE_FOLDER}/${MODULE_STEM}${ending[0]}`];
    const list = callee.type === 'MemberExpression' && name === 'join' ? callee.object : undefined;
    if (list?.type === 'ArrayExpression' && list.elements.length > 0) {
      const [separator = UNKNOWN] = value(first);
      return combine(
        list.elements.map((element) => value(element ?? undefined)),
        (left, right) => left + separator + right,
      );
    }
    const helper = callee.type === 'Identifier' ? definitionOf(callee) : undefined;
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
