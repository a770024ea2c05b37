// Finds the paths that the app's own code builds, and what it does with them.
import { isBuiltin } from 'node:module';
import type { AnyNode } from 'acorn';
import { childrenOf, isFunction, parentOf, type SyntaxTree } from '../../../../runtime/compile/syntax-tree';
import { type Evaluator, resultOf } from './evaluate';
import { literalOf, nameOfKey, originOf } from './import-origins';
import { isReference, type LoadSite } from './loads';
import { EXPORTED_BY, isAnchored, MODULE_FILE, MODULE_FOLDER, RELATIVE_NAME, WORKING_FOLDER } from './path-pattern';

/**
 * "probe": only asked whether it exists. "hand-on": given to a function that isn't `fs`. "keep": stored where its later
 * uses can't be seen. "run": started as a worker or a child. "offer": a relative name that a library may look for
 * beside the module that called it. "enter": made the working directory.
 */
export type Use = 'read' | 'probe' | 'list' | 'write' | 'hand-on' | 'keep' | 'run' | 'offer' | 'enter';
export type Purpose = Use | 'load';

export interface PathSite {
  readonly node: AnyNode;
  readonly pattern: string;
  readonly use: Use;
}

const CAN_BE_PATH = /^((Call|New|Binary|Member)Expression|TemplateLiteral)$/;
const PASSES_VALUE = /^(Property|(Object|Array|Conditional|Logical|Await|Chain)Expression|SpreadElement)$/;
export const FS_MODULE = /^(graceful-)?fs(\/promises|-extra)?$/;
const WRITES = /^(write|append|output|ensure|mkd|createWrite|rm|remove|unlink|rename|truncate|empty)/;
const WRITES_SECOND = /^(copy|cp|symlink|link)/;
const ONLY_LOOKS = /^(log|info|warn|error|debug|relative|basename|startsWith|replace|createRequire|Error)$/;
const LOADS_FOLDER = /dir|folder|load|require|include/i;
const RUNS_COMMAND = /^(exec|spawn)/;
const IS_DESTINATION = /^(dest|destination|upload_?(dir|path|folder))$/i;
const LONGEST_NAME = 200;

export function canBePath(node: AnyNode): boolean {
  if (node.type === 'MetaProperty') return parentOf(node)?.type !== 'MemberExpression';
  return node.type === 'Identifier' ? isReference(node) : CAN_BE_PATH.test(node.type);
}

/** What gets a value, past the objects, arrays and conditions that only pass it on. */
export function holderOf(node: AnyNode): { inner: AnyNode; outer: AnyNode } {
  let inner = node;
  let outer = parentOf(node) as AnyNode;
  while (PASSES_VALUE.test(outer.type)) [inner, outer] = [outer, parentOf(outer) as AnyNode];
  return { inner, outer };
}

function useInCall(call: AnyNode & { callee: AnyNode; arguments: AnyNode[] }, argument: AnyNode): Use | undefined {
  const { module = '', name = '' } = originOf(call.callee);
  const position = call.arguments.indexOf(argument);
  if (position < 0) return 'keep';
  if (name === 'chdir') return 'enter';
  if (!FS_MODULE.test(module)) return ONLY_LOOKS.test(name) ? undefined : 'hand-on';
  if (WRITES.test(name) || (WRITES_SECOND.test(name) && position === 1)) return position <= 1 ? 'write' : undefined;
  if (/^(exists|access|l?stat|pathExists)/.test(name)) return 'probe';
  return /^(readdir|opendir)/.test(name) ? 'list' : 'read';
}

/** Undefined if the place needs no attention: the value is only shown, or is followed to where it is used. */
export function useOf(node: AnyNode): Use | undefined {
  const { inner, outer } = holderOf(node);
  const holder = parentOf(node);
  if (holder?.type === 'Property' && IS_DESTINATION.test(nameOfKey(holder.key, holder.computed) ?? '')) return 'write';
  const isDirect = inner === node || /^(Conditional|Logical)/.test(inner.type);
  if (outer.type === 'CallExpression' || outer.type === 'NewExpression') return useInCall(outer, inner);
  const statement = parentOf(outer);
  if (outer.type === 'VariableDeclarator' && outer.id.type === 'Identifier' && isDirect) {
    return statement && parentOf(statement)?.type === 'ExportNamedDeclaration' ? 'keep' : undefined;
  }
  return outer.type === 'BinaryExpression' || outer.type === 'UnaryExpression' ? undefined : 'keep';
}

/** The result of `const at = (name) => path.join(__dirname, name)`, which is evaluated at each call instead. */
function isResultOfHelper(node: AnyNode): boolean {
  let helper = parentOf(node);
  while (helper && !isFunction(helper)) helper = parentOf(helper);
  if (!helper || resultOf(helper) !== node) return false;
  const holder = parentOf(helper) as AnyNode;
  const statement =
    helper.type === 'FunctionDeclaration' ? helper : holder.type === 'VariableDeclarator' && parentOf(holder);
  return Boolean(statement) && !parentOf(statement as AnyNode)?.type.startsWith('Export');
}

