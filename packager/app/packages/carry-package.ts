// Bakes a package whole, with all that it depends on, less what is for other platforms.
import path from 'node:path';
import type { DiskFile } from '../../disk/disk-file';
import { hostTarget } from '../../executable/node/target';
import { shownPath } from '../../messages/shown-path';
import { dependenciesOf, isOwn } from '../disk-tree';
import { binaryIn, checkAbi, isAddon, runsOn } from '../native/binaries';
import type { Project } from '../project/project';
import { GYP_LEFTOVERS, surveyProject, VERSION_CONTROL } from '../project/survey';
import { withoutSecrets } from '../project/whole-project';
import type { Tracing } from '../tracing';
import { type CarriedPackage, HAS_ADDON } from './package-set';
import { builtForOtherPlatform, isNamedFor, platformPackagesMissing, withoutToolchain } from './platform-packages';

/** The optional packages with the target's binaries that are not installed, where those of another platform are. */
function missingPlatformPackages(project: Project, folder: string): string[] {
  const { tree, node, settings } = project;
  const optional = Object.entries(tree.packageIn(folder)?.optionalDependencies ?? {});
  const installedAt = (name: string): string | undefined => tree.findPackage(name, folder);
  const isForeign = ([name]: [string, string]): boolean => {
    const found = installedAt(name);
    return found !== undefined && !project.fits(path.join(found, 'package.json'));
  };
  if (!optional.some(isForeign)) return [];
  const wanted = optional.filter(([name]) => isNamedFor(name, node) && !settings.external.includes(name));
  const present = new Set(wanted.filter(([name]) => installedAt(name)).map(([name]) => withoutToolchain(name)));
  const missing = wanted.filter(([name]) => !present.has(withoutToolchain(name)));
  if (wanted.length === 0 && optional.filter(isForeign).some(([name]) => /linux|darwin|win32/.test(name))) {
    const message = `The package "${tree.packageIn(folder)?.name}" names no binaries for ${node.target.name}, so none are baked.`;
    project.warn(undefined, message, 'Check that the app works without them on that platform.');
  }
  return missing.map(([name, range]) => `${name}@${range}`);
}

export function checkPlatformPackages(project: Project, roots: readonly string[]): void {
  const missing = roots.flatMap((root) => missingPlatformPackages(project, root));
  if (missing.length > 0) throw platformPackagesMissing([...new Set(missing)], project.node.target);
}

/** Takes out the binaries of other platforms, and has the package unpacked if any of the target's remain. */
function settleBinaries(
  { project, selection }: Tracing<'selection'>,
  carried: CarriedPackage,
  files: DiskFile[],
): DiskFile[] {
  const { cache, node } = project;
  const binaries = files.flatMap((source) => {
    const binary = binaryIn(source, cache);
    return binary ? [{ source, file: source.file, binary, fits: runsOn(binary, source.file, node) }] : [];
  });
  checkAbi(binaries, node, carried.name);
  const fitting = binaries.filter(({ fits }) => fits);
  const foreign = binaries.filter(({ fits }) => !fits);
  if (fitting.length > 0)
    carried.unpacked ??= fitting.some(({ source }) => isAddon(source.file)) ? HAS_ADDON : 'has a program or a library';

  // What the app would load or run under `node` here has to have a counterpart for the target.
  const usedHere = foreign.find(
    ({ source, binary }) =>
      runsOn(binary, source.file, { target: hostTarget() }) && (isAddon(source.file) || fitting.length === 0),
  );
  const hasCounterpart =
    fitting.some(({ source }) => isAddon(source.file)) ||
    Object.keys(project.tree.packageIn(carried.folder)?.optionalDependencies ?? {}).some((name) =>
      isNamedFor(name, node),
    );
  if (usedHere && !hasCounterpart)
    throw builtForOtherPlatform(carried.name, shownPath(usedHere.source.file), node.target);
  const foreignAddon = foreign.find(({ source }) => isAddon(source.file));
  // One that ships addons for several other platforms does without on this one, under node too.
  const platforms = new Set(foreign.filter(({ source }) => isAddon(source.file)).map(({ binary }) => binary.platform));
  if (foreignAddon && !hasCounterpart && platforms.size === 1) {
    const { message, remedy } = builtForOtherPlatform(carried.name, shownPath(foreignAddon.source.file), node.target);
    project.warn(undefined, message, remedy);
  }
  const dropped = new Set(foreign.map(({ source }) => source));
  for (const { file } of dropped) selection.files.delete(file);
  const programs = new Set(fitting.map(({ source }) => source));
  return files
    .filter((source) => !dropped.has(source))
    .map((source) => (programs.has(source) ? { ...source, executable: true } : source));
}

/** It has been published, so its dotfiles and sample keys are no secrets. */
function installedFiles(
  { project, graph, selection }: Tracing<'graph' | 'selection'>,
  { folder, name }: CarriedPackage,
): DiskFile[] {
  const { exclusions, app } = project;
  const hasGyp = project.tree.kind(path.join(folder, 'build', 'config.gypi')) === 'file';
  const skips = (entry: string, relative: string): boolean =>
    relative === 'node_modules' ||
    VERSION_CONTROL.test(entry) ||
    entry.endsWith('.tsbuildinfo') ||
    (hasGyp && GYP_LEFTOVERS.test(relative));
  const isExcluded = (relative: string): boolean =>
    project.settings.exclude.length > 0 &&
    exclusions.has(path.join(app.folder, 'node_modules', name, relative), app.folder);
  return selection
    .list(folder, folder, skips)
    .files.filter(
      ({ relative, source }) => !isExcluded(relative) || graph.modules.has(source.file) || relative === 'package.json',
    )
    .map(({ source }) => source);
}

export function carryPackage(tracing: Tracing, carried: CarriedPackage): void {
  const { project, packages, selection } = tracing;
  const { tree } = project;
  const { folder } = carried;
  const files = isOwn(path.join(folder, 'package.json'))
    ? withoutSecrets(tracing, surveyProject(tracing, folder), folder)
    : installedFiles(tracing, carried);
  carried.files = settleBinaries(tracing, carried, files);
  for (const source of carried.files) selection.files.set(source.file, source);
  for (const name of dependenciesOf(tree.packageIn(folder)))
    packages.carryNamed(name, folder, `is needed by ${carried.name}`);
}
