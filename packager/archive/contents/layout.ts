// Gives each baked file its path in the archive: where it was beside the code, with no name from the builder's machine.
//
// The project is called "app". What lies around it keeps its relative place, and the folders between are all called
// "_". A package that is linked in from elsewhere goes under "linked", and links lead to it as they did on the disk.
import path from 'node:path';
import { FILES } from '../../../runtime/archive/baked-tree';
import type { Analysis } from '../../app/analysis';
import { isOwn } from '../../app/disk-tree';
import { MODULE_FOLDER, UNKNOWN } from '../../app/modules/syntax/path-pattern';
import { ancestorsOf, byCodeUnit, isInside, withSlashes } from '../../disk/paths';

export interface Layout {
  /** Undefined for a file that has no place beside the code. */
  place(file: string): string | undefined;
  /** Each link, with its target. */
  readonly links: Map<string, string>;
}

const OUTERMOST_MODULES = /^.*?[\\/]node_modules(?=[\\/]|$)/;

const levelsUp = (from: string, to: string): number => ancestorsOf(from).findIndex((folder) => isInside(to, folder));

/** The folders that are reached only through a link, or from such a folder, and that lie apart from the project. */
function findIslands(analysis: Analysis): string[] {
  const { root: project } = analysis.project;
  const isNear = (file: string): boolean =>
    isInside(file, project) ||
    isInside(project, path.dirname(OUTERMOST_MODULES.exec(file)?.[0] ?? path.join(file, '_', '_')));
  const reached = [
    ...analysis.project.tree.links.values(),
    ...analysis.lookups.map(({ folder }) => analysis.project.tree.realPath(folder)),
  ];
  const roots = reached.filter((file) => !isNear(file)).map((file) => OUTERMOST_MODULES.exec(file)?.[0] ?? file);
  const distinct = [...new Set(roots)].filter((root) => !isInside(project, root));
  return distinct.filter((root) => !distinct.some((other) => other !== root && isInside(root, other)));
}

/** An asset folder far from the app has a place beside the code only if the code looks for it there. */
function isLookedFor(analysis: Analysis, folder: string): boolean {
  return [...analysis.modules.values()].some(({ source, facts }) =>
    facts.paths.some(({ pattern }) => {
      const [known = ''] = pattern.slice(MODULE_FOLDER.length).split(UNKNOWN);
      const place = path.resolve(path.dirname(source.file) + known);
      return (
        pattern.startsWith(MODULE_FOLDER) &&
        (isInside(place, folder) || (isInside(folder, place) && !isInside(source.file, place)))
      );
    }),
  );
}

export function layOut(analysis: Analysis): Layout {
  const { settings } = analysis.project;
  const islands = findIslands(analysis);
  const islandOf = (file: string): string | undefined => islands.find((root) => isInside(file, root));

  // Code outside the project may name the project's folder to import from it, so the folder around both is taken.
  const ownCode = [...analysis.modules.keys()].filter((file) => isOwn(file) && !islandOf(file));
  const top =
    ancestorsOf(analysis.project.root).find((folder) => ownCode.every((file) => isInside(file, folder))) ??
    analysis.project.root;
  const assetFolders = settings.assets.map(({ folder }) => folder);
  // Code that never asks where it is can't look beside the project.
  const reach = ownCode.some((file) => analysis.modules.get(file)?.facts.opacity) ? 1 : 0;
  const isPlaced = (folder: string): boolean =>
    levelsUp(top, folder) <= reach ||
    settings.atCwd.some((shown) => isInside(shown, folder)) ||
    isLookedFor(analysis, folder);
  const around = [
    ...analysis.files.keys(),
    ...analysis.project.tree.links.keys(),
    ...settings.include,
    ...assetFolders.filter(isPlaced),
  ].filter((file) => !isInside(file, top) && !islandOf(file));
  const above = ancestorsOf(top);
  const height = around.reduce(
    (most, file) =>
      Math.max(
        most,
        above.findIndex((folder) => isInside(file, folder)),
      ),
    0,
  );

  const places = new Map<string, string>();
  const freeName = (wanted: string, folder: string | undefined): string =>
    folder !== undefined && around.some((file) => isInside(file, path.join(folder, wanted)))
      ? freeName(`${wanted}_`, folder)
      : wanted;
  let inArchive = FILES;
  for (let level = Math.max(1, height); level >= 0; level--) {
    if (level <= height) places.set(above[level] as string, inArchive);
    if (level > 0) inArchive += `/${freeName(level === 1 ? 'app' : '_', above[level])}`;
  }
  const linked = `${FILES}/${freeName('linked', above[height])}`;
  for (const [number, root] of islands.entries()) {
    const name =
      path.basename(root) === 'node_modules'
        ? 'node_modules'
        : (analysis.project.tree.packageIn(root)?.name ?? 'files');
    places.set(root, `${linked}/${number + 1}/${name.replace(/[^\w.-]+/g, '-').replace(/^[.-]+/, '') || 'files'}`);
  }

  const unplaced = assetFolders.filter((folder) => !isPlaced(folder));
  const innermostFirst = [...places].sort(([one], [other]) => other.length - one.length);
  function place(file: string): string | undefined {
    const [root, start] = innermostFirst.find(([candidate]) => isInside(file, candidate)) ?? [];
    if (
      root === undefined ||
      (!analysis.files.has(file) && unplaced.some((folder) => isInside(file, folder)) && !isInside(file, top))
    )
      return undefined;
    const rest = withSlashes(file.slice(root.length)).replace(/^\//, '');
    return rest === '' ? start : `${start}/${rest}`;
  }

  const links = new Map<string, string>();
  function link(at: string | undefined, target: string): void {
    const placed = place(target);
    if (at !== undefined && placed !== undefined && at !== placed) links.set(at, placed);
  }
  for (const [file, target] of [...analysis.project.tree.links].sort(([one], [other]) => byCodeUnit(one, other)))
    link(place(file), target);
  for (const { from, name, folder } of analysis.lookups) {
    const island = islandOf(from);
    if (!island || isInside(folder, island)) continue;
    link(`${path.posix.dirname(place(island) as string)}/node_modules/${name}`, analysis.project.tree.realPath(folder));
  }
  return { place, links };
}