/** A plain relative name as the first argument of a call. */
function relativeSites(node: AnyNode): PathSite[] {
  const text = literalOf(node);
  const call = parentOf(node);
  if (!text || !RELATIVE_NAME.test(text) || !call || !('callee' in call) || call.arguments[0] !== node) return [];
  const { module = '', name = '' } = originOf(call.callee);
  const isLibrary = !isBuiltin(module) && !FS_MODULE.test(module);
  const mayLoad = isLibrary && (/^\.\.?\//.test(text) || LOADS_FOLDER.test(name || module));
  const runs = /^(Worker|fork)$/.test(name);
  return [
    ...(runs ? [{ node, pattern: `${WORKING_FOLDER}/${text}`, use: 'run' as const }] : []),
    ...(mayLoad ? [{ node, pattern: `${MODULE_FOLDER}/${text}`, use: 'offer' as const }] : []),
  ];
}

/** A library that is given `module`, or nothing at all, may load what lies beside its caller. */
function offersOwnFolder(node: AnyNode): boolean {
  if (node.type !== 'CallExpression') return false;
  const [first] = node.arguments;
  if (first && (first.type !== 'Identifier' || first.name !== 'module')) return false;
  const { module, name = '' } = originOf(node.callee);
  return module !== undefined && !isBuiltin(module) && (first !== undefined || /require/i.test(name + module));
}

/** The paths beside the code in a longer text, such as a command or an option. */
function pathsWithin(text: string): string[] {
  const [start = '', ...rests] = text.split(MODULE_FOLDER);
  return rests.map((rest, at) => {
    const quote = /["']$/.exec(rests[at - 1] ?? start)?.[0];
    return MODULE_FOLDER + rest.split(quote ?? /[\s"';|&<>:,)]/)[0];
  });
}

function anchoredPatterns(node: AnyNode, evaluator: Evaluator): string[] {
  return evaluator.evaluate(node).flatMap((pattern) => {
    // An imported value is taken for a folder only where something is joined to it.
    const whole = isAnchored(pattern) && !pattern.endsWith(EXPORTED_BY) ? [pattern] : [];
    if (!pattern.startsWith(MODULE_FOLDER)) return [...whole, ...pathsWithin(pattern)];
    const { outer } = holderOf(node);
    const isCommand = 'callee' in outer && RUNS_COMMAND.test(originOf(outer.callee).name ?? '');
    return isCommand ? [...new Set([pattern, ...pathsWithin(pattern)])] : whole;
  });
}

/** A call, and those that are chained to it. */
function chainFrom(call: AnyNode | undefined): AnyNode[][] {
  if (!call || !('callee' in call)) return [];
  const member = parentOf(call);
  return [call.arguments, ...(member?.type === 'MemberExpression' ? chainFrom(parentOf(member)) : [])];
}

/** As in `{ relativeTo: __dirname, path: 'templates' }`, `load(__dirname).add('models')` or `join(root, 'a', 'b')`. */
function namesInSameCall(node: AnyNode): string[] {
  const isName = (text: string): boolean => RELATIVE_NAME.test(text.replace(/[*{},]/g, 'x'));
  const namesIn = (inner: AnyNode): string[] => {
    const text = literalOf(inner);
    if (text !== undefined) return isName(text) ? [text] : [];
    return inner !== node && PASSES_VALUE.test(inner.type) ? childrenOf(inner).flatMap(namesIn) : [];
  };
  const [first = [], ...chained] = chainFrom(holderOf(node).outer);
  const parts = first[0] === node ? first.slice(1).map(literalOf) : [];
  const joined = parts.length > 1 && !parts.includes(undefined) ? [parts.join('/')].filter(isName) : [];
  return [...joined, ...[first, ...chained].flat().flatMap(namesIn)];
}

export function pathSites(tree: SyntaxTree, evaluator: Evaluator, loads: readonly LoadSite[]): PathSite[] {
  const loaded = new Set(loads.map(({ argument }) => argument));
  const sites: PathSite[] = [];
  let coveredTo = 0;
  for (const node of tree.nodes) {
    if (node.start < coveredTo) continue;
    if (!loaded.has(node)) sites.push(...relativeSites(node));
    if (offersOwnFolder(node)) sites.push({ node, pattern: MODULE_FOLDER, use: 'offer' });
    const patterns = canBePath(node) ? anchoredPatterns(node, evaluator) : [];
    if (patterns.length === 0) continue;
    if (!patterns.every((pattern) => pattern.startsWith(EXPORTED_BY))) coveredTo = node.end;
    const use = loaded.has(node) || isResultOfHelper(node) ? undefined : useOf(node);
    if (use) sites.push(...patterns.map((pattern) => ({ node, pattern, use })));
    for (const name of use === 'hand-on' ? namesInSameCall(node) : []) {
      const folders = patterns.map((pattern) => (pattern === MODULE_FILE ? MODULE_FOLDER : pattern));
      sites.push(...folders.map((folder) => ({ node, pattern: `${folder}/${name}`, use: 'read' as const })));
    }
  }
  return sites;
}

/** Short strings that are given to something: each may name a folder in the working directory, or a plug-in. */
export function nameSites(tree: SyntaxTree, loads: readonly LoadSite[], evaluator: Evaluator): [string, AnyNode][] {
  const loaded = new Set(loads.map(({ argument }) => argument));
  return tree.nodes.flatMap((node): [string, AnyNode][] => {
    const text = literalOf(node);
    if (!text || text.length > LONGEST_NAME || loaded.has(node) || !/^[\p{L}\p{N}@._][^\n]*$/u.test(text)) return [];
    const holder = parentOf(node) as AnyNode;
    const isPart =
      holder.type === 'BinaryExpression' || (holder.type === 'CallExpression' && holder.arguments[0] !== node);
    return isPart && evaluator.evaluate(holder).some(isAnchored) ? [] : [[text, node]];
  });
}
