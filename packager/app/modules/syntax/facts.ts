// Gathers the facts of a module, from its syntax tree or by skimming its text.
import type { AnyNode } from 'acorn';
import type { SyntaxTree } from '../../../../runtime/compile/syntax-tree';
import { Evaluator } from './evaluate';
import { type Facts, type Load, NO_FACTS } from './fact-types';
import { literalOf } from './import-origins';
import { type LoadSite, loadAt, opacityAt } from './loads';
import { LOADS_BY_NAME, UNKNOWN, USES_LOCATION } from './path-pattern';
import { nameSites, pathSites } from './path-uses';
import { relativeNames } from './relative-names';

/** Gives the line in the user's file for a line and a column of the parsed text, each counted from 0. */
export type LineMapper = (line: number, column: number) => number;

const HOOKS_RESOLUTION =
  /\._(resolveFilename|nodeModulePaths|findPath)\s*=[^=]|\._initPaths\(|\.paths\.(push|unshift)\(|\bregisterHooks\(/;

const HOOKS_COMPILING = /(require\.|\._)extensions\[[^\]]{1,40}\]\s*=[^=]/;

const READS_MAPS = /setSourceMaps(Enabled|Support)\(|["']source-map-support|retrieveSourceMap\b/;

function lineFinder(source: string, original: LineMapper): (node: AnyNode) => number {
  let starts: number[] | undefined;
  return ({ start }) => {
    starts ??= [0, ...Array.from(source.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] as number) <= start) low = middle;
      else high = middle - 1;
    }
    return original(low, start - (starts[low] as number)) + 1;
  };
}

function hooksIn(
  source: string,
): Pick<
  Facts,
  'hooksResolution' | 'hooksCompiling' | 'hooksImports' | 'setsNodeOptions' | 'findsItselfInStack' | 'readsMaps'
> {
  return {
    hooksResolution: HOOKS_RESOLUTION.test(source),
    hooksCompiling: HOOKS_COMPILING.test(source),
    hooksImports: /["'](node:)?module["']/.test(source) && /\bregister(Hooks)?\b/.test(source),
    setsNodeOptions: /\.NODE_OPTIONS\s*\+?=[^=]/.test(source),
    findsItselfInStack:
      /getFileName\b|getCallSites|\.stack\b/.test(source) && /__(file|dir)name|import\.meta/.test(source),
    readsMaps: READS_MAPS.test(source),
  };
}

const SPECIFIER = /\b(require(?:\.resolve)?|import|from)([ (]{0,9})["']([^"'\n]{1,200})["']/g;

/** What a text seems to import, for one that can't be parsed or isn't worth it. */
export function seemingLoads(source: string): Load[] {
  const loads = Array.from(source.matchAll(SPECIFIER), ([, word = '', gap = '', pattern = '']): Load => {
    const kind = word.startsWith('require') ? 'require' : 'import';
    return { pattern, kind, when: 'guarded', isLazy: kind === 'import' && gap.includes('('), line: 1 };
  });
  return [...new Map(loads.map((load) => [load.kind + load.pattern, load])).values()];
}

export function skimmedFacts(source: string): Facts {
  return {
    ...NO_FACTS,
    ...hooksIn(source),
    loads: [...seemingLoads(source), { pattern: UNKNOWN, kind: 'require', when: 'guarded', line: 1 }],
    opacity: { reason: LOADS_BY_NAME, line: 1 },
  };
}

export function factsOf(tree: SyntaxTree, isOwn: boolean, original: LineMapper = (line) => line): Facts {
  const lineOf = lineFinder(tree.source, original);
  const sites: LoadSite[] = [];
  let opacity: Facts['opacity'];
  function note(reason: string | undefined, node: AnyNode): void {
    if (reason && opacity?.reason !== LOADS_BY_NAME && opacity?.reason !== reason)
      opacity = { reason, line: lineOf(node) };
  }
  for (const node of tree.nodes) {
    const site = loadAt(node);
    if (site && !(site.argument?.type === 'Literal' && typeof site.argument.value !== 'string')) sites.push(site);
    note(opacityAt(node, tree), node);
  }

  let evaluator = isOwn ? new Evaluator(tree) : undefined;
  const loads = sites.flatMap(({ node, argument, kind, when, isLazy }) => {
    const literal = literalOf(argument);
    if (when === 'resolve') note(USES_LOCATION, node);
    if (literal === undefined) note(LOADS_BY_NAME, node);
    if (literal === undefined) evaluator ??= new Evaluator(tree);
    const patterns = literal === undefined ? (evaluator?.evaluate(argument) ?? [UNKNOWN]) : [literal];
    // One of several possible names need not exist.
    const certainty = literal === undefined && when === 'static' ? 'conditional' : when;
    return patterns.map((pattern) => ({ pattern, kind, when: certainty, isLazy, line: lineOf(node) }));
  });
  const hooks = hooksIn(tree.source);
  if (!isOwn || !evaluator) return { loads, opacity, ...hooks, paths: [], relativeNames: [], names: [] };

  const paths = pathSites(tree, evaluator, sites).map(({ node, pattern, use }) => ({
    pattern,
    use,
    line: lineOf(node),
  }));
  const relative = new Map(
    relativeNames(tree, evaluator, sites)
      .reverse()
      .map((site) => [`${site.isFromCwd} ${site.use} ${site.name}`, site]),
  );
  const names = new Map(nameSites(tree, sites, evaluator).reverse());
  return {
    loads,
    opacity,
    ...hooks,
    paths,
    relativeNames: [...relative.values()].reverse().map(({ node, ...name }) => ({ ...name, line: lineOf(node) })),
    names: [...names].reverse().map(([text, node]) => [text, lineOf(node)]),
  };
}
