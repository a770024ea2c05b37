// Bakes a package whole, with all that it depends on, less what is for other platforms.
import path from 'node:path';
import type { DiskFile } from '../../disk/disk-file';
import { hostTarget } from '../../executable/node/target';
import { shownPath } from '../../messages/shown-path';
import type { Manifest } from '../disk-tree';
import type { CarriedPackage, Findings } from '../findings';
import { binaryIn, checkAbi, isAddon, runsOn } from '../native/binaries';
import { admits, listQuietly } from '../project/admit';
import { secretIn } from '../project/secrets';
import { builtForOtherPlatform, isNamedFor, withoutToolchain } from './platform-packages';

/** What node-gyp leaves behind. It is of no use at run time, and is full of the builder's paths. */
export const GYP_LEFTOVERS =
  /^build\/(Makefile|binding\.\w+|config\.gypi|gyp-mac-tool|node_gyp_bins|.*\.(mk|Makefile|vcxproj.*)|(Release|Debug)\/(obj(\.\w+)?|.*\.(a|pdb|lib|iobj|ipdb|exp)))$/;

export function dependenciesOf(json: Manifest | undefined): string[] {
  return Object.keys({ ...json?.dependencies, ...json?.optionalDependencies, ...json?.peerDependencies });
}

/** The optional packages with the target's binaries that are not installed, where those of another platform are. */
export function missingPlatformPackages(findings: Findings, folder: string): string[] {
  const { tree, given } = findings;
  const optional = Object.entries(tree.packageIn(folder)?.optionalDependencies ?? {});
  const installedAt = (name: string): string | undefined => tree.findPackage(name, folder);
  const isForeign = ([name]: [string, string]): boolean => {
    const found = installedAt(name);
    return found !== undefined && !findings.fits(path.join(found, 'package.json'));
  };
  if (!optional.some(isForeign)) return [];
  const wanted = optional.filter(([name]) => isNamedFor(name, given.node) && !given.settings.external.includes(name));
  const present = new Set(wanted.filter(([name]) => installedAt(name)).map(([name]) => withoutToolchain(name)));
  const missing = wanted.filter(([name]) => !present.has(withoutToolchain(name)));
  if (wanted.length === 0 && optional.filter(isForeign).some(([name]) => /linux|darwin|win32/.test(name))) {
    const message = `The package "${tree.packageIn(folder)?.name}" names no binaries for ${given.node.target.name}, so none are baked.`;
    findings.warn(undefined, message, 'Check that the app works without them on that platform.');
  }
  return missing.map(([name, range]) => `${name}@${range}`);
}

/** Takes out the binaries of other platforms, and has the package unpacked if any of the target's remain. */
function settleBinaries(findings: Findings, carried: CarriedPackage, files: DiskFile[]): DiskFile[] {
  const { cache, node } = findings.given;
  const binaries = files.flatMap((source) => {
    const binary = binaryIn(source, cache);
    return binary ? [{ source, file: source.file, binary, fits: runsOn(binary, source.file, node) }] : [];
  });
  checkAbi(binaries, node, carried.name);
  const fitting = binaries.filter(({ fits }) => fits);
  const foreign = binaries.filter(({ fits }) => !fits);
  if (fitting.length > 0)
    carried.unpacked ??= fitting.some(({ source }) => isAddon(source.file))
      ? 'has an addon'
      : 'has a program or a library';

  // What the app would load or run under `node` here has to have a counterpart for the target.
  const usedHere = foreign.find(
    ({ source, binary }) =>
      runsOn(binary, source.file, { target: hostTarget() }) && (isAddon(source.file) || fitting.length === 0),
  );
  const hasCounterpart =
    fitting.some(({ source }) => isAddon(source.file)) ||
    Object.keys(findings.tree.packageIn(carried.folder)?.optionalDependencies ?? {}).some((name) =>
      isNamedFor(name, node),
    );
  if (usedHere && !hasCounterpart)
    throw builtForOtherPlatform(carried.name, shownPath(usedHere.source.file), node.target);
  const foreignAddon = foreign.find(({ source }) => isAddon(source.file));
  if (foreignAddon && !hasCounterpart) {
    const { message, remedy } = builtForOtherPlatform(carried.name, shownPath(foreignAddon.source.file), node.target);
    findings.warn(undefined, message, remedy);
  }
  const dropped = new Set(foreign.map(({ source }) => source));
  for (const { file } of dropped) findings.files.delete(file);
  const programs = new Set(fitting.map(({ source }) => source));
  return files
    .filter((source) => !dropped.has(source))
    .map((source) => (programs.has(source) ? { ...source, executable: true } : source));
}

export function carryPackage(findings: Findings, carried: CarriedPackage): void {
  const { tree, given } = findings;
  const { folder } = carried;
  const hasGyp = tree.kind(path.join(folder, 'build', 'config.gypi')) === 'file';
  const skips = (relative: string): boolean =>
    (hasGyp && GYP_LEFTOVERS.test(relative)) || relative.endsWith('.tsbuildinfo');
  const { files } = listQuietly(findings, folder, folder, skips);
  const isOwn = findings.isOwn(path.join(folder, 'package.json'));
  const site = { file: path.join(folder, 'package.json'), line: 1 };
  const isExcluded = (relative: string): boolean =>
    given.settings.exclude.length > 0 && findings.isExcluded(`node_modules/${carried.name}/${relative}`);
  const wanted = files.filter(({ relative, source }) => {
    if (isExcluded(relative) && !findings.modules.has(source.file) && relative !== 'package.json') return false;
    return isOwn ? admits(findings, source, site, false) : !secretIn(source, given.cache);
  });
  carried.files = settleBinaries(
    findings,
    carried,
    wanted.map(({ source }) => source),
  );
  for (const source of carried.files) findings.files.set(source.file, source);
  for (const name of dependenciesOf(tree.packageIn(folder)))
    findings.carryNamed(name, folder, `is needed by ${carried.name}`);
}
