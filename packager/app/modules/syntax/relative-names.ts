// Finds the relative paths in the app's own code: those from the working directory, or from a folder that its text
// doesn't tell.
import { isBuiltin } from 'node:module';
import type { AnyNode } from 'acorn';
import { parentOf, type SyntaxTree } from '../../../../runtime/compile/syntax-tree';
import type { Evaluator } from './evaluate';
import { literalOf, nameOfKey, originOf } from './import-origins';
import type { LoadSite } from './loads';
import { blurred, MODULE_FOLDER, RELATIVE_NAME, UNKNOWN, WORKING_FOLDER } from './path-pattern';
import { canBePath, FS_MODULE, holderOf, type Purpose, useOf } from './path-uses';

export interface RelativeName {
  /** UNKNOWN may stand in it. */
  readonly name: string;
  /** True if it surely starts at the working directory. */
  readonly isFromCwd: boolean;
  readonly use: Purpose;
}

type NameSite = RelativeName & { readonly node: AnyNode };

const IS_COMPARED = /^(BinaryExpression|SwitchCase|MemberExpression)$/;
const JOINED = new RegExp(`^(?:${UNKNOWN}/?|${WORKING_FOLDER}/|(?=[.\\w]))(.+)`, 's');
const TAKES_PATH = /static|serve|dir|folder|path|root|views|public|cwd|file|load|dest/i;

/** A bare word, such as "data", is a path only where the key or the function that gets it says so. */
function isLabelledAsPath(node: AnyNode, call: AnyNode): boolean {
  const holder = parentOf(node);
  if (holder?.type === 'Property')
    return holder.value === node && TAKES_PATH.test(nameOfKey(holder.key, holder.computed) ?? '');
  if (!('callee' in call)) return false;
  const [first] = call.arguments;
  return TAKES_PATH.test((first === node ? originOf(call.callee).name : literalOf(first)) ?? '');
}

function nameInText(node: AnyNode, name: string): NameSite | undefined {
  const { inner, outer } = holderOf(node);
  // A dot name counts only as "./.name", since lists of what to ignore are full of the bare form.
  if (!RELATIVE_NAME.test(name.replace(/^\.\/\./, '')) || (inner === node && IS_COMPARED.test(outer.type)))
    return undefined;
  const use = useOf(node) ?? ('callee' in outer ? undefined : 'keep');
  const module = ('callee' in outer && originOf(outer.callee).module) || '';
  if (!use) return undefined;
  if ('callee' in outer && FS_MODULE.test(module))
    return outer.arguments[0] === inner ? { node, name, isFromCwd: true, use } : undefined;
  const isPath = /[./]/.test(name) || isLabelledAsPath(node, outer);
  return isPath && (!isBuiltin(module) || module === 'sqlite') ? { node, name, isFromCwd: false, use } : undefined;
}

function namesInPattern(node: AnyNode, pattern: string, use: Purpose): NameSite[] {
  const isFromCwd = pattern.startsWith(WORKING_FOLDER);
  const name = JOINED.exec(isFromCwd ? WORKING_FOLDER + blurred(pattern.slice(1)) : blurred(pattern))?.[1];
  if (!name || !RELATIVE_NAME.test(name.replaceAll(UNKNOWN, '').replace(/[*{},]/g, 'x'))) return [];
  // `${host}/uploads/${name}` is more likely a URL, unless fs or a loader gets it.
  const isSpliced = node.type === 'TemplateLiteral' || node.type === 'BinaryExpression';
  if (isSpliced && !isFromCwd && name.includes(UNKNOWN) && (use === 'hand-on' || use === 'keep')) return [];
  return [{ node, name, isFromCwd, use }];
}

export function relativeNames(tree: SyntaxTree, evaluator: Evaluator, loads: readonly LoadSite[]): NameSite[] {
  const loaded = new Set(loads.map(({ argument }) => argument));
  const sites: NameSite[] = [];
  let coveredTo = 0;
  for (const node of tree.nodes) {
    const text = literalOf(node);
    if (text !== undefined) {
      const site = loaded.has(node) || parentOf(node)?.type.startsWith('Export') ? undefined : nameInText(node, text);
      if (site) sites.push(site);
    } else if (node.start >= coveredTo && canBePath(node)) {
      const patterns = evaluator.evaluate(node).filter((pattern) => !pattern.includes(MODULE_FOLDER));
      if (!patterns.some((pattern) => pattern.includes('/'))) continue;
      coveredTo = node.end;
      const use = loaded.has(node) ? 'load' : useOf(node);
      if (use) sites.push(...patterns.flatMap((pattern) => namesInPattern(node, pattern, use)));
    }
  }
  return sites;
}
