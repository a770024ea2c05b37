// Where does a file belong? This holds what an analysis is given and what the disk says. No step changes it.
import path from 'node:path';
import { isHidden } from '../../../runtime/files/file-filter';
import type { BuildCache } from '../../disk/cache/build-cache';
import { ancestorsOf, isInside } from '../../disk/paths';
import type { NodeBinary } from '../../executable/node/node-binary';
import type { Reporter } from '../../messages/reporter';
import { shownPath } from '../../messages/shown-path';
import type { App } from '../../options/find-app';
import type { Settings } from '../../options/resolve';
import { DiskTree, isInstalled, isOwn } from '../disk-tree';
import { fitsNode } from '../packages/platform-packages';
import type { NamedFiles } from './asset-folders';
import type { Exclusions } from './exclusions';
import { GitIgnore } from './git-ignore';
import type { OwnOutput } from './own-output';

export interface Site {
  readonly file: string;
  readonly line: number;
}

export interface AnalysisInput {
  readonly app: App;
  readonly settings: Settings;
  readonly node: NodeBinary;
  readonly cache: BuildCache;
  readonly output: OwnOutput;
  readonly exclusions: Exclusions;
  readonly reporter: Reporter;
}

export interface Project extends AnalysisInput {
  readonly tree: DiskTree;
  /** The app's folder, or the workspace that it is part of, or the project that it is installed in. */
  readonly root: string;
  readonly gitIgnore: GitIgnore;
  /** The files that the user named, which are baked whatever analysis finds. */
  readonly named: ReadonlySet<string>;
  /** Such a program is carried whole with all that it depends on, so there is little to learn from its code. */
  readonly isInstalledApp: boolean;
  /** The root of the package that holds a file; the app's folder for files that are in none. */
  packageOf(file: string): string;
  /** False for a file of a package that is installed for another platform than the target. */
  fits(file: string): boolean;
  /** False for what git ignores, and for all that lies around a script with no project. */
  includes(file: string, isFolder?: boolean): boolean;
  /** Judges by the part of the path below the file's package, since the project itself may lie in a dot folder. */
  isDotfile(file: string): boolean;
  warn(site: Site | undefined, message: string, remedy: string): void;
}

function rootAround(folder: string, tree: DiskTree): string {
  const isWorkspace = (candidate: string): boolean =>
    tree.kind(path.join(candidate, 'pnpm-workspace.yaml')) === 'file' ||
    tree.anyPackageIn(candidate)?.workspaces !== undefined;
  const isAbovePackages = (candidate: string): boolean => !/[\\/]node_modules([\\/]|$)/.test(candidate);
  return ancestorsOf(folder).find(isInstalled(folder) ? isAbovePackages : isWorkspace) ?? folder;
}

export function openProject(input: AnalysisInput, { included, assets }: NamedFiles): Project {
  const { app, node, reporter } = input;
  const tree = new DiskTree();
  const root = rootAround(app.folder, tree);
  const gitIgnore = new GitIgnore(root, app.folder);
  function packageOf(file: string): string {
    const found = tree.packageRoot(path.dirname(file)) ?? app.folder;
    const isAppItself =
      isOwn(file) && (isInside(app.folder, found) || (isInside(found, app.folder) && root === app.folder));
    return isAppItself ? app.folder : found;
  }
  return {
    ...input,
    tree,
    root,
    gitIgnore,
    named: new Set([...included, ...assets.map(({ source }) => source)].map(({ file }) => file)),
    isInstalledApp: isInstalled(app.folder),
    packageOf,
    fits: (file) => isOwn(file) || fitsNode(tree.packageIn(packageOf(file)) ?? {}, node),
    includes: (file, isFolder = false) => app.isProject && !gitIgnore.ignores(file, isFolder),
    isDotfile: (file) =>
      path
        .relative(packageOf(file), file)
        .split(path.sep)
        .some((name) => name !== '..' && isHidden(name)),
    warn: (site, message, remedy) =>
      reporter.warn({ message, remedy, ...(site && { file: shownPath(site.file), line: site.line }) }),
  };
}
