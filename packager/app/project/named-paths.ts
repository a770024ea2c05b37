// Bakes the files and folders that the app's own code names by their place beside it.
import path from 'node:path';
import type { DiskFile } from '../../disk/disk-file';
import { isInside, withSlashes } from '../../disk/paths';
import { shownArgument, shownPath } from '../../messages/shown-path';
import { isInstalled } from '../disk-tree';
import { type Findings, REACH, type Site } from '../findings';
import { UNKNOWN } from '../modules/syntax/path-pattern';
import type { Purpose } from '../modules/syntax/path-uses';
import { admits, IS_CODE, isDotfile, isInProject, listQuietly, warnOfUnbaked } from './admit';
import { filesNamedIn, placesDeclaredBy } from './included-files';
import { SETTINGS_ENDING } from './secrets';

/** Larger files that merely lie in a folder are bundles for the browser. If one is loaded, it is compiled then. */
const LARGEST_TRACED = 512 * 1024;
const GLOB_SYNTAX = /\*\*[\\/]?|\*|\{+[^}]*\}+/g;

const DECLARATIONS = /\.d\.[cm]?ts$/;

/** Bakes a file that lies in a baked folder. If it is code, it may be a plug-in, so what it imports comes too. */
export function bakeFromFolder(findings: Findings, source: DiskFile): void {
  findings.bake(source);
  const mayRun = IS_CODE.test(source.file) && !DECLARATIONS.test(source.file) && source.size <= LARGEST_TRACED;
  if (mayRun && findings.isOwn(source.file)) findings.follow(findings.tree.realPath(source.file), REACH.perhaps);
}

export function isNamedByUser({ given: { settings } }: Findings, file: string): boolean {
  const folders = [...settings.include, ...settings.atCwd, ...settings.assets.map(({ folder }) => folder)];
  return folders.some((folder) => isInside(file, folder));
}

export function warnOfUnfollowed(findings: Findings, site: Site, what: string): void {
  findings.warn(
    site,
    `This ${what} is computed, so the build can't tell what it needs.`,
    'If it is a file of the app, add --include DIR; a package, --carry NAME. A path on the real disk needs nothing.',
  );
}

function bakeFolder(
  findings: Findings,
  folder: string,
  site: Site,
  wanted: (relative: string) => boolean,
  isDeep: boolean,
): DiskFile[] {
  const fromApp = withSlashes(path.relative(findings.given.app.folder, folder));
  const skips = (relative: string): boolean =>
    (!isDeep && relative.includes('/')) || findings.isExcluded(path.posix.join(fromApp, relative));
  const { files, emptyFolders } = listQuietly(findings, folder, findings.project, skips);
  const admitted = files.filter(({ relative, source }) => wanted(relative) && admits(findings, source, site, false));
  for (const { source } of admitted) if (!isNamedByUser(findings, source.file)) bakeFromFolder(findings, source);
  for (const empty of isDeep ? emptyFolders : []) findings.folders.add(empty);
  if (admitted.length > 0 && !findings.read.has(folder)) findings.read.set(folder, site);
  return admitted.map(({ source }) => source);
}

/** Matches the paths that a pattern can give. A name to be loaded may lack its ending, or be a folder. */
function matcherOf(pattern: string, purpose: Purpose): (relative: string) => boolean {
  const parts = pattern.split(UNKNOWN).map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const source = parts
    .join('.*')
    .replaceAll(/(\.\*)+/g, '.*')
    .replace(/\\\.([cm]?)js$/, purpose === 'load' ? '\\.$1[jt]sx?' : '$&');
  const expression = new RegExp(`^${source}${purpose === 'load' ? '(\\.\\w+)?' : ''}(/|$)`, 's');
  return (relative) =>
    expression.test(relative) && (purpose !== 'load' || IS_CODE.test(relative) || /\.(json|node)$/.test(relative));
}

/** The root of a package also holds its tests, its data and its secrets, so it is never taken whole. */
function bakeFromRoot(findings: Findings, root: string, rest: string, purpose: Purpose, site: Site): DiskFile[] {
  const hasPlainEnding = /\.\w+$/.test(rest) && !SETTINGS_ENDING.test(rest) && !IS_CODE.test(rest);
  const isSure = rest !== '' && (!rest.startsWith(UNKNOWN) || hasPlainEnding);
  // More than an ending is known, as in "*.entity.js".
  if (isSure || /\w\w/.test(rest.replace(/\.\w+$/, ''))) {
    const isDeep = rest.includes('/') || rest.includes(UNKNOWN + UNKNOWN);
    return bakeFolder(findings, root, isSure ? site : { ...site, isGuess: true }, matcherOf(rest, purpose), isDeep);
  }
  if (purpose === 'keep' || (purpose === 'read' && rest === '')) return [];
  const declared = placesDeclaredBy(findings, root).flatMap((place) => bakeReferenced(findings, place, 'read', site));
  // What the user or the package named is most likely what it is for.
  if (findings.given.settings.include.length + declared.length === 0)
    warnOfUnfollowed(findings, site, purpose === 'load' ? 'module name' : 'path');
  if (purpose !== 'load' && purpose !== 'list') return [];
  return bakeFolder(findings, root, site, (relative) => IS_CODE.test(relative), false);
}

