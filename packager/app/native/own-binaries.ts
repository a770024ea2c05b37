// The addons and programs that are part of the app itself.
import path from 'node:path';
import { readWhole } from '../../disk/disk-file';
import { isInside } from '../../disk/paths';
import { hostTarget } from '../../executable/node/target';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import type { Findings } from '../findings';
import { listQuietly } from '../project/admit';
import { GYP_LEFTOVERS } from '../project/survey';
import { binaryIn, checkAbi, isAddon, isLibrary, runsOn } from './binaries';

/** Where node-gyp and prebuildify put addons, and where the loaders of addons look. */
const ADDON_FOLDERS = ['build/Release', 'prebuilds'];

function bakeBuiltAddons(findings: Findings): void {
  const { folder } = findings.given.app;
  for (const relative of ADDON_FOLDERS.filter((name) => findings.tree.kind(path.join(folder, name)) === 'folder')) {
    const { files } = listQuietly(findings, path.join(folder, relative), folder, (_name, below) =>
      GYP_LEFTOVERS.test(`${relative}/${below}`),
    );
    for (const { source } of files) if (isAddon(source.file)) findings.bake(source);
  }
}

/** A binary holds the names of the libraries that it needs, whatever its format. */
function bakeLibraries(findings: Findings): void {
  const { app, cache } = findings.given;
  const binaries = [...findings.files.values()].filter(
    (source) => findings.isOwn(source.file) && binaryIn(source, cache),
  );
  if (binaries.length === 0) return;
  const { files } = listQuietly(
    findings,
    app.folder,
    findings.project,
    (name, relative) => name.startsWith('.') || name === 'node_modules' || GYP_LEFTOVERS.test(relative),
  );
  const libraries = files
    .map(({ source }) => source)
    .filter(({ file }) => isLibrary(file) && !findings.files.has(file));
  for (const binary of libraries.length > 0 ? binaries : []) {
    const bytes = readWhole(binary);
    for (const library of libraries.filter(
      ({ file }) => !findings.files.has(file) && bytes.includes(`${path.basename(file)}\0`),
    )) {
      findings.bake(library);
      binaries.push(library);
    }
  }
}

/** Returns those that are for the target. They are unpacked, with the app's private files, when they are first used. */
export function settleOwnBinaries(findings: Findings): string[] {
  bakeBuiltAddons(findings);
  bakeLibraries(findings);
  const { cache, node, named } = findings.given;
  const isCarried = (file: string): boolean => [...findings.carried.keys()].some((folder) => isInside(file, folder));
  const binaries = [...findings.files.values()].flatMap((source) => {
    const binary = findings.isOwn(source.file) ? binaryIn(source, cache) : undefined;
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
    if (!hasCounterpart) findings.warn(undefined, cause, remedy);
    if (!isAddon(file) && named.has(file)) continue;
    findings.files.delete(file);
    findings.leftOut.set(file, 'built for another platform');
  }
  return fitting;
}
