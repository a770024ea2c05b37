// Decides which files exist on a real disk, under their real names, when the app uses them.
import path from 'node:path';
import { isInside } from '../../disk/paths';
import { BuildError } from '../../messages/errors';
import { shownPath } from '../../messages/shown-path';
import { dependenciesOf } from '../disk-tree';
import type { Findings, TracedModule } from '../findings';
import { isRecord } from '../project/app-data';
import type { HandOver } from '../project/references';

export interface Unpacked {
  readonly name: string;
  readonly reason: string;
}

function leadsToAddon(findings: Findings, roots: Set<string>): boolean {
  for (const folder of roots) {
    if (findings.carried.get(folder)?.unpacked === 'has an addon') return true;
    for (const name of dependenciesOf(findings.tree.packageIn(folder))) {
      const found = findings.tree.findPackage(name, folder);
      if (found) roots.add(findings.tree.realPath(found));
    }
  }
  return false;
}

function usesNativeCode(findings: Findings, module: TracedModule): boolean {
  if (module.facts.loads.some(({ pattern }) => pattern === 'node:sqlite')) return true;
  const imported = [...module.required.values(), ...module.imported.values()];
  if (imported.some((file) => file.endsWith('.node'))) return true;
  return leadsToAddon(
    findings,
    new Set(imported.filter((file) => !findings.isOwn(file)).map((file) => findings.packageOf(file))),
  );
}

/** An addon opens a path with the system's calls, which know nothing of baked files. */
function unpackHandedOver(findings: Findings, { module, files }: HandOver): Unpacked[] {
  const { assets } = findings.given.settings;
  const data = files.filter(
    ({ file }) => findings.files.has(file) && !assets.some(({ folder }) => isInside(file, folder)),
  );
  if (data.length === 0 || !usesNativeCode(findings, module)) return [];
  for (const { file } of [module.source, ...data]) findings.needsDisk.add(file);
  // Any other app finds them in its data folder, and needs the cache only where that can't be made.
  if (findings.given.app.run !== 'command') return [];
  for (const { file } of data.filter((source) => isRecord(findings, source.file)))
    findings.warn(
      undefined,
      `"${shownPath(file)}" may be opened by an addon, and a command's files are read-only.`,
      'If the app writes to it, have it work on a copy. Or build it with --start, which gives it a data folder.',
    );
  return data.map(({ file }) => ({
    name: shownPath(file),
    reason: `may be given to an addon by ${shownPath(module.source.file)}`,
  }));
}

function unpackPath(findings: Findings, place: string): Unpacked {
  const files = [...findings.files.keys()].filter((file) => isInside(file, place) && findings.isOwn(file));
  if (files.length === 0) {
    throw new BuildError(
      `--unpack names "${shownPath(place)}", where no private file is baked.`,
      'Add it with --include too. Assets are never unpacked.',
    );
  }
  // The app's modules go too, so that the paths they build lead there.
  for (const file of [...files, ...findings.modules.keys()]) if (findings.isOwn(file)) findings.needsDisk.add(file);
  return { name: shownPath(place), reason: 'was named with --unpack' };
}

/** A program may hand the path of any installed file to what knows nothing of baked ones: its addon, or a real Node. */
function unpackAllInDoubt(findings: Findings, unpacked: readonly Unpacked[]): Unpacked[] {
  const { app } = findings.given;
  const hasAddon = findings.isInstalledApp && unpacked.some(({ reason }) => reason === 'has an addon');
  const preloads =
    app.run === 'command' &&
    [...findings.modules.values()].some(({ facts, source }) => facts.setsNodeOptions && !findings.isOwn(source.file));
  if (!hasAddon && !preloads) return [];
  for (const file of findings.files.keys()) if (!findings.isOwn(file)) findings.needsDisk.add(file);
  return [
    { name: 'every package', reason: hasAddon ? 'may be read by an addon' : 'may be loaded through NODE_OPTIONS' },
  ];
}

export function settleUnpacking(
  findings: Findings,
  handOvers: readonly HandOver[],
  ownBinaries: readonly string[],
): Unpacked[] {
  const { unpack } = findings.given.settings;
  const unpacked: Unpacked[] = [];
  for (const carried of findings.carried.values()) {
    const reason = carried.unpacked ?? (unpack.includes(carried.name) ? 'was named with --unpack' : undefined);
    if (reason === undefined) continue;
    unpacked.push({ name: carried.name, reason });
    for (const { file } of carried.files) findings.needsDisk.add(file);
  }
  return [
    ...unpacked,
    ...unpackAllInDoubt(findings, unpacked),
    ...ownBinaries.map((file) => ({ name: shownPath(file), reason: "is the app's own binary" })),
    ...handOvers.flatMap((handOver) => unpackHandedOver(findings, handOver)),
    ...unpack.filter((name) => path.isAbsolute(name)).map((place) => unpackPath(findings, place)),
  ];
}

/** An addon asks the kernel, which knows nothing of baked files. An external package may be one. */
export function needsRealPaths(findings: Findings, ownBinaries: readonly string[]): boolean {
  const { unpack, external } = findings.given.settings;
  return (
    ownBinaries.length + unpack.length + external.length > 0 ||
    [...findings.carried.values()].some(({ unpacked }) => unpacked === 'has an addon') ||
    [...findings.modules.values()].some(({ facts }) => facts.loads.some(({ pattern }) => pattern === 'node:sqlite'))
  );
}
