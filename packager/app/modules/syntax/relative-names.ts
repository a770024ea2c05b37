// Finds the names of files in the app's own code whose folder its text doesn't tell. guesses.ts tries them in the
// folders that analysis lost sight of.
import { isBuiltin } from 'node:module';
import type { AnyNode } from 'acorn';
import { parentOf, type SyntaxTree } from '../../../../runtime/compile/syntax-tree';
import type { Evaluator } from './evaluate';
import { literalOf, originOf } from './import-origins';
import type { LoadSite } from './loads';
import { blurred, MODULE_FOLDER, RELATIVE_NAME, UNKNOWN, WORKING_FOLDER } from './path-pattern';
import { canBePath, FS_MODULE, holderOf, type Purpose, useOf } from './path-uses';

export interface Clue {
  /** A relative path, in which UNKNOWN may stand. */
  readonly name: string;
  /**
   * "joined": added to an unknown folder. "working": relative to the working directory. "argument": what a function
   * of the app's may join to a folder. "mentioned": any other string.
   */
  readonly form: 'joined' | 'working' | 'argument' | 'mentioned';
  readonly use: Purpose;
}

export type ClueSite = Clue & { readonly node: AnyNode };

const IS_COMPARED = /^(BinaryExpression|SwitchCase|MemberExpression)$/;
const JOINED = new RegExp(`^(?:${UNKNOWN}/?|${WORKING_FOLDER}/)(.+)`, 's');

function clueInText(node: AnyNode, name: string): ClueSite | undefined {
  const { inner, outer } = holderOf(node);
  // A dot name counts only as "./.name", since lists of what to ignore are full of the bare form.
  if (!RELATIVE_NAME.test(name.replace(/^\.\/\./, '')) || (inner === node && IS_COMPARED.test(outer.type)))
    return undefined;
  if (!('callee' in outer)) return { node, name, form: 'mentioned', use: 'hand-on' };
  const { module = '' } = originOf(outer.callee);
  const use = useOf(node);
  const isFirst = inner === node && outer.arguments[0] === node;
  if (!use) return undefined;
  if (FS_MODULE.test(module)) return isFirst ? { node, name, form: 'working', use } : undefined;
  if (isBuiltin(module)) return undefined;
  return { node, name, form: isFirst && outer.callee.type === 'Identifier' ? 'argument' : 'mentioned', use };
}

function clueInPattern(node: AnyNode, pattern: string, use: Purpose): ClueSite[] {
  const isWorking = pattern.startsWith(WORKING_FOLDER);
  const name = JOINED.exec(isWorking ? WORKING_FOLDER + blurred(pattern.slice(1)) : blurred(pattern))?.[1];
  if (!name || !RELATIVE_NAME.test(name.replaceAll(UNKNOWN, '').replace(/[*{},]/g, 'x'))) return [];
  // `${host}/uploads/${name}` is more likely a URL, unless fs or a loader gets it.
  const isSpliced = node.type === 'TemplateLiteral' || node.type === 'BinaryExpression';
  if (isSpliced && name.includes(UNKNOWN) && (use === 'hand-on' || use === 'keep')) return [];
  return [{ node, name, form: isWorking ? 'working' : 'joined', use }];
}

export function clueSites(tree: SyntaxTree, evaluator: Evaluator, loads: readonly LoadSite[]): ClueSite[] {
  const loaded = new Set(loads.map(({ argument }) => argument));
  const clues: ClueSite[] = [];
  let coveredTo = 0;
  for (const node of tree.nodes) {
    const text = literalOf(node);
    if (text !== undefined) {
      const clue = loaded.has(node) || parentOf(node)?.type.startsWith('Export') ? undefined : clueInText(node, text);
      if (clue) clues.push(clue);
    } else if (node.start >= coveredTo && canBePath(node)) {
      const patterns = evaluator.evaluate(node).filter((pattern) => !pattern.includes(MODULE_FOLDER));
      if (!patterns.some((pattern) => pattern.includes('/'))) continue;
      coveredTo = node.end;
      const use = loaded.has(node) ? 'load' : useOf(node);
      if (use) clues.push(...patterns.flatMap((pattern) => clueInPattern(node, pattern, use)));
    }
  }
  return clues;
}
