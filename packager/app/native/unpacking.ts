// Decides which files exist on a real disk, under their real names, when the app uses them.
import path from 'node:path';
import type { DiskFile } from '../../disk/disk-file';
import { isInside } from '../../disk/paths';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { dependenciesOf, isOwn } from '../disk-tree';
import type { TracedModule } from '../modules/module-graph';
import { HAS_ADDON } from '../packages/package-set';
import { isRecord } from '../project/app-data';
import type { HandOver } from '../project/references';
import type { Tracing } from '../tracing';

export interface Unpacked {
  readonly name: string;
  readonly reason: string;
}

export interface Unpacking {
  readonly unpacked: readonly Unpacked[];
  readonly needsDisk: ReadonlySet<string>;
  /** An addon asks the kernel, which knows nothing of baked files. An external package may be one. */
  readonly needsRealPaths: boolean;
}

/** One cause for unpacking: how it is reported, and the files that it puts on the disk. */
interface Need {
  readonly told: Unpacked[];
  readonly files: string[];
}

const NAMED = 'was named with --unpack';

const usesSqlite = ({ facts }: TracedModule): boolean => facts.loads.some(({ pattern }) => pattern === 'node:sqlite');
const pathsOf = (sources: readonly DiskFile[]): string[] => sources.map(({ file }) => file);

function usesNativeCode({ project, packages }: Tracing<'packages'>, module: TracedModule): boolean {
  const imported = [...module.required.values(), ...module.imported.values()];
  if (usesSqlite(module) || imported.some((file) => file.endsWith('.node'))) return true;
  const roots = new Set(imported.filter((file) => !isOwn(file)).map((file) => project.packageOf(file)));
  for (const folder of roots) {
    if (packages.carried.get(folder)?.unpacked === HAS_ADDON) return true;
    for (const name of dependenciesOf(project.tree.packageIn(folder))) {
      const found = project.tree.findPackage(name, folder);
      if (found) roots.add(project.tree.realPath(found));
    }
  }
  return false;
}

function forPackages({ project, packages }: Tracing<'packages'>): Need[] {
  return [...packages.carried.values()].flatMap(({ name, unpacked, files }) => {
    const reason = unpacked ?? (project.settings.unpack.includes(name) ? NAMED : undefined);
    return reason === undefined ? [] : { told: [{ name, reason }], files: pathsOf(files) };
  });
}

/** A program may hand the path of any installed file to what knows nothing of baked ones: its addon, or a real Node. */
function inDoubt({ project, graph, selection }: Tracing<'graph' | 'selection'>, hasAddon: boolean): Need[] {
  const isForAddon = hasAddon && project.isInstalledApp;
  const preloads =
    project.app.run === 'command' &&
    [...graph.modules.values()].some(({ facts, source }) => facts.setsNodeOptions && !isOwn(source.file));
  if (!isForAddon && !preloads) return [];
  const reason = isForAddon ? 'may be read by an addon' : 'may be loaded through NODE_OPTIONS';
  return [
    { told: [{ name: 'every package', reason }], files: [...selection.files.keys()].filter((file) => !isOwn(file)) },
  ];
}

/** An addon opens a path with the system's calls, which know nothing of baked files. */
function forHandOver(tracing: Tracing<'packages' | 'paths' | 'selection'>, { module, files }: HandOver): Need[] {
  const { project, selection } = tracing;
  const data = pathsOf(files).filter(
    (file) => selection.files.has(file) && !project.settings.assets.some(({ folder }) => isInside(file, folder)),
  );
  if (data.length === 0 || !usesNativeCode(tracing, module)) return [];
  // Any other app finds them in its data folder, and needs the cache only where that can't be made.
  const inCache = project.app.run === 'command' ? data : [];
  for (const file of inCache.filter((candidate) => isRecord(tracing, candidate)))
    project.warn(
      undefined,
      `"${shownPath(file)}" may be opened by an addon, and a command's files are read-only.`,
      'If the app writes to it, have it work on a copy. Or build it with --start, which gives it a data folder.',
    );
  const reason = `may be given to an addon by ${shownPath(module.source.file)}`;
  return [{ told: inCache.map((file) => ({ name: shownPath(file), reason })), files: [module.source.file, ...data] }];
}

function forNamedPath({ graph, selection }: Tracing<'graph' | 'selection'>, place: string): Need {
  const files = [...selection.files.keys()].filter((file) => isInside(file, place) && isOwn(file));
  if (files.length === 0) {
    throw new BuildError(
      `--unpack names "${shownPath(place)}", where no private file is baked.`,
      'Add it with --include too. Assets are never unpacked.',
    );
  }
  // The app's modules go too, so that the paths they build lead there.
  return {
    told: [{ name: shownPath(place), reason: NAMED }],
    files: [...files, ...[...graph.modules.keys()].filter(isOwn)],
  };
}

export function planUnpacking(
  tracing: Tracing,
  handOvers: readonly HandOver[],
  ownBinaries: readonly string[],
): Unpacking {
  const { project, graph, packages } = tracing;
  const { unpack, external } = project.settings;
  const hasAddon = [...packages.carried.values()].some(({ unpacked }) => unpacked === HAS_ADDON);
  const needs = [
    ...forPackages(tracing),
    ...inDoubt(tracing, hasAddon),
    { told: ownBinaries.map((file) => ({ name: shownPath(file), reason: "is the app's own binary" })), files: [] },
    ...handOvers.flatMap((handOver) => forHandOver(tracing, handOver)),
    ...unpack.filter((name) => path.isAbsolute(name)).map((place) => forNamedPath(tracing, place)),
  ];
  return {
    unpacked: needs.flatMap(({ told }) => told),
    needsDisk: new Set(needs.flatMap(({ files }) => files)),
    needsRealPaths:
      hasAddon ||
      ownBinaries.length + unpack.length + external.length > 0 ||
      [...graph.modules.values()].some(usesSqlite),
  };
}
