// The addons and programs that are part of the app itself.
import path from 'node:path';
import { readWhole } from '../../disk/disk-file';
import { isInside } from '../../disk/paths';
import { hostTarget } from '../../executable/node/target';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { isOwn } from '../disk-tree';
import { GYP_LEFTOVERS } from '../project/survey';
import type { Tracing } from '../tracing';
import { binaryIn, checkAbi, isAddon, isLibrary, runsOn } from './binaries';

/** Where node-gyp and prebuildify put addons, and where the loaders of addons look. */
const ADDON_FOLDERS = ['build/Release', 'prebuilds'];

function bakeBuiltAddons({ project, selection }: Tracing<'selection'>): void {
  const { folder } = project.app;
  for (const relative of ADDON_FOLDERS.filter((name) => project.tree.kind(path.join(folder, name)) === 'folder')) {
    const { files } = selection.list(path.join(folder, relative), folder, (_name, below) =>
      GYP_LEFTOVERS.test(`${relative}/${below}`),
    );
    for (const { source } of files) if (isAddon(source.file)) selection.bake(source);
  }
}

/** A binary holds the names of the libraries that it needs, whatever its format. */
function bakeLibraries({ project, selection }: Tracing<'selection'>): void {
  const { app, cache } = project;
  const binaries = [...selection.files.values()].filter((source) => isOwn(source.file) && binaryIn(source, cache));
  if (binaries.length === 0) return;
  const { files } = selection.list(
    app.folder,
    project.root,
    (name, relative) => name.startsWith('.') || name === 'node_modules' || GYP_LEFTOVERS.test(relative),
  );
  const libraries = files
    .map(({ source }) => source)
    .filter(({ file }) => isLibrary(file) && !selection.files.has(file));
  for (const binary of libraries.length > 0 ? binaries : []) {
    const bytes = readWhole(binary);
    for (const library of libraries.filter(
      ({ file }) => !selection.files.has(file) && bytes.includes(`${path.basename(file)}\0`),
    )) {
      selection.bake(library);
      binaries.push(library);
    }
  }
}

/** Returns those that are for the target. They are unpacked, with the app's private files, when they are first used. */
export function settleOwnBinaries(tracing: Tracing<'packages' | 'selection'>): string[] {
  const { project, packages, selection } = tracing;
  bakeBuiltAddons(tracing);
  bakeLibraries(tracing);
  const { cache, node, named } = project;
  const isCarried = (file: string): boolean => [...packages.carried.keys()].some((folder) => isInside(file, folder));
  const binaries = [...selection.files.values()].flatMap((source) => {
    const binary = isOwn(source.file) ? binaryIn(source, cache) : undefined;
    return binary && !isCarried(source.file)
      ? [{ file: source.file, binary, fits: runsOn(binary, source.file, node) }]
      : [];
  });
  checkAbi(binaries, node);
  const fitting = binaries.filter(({ fits }) => fits).map(({ file }) => file);
  for (const { file, binary } of binaries.filter(({ fits }) => !fits)) {
    const hasCounterpart = fitting.some((other) => isAddon(other) === isAddon(file));
    const cause = `"${shownPath(file)}" is built for ${binary.platform} ${binary.archs.join(' and ')}${binary.libc ? ` with ${binary.libc}` : ''}, but the target is ${node.target.name}.`;
    const remedy = `Put one for ${node.target.name} in its place or beside it, or leave it out with --exclude.`;
    const isNeeded = !hasCounterpart && runsOn(binary, file, { target: hostTarget() });
    if (isNeeded && (isAddon(file) || !named.has(file))) throw new BuildError(cause, remedy);
    if (!hasCounterpart) project.warn(undefined, cause, remedy);
    if (!isAddon(file) && named.has(file)) continue;
    selection.files.delete(file);
    selection.leftOut.set(file, 'built for another platform');
  }
  return fitting;
}