function bakeFile(findings: Findings, source: DiskFile, purpose: Purpose, site: Site): DiskFile[] {
  findings.bake(source);
  if (IS_CODE.test(source.file)) {
    findings.follow(findings.tree.realPath(source.file), REACH.perhaps);
    return [source];
  }
  if (!findings.read.has(source.file)) findings.read.set(source.file, site);
  const named = purpose === 'hand-on' || purpose === 'keep' ? filesNamedIn(findings, source) : [];
  return [
    source,
    ...named.flatMap((file) => (findings.read.has(file) ? [] : bakeReferenced(findings, file, purpose, site))),
  ];
}

/** It may not be meant as a path at all, so only code is taken, and nothing is warned of. */
export function bakeOffered(findings: Findings, place: string, site: Site): void {
  const root = findings.packageOf(site.file);
  const isPlausible = isInside(place, root) && place !== root && findings.isOwn(place) && !isDotfile(findings, place);
  const kind = isPlausible && !isNamedByUser(findings, place) ? findings.tree.kind(place) : undefined;
  if (kind === 'folder') bakeFolder(findings, place, site, (relative) => IS_CODE.test(relative), true);
  if (kind === 'file' && IS_CODE.test(place)) bakeReferenced(findings, place, 'load', site);
}

function bakeInstalled(findings: Findings, file: string, site: Site): void {
  const real = findings.tree.realPath(file);
  const root = findings.tree.packageRoot(findings.tree.kind(real) === 'file' ? path.dirname(real) : real);
  if (root && (isInstalled(root) || isInside(root, findings.project)))
    findings.carry(root, `is read by ${shownPath(site.file)}`);
}

/** `pattern` is an absolute path in which UNKNOWN may stand. Returns the files that it bakes. */
export function bakeReferenced(findings: Findings, pattern: string, purpose: Purpose, site: Site): DiskFile[] {
  const { tree } = findings;
  const whole = tree.kind(pattern)
    ? pattern
    : pattern.replace(GLOB_SYNTAX, (glob) => (glob.startsWith('**') ? UNKNOWN + UNKNOWN : UNKNOWN));
  const open = whole.indexOf(UNKNOWN);
  const place = open < 0 ? whole : path.dirname(`${whole.slice(0, open)}_`);
  const rest = open < 0 ? '' : withSlashes(path.relative(place, whole));
  if (purpose === 'write') {
    const remedy = 'Write to a folder on the real disk, such as one in the working directory or named by a setting.';
    findings.warn(
      site,
      `This writes to "${shownPath(place)}", beside the code. In the executable that fails with EROFS.`,
      remedy,
    );
    return [];
  }
  const kind = tree.kind(place);
  if (!kind) return [];
  if (kind === 'file' && IS_CODE.test(place) && findings.given.named.has(place))
    findings.follow(tree.realPath(place), REACH.perhaps);
  if (isNamedByUser(findings, place))
    return kind === 'file' && findings.given.named.has(place) ? [tree.source(place)] : [];
  if (!findings.isOwn(place)) {
    bakeInstalled(findings, place, site);
    return [];
  }
  if (path.basename(place) === 'node_modules') {
    warnOfUnfollowed(findings, site, 'path in node_modules');
    return [];
  }
  if (kind === 'folder' && (purpose === 'probe' || purpose === 'enter') && rest === '') {
    if (isInProject(findings, place, site) && !isDotfile(findings, place)) findings.folders.add(place);
    return [];
  }
  const root = findings.packageOf(site.file);
  if (kind === 'folder' && isInside(root, place) && (place !== root || rest === '') && purpose === 'keep') return [];
  if (!isInProject(findings, place, site) || !isInProject(findings, tree.realPath(place), site)) {
    const remedy = `To bake it, add --include ${shownArgument(place)}.`;
    findings.warn(site, `"${shownPath(place)}" is outside the project, so it is not baked.`, remedy);
    return [];
  }
  if (kind === 'folder' && isInside(root, place)) return bakeFromRoot(findings, place, rest, purpose, site);
  if (kind === 'folder' && isDotfile(findings, place)) warnOfUnbaked(findings, site, place, 'a dot folder');
  else if (kind === 'folder')
    return bakeFolder(findings, place, site, rest ? matcherOf(rest, purpose) : () => true, true);
  else if ([tree.realPath(place), place].every((file) => admits(findings, tree.source(file), site, false))) {
    return bakeFile(findings, tree.source(place), purpose, site);
  }
  return [];
}
