// Finds the files that a path in the app's code stands for, and bakes them. In a project most are baked anyway. Being
// named then only means that code is compiled, and that an ignored file comes along.
import path from 'node:path';
import { isHidden } from '../../../runtime/files/file-filter';
import type { DiskFile } from '../../disk/disk-file';
import { isInside, withSlashes } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import { isInstalled, isOwn } from '../disk-tree';
import { REACH } from '../modules/module-graph';
import { UNKNOWN } from '../modules/syntax/path-pattern';
import type { Purpose } from '../modules/syntax/path-uses';
import type { Tracing } from '../tracing';
import { isAppData } from './app-data';
import { IS_CODE, REASON } from './file-selection';
import { filesNamedIn } from './included-files';
import type { Naming } from './path-references';
import type { Project, Site } from './project';
import { holdsPassword, SETTINGS_ENDING, secretIn } from './secrets';
import { VERSION_CONTROL } from './survey';

/** Larger files that merely lie in a folder are bundles for the browser. If one is loaded, it is compiled then. */
const LARGEST_TRACED = 512 * 1024;
const GLOB_SYNTAX = /\*\*[\\/]?|\*|\{+[^}]*\}+/g;

export const DECLARATIONS = /\.d\.[cm]?ts$/;

/** If a file is code, it may be a plug-in, so what it imports comes too. */
export function followIfCode({ project, graph }: Tracing<'graph'>, source: DiskFile, largest = LARGEST_TRACED): void {
  const mayRun = IS_CODE.test(source.file) && !DECLARATIONS.test(source.file) && source.size <= largest;
  if (mayRun && isOwn(source.file)) graph.follow(project.tree.realPath(source.file), REACH.perhaps);
}

function isNamedByUser({ settings }: Project, file: string): boolean {
  const folders = [...settings.include, ...settings.atCwd, ...settings.assets.map(({ folder }) => folder)];
  return folders.some((folder) => isInside(file, folder));
}

/** A project is baked whole, so only a script without one can miss something this way. */
export function warnOfUnfollowed(project: Project, site: Site, what: string): void {
  if (project.app.isProject) return;
  project.warn(
    site,
    `This ${what} is computed, so the build can't tell what it needs.`,
    'With a package.json beside the script, its whole folder is baked. Or add --include DIR for files, and --carry NAME for a package. A path on the real disk needs nothing.',
  );
}

function reasonAgainst(
  tracing: Tracing<'paths'>,
  source: DiskFile,
  { certainty, purpose }: Naming,
): string | undefined {
  const { project, paths } = tracing;
  const { cache, exclusions, app } = project;
  const { file } = source;
  const real = project.tree.realPath(file);
  if (exclusions.has(file, app.folder)) return REASON.excluded;
  const secret = secretIn(source, cache) ?? secretIn(project.tree.source(real), cache);
  if (secret || certainty === 'asked' || project.includes(real)) return secret;
  const isHandedOn = purpose === 'hand-on' || purpose === 'keep';
  // Without a project nothing is ignored, so a database that the code surely names may be one to ship.
  const isShipped = !app.isProject && certainty === 'sure';
  const isWritten = [...paths.written.keys()].some((place) => isInside(file, place) && file !== place);
  if (isShipped ? isWritten && !IS_CODE.test(file) : isAppData(tracing, real, isHandedOn)) return REASON.data;
  if (project.isDotfile(real)) return REASON.dotfile;
  return certainty === 'likely' && holdsPassword(source, cache) ? REASON.password : undefined;
}

function name(tracing: Tracing<'graph' | 'paths'>, source: DiskFile, naming: Naming, largest?: number): void {
  const { project, paths } = tracing;
  if (project.named.has(source.file) || project.output.isEarlier(source)) return;
  const earlier = paths.named.get(source.file);
  if (earlier && (earlier.certainty !== 'likely' || naming.certainty === 'likely')) return;
  paths.named.set(source.file, naming);
  if (IS_CODE.test(source.file) && !reasonAgainst(tracing, source, naming)) followIfCode(tracing, source, largest);
}

function nameFolder(
  tracing: Tracing<'graph' | 'paths' | 'selection'>,
  naming: Naming,
  wanted: (relative: string) => boolean,
  isDeep: boolean,
): DiskFile[] {
  const { project, selection } = tracing;
  const skips = (entry: string, relative: string, file: string): boolean =>
    (!isDeep && relative.includes('/')) ||
    entry === 'node_modules' ||
    (isHidden(entry) && (VERSION_CONTROL.test(entry) || !project.includes(file))) ||
    project.exclusions.has(file, project.app.folder);
  const { files, emptyFolders } = selection.list(naming.place, project.root, skips);
  const sources = files.filter(({ relative }) => wanted(relative)).map(({ source }) => source);
  for (const source of sources) if (!isNamedByUser(project, source.file)) name(tracing, source, naming);
  for (const empty of isDeep && naming.place !== project.app.folder ? emptyFolders : []) selection.folders.add(empty);
  return sources;
}

/** Matches the paths that a pattern can give. A name to be loaded may lack its ending, or be a folder. */
function matcherOf(pattern: string, purpose: Purpose): (relative: string) => boolean {
  if (pattern === '') return (relative) => purpose !== 'offer' || IS_CODE.test(relative);
  const parts = pattern.split(UNKNOWN).map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const source = parts
    .join('.*')
    .replaceAll(/(\.\*)+/g, '.*')
    .replace(/\\\.([cm]?)js$/, purpose === 'load' ? '\\.$1[jt]sx?' : '$&');
  const expression = new RegExp(`^${source}${purpose === 'load' ? '(\\.\\w+)?' : ''}(/|$)`, 's');
  return (relative) =>
    expression.test(relative) && (purpose !== 'load' || IS_CODE.test(relative) || /\.(json|node)$/.test(relative));
}

/** The root of a package also holds its tests, its data and its secrets, so a path to it doesn't name all that. */
function nameInRoot(tracing: Tracing<'graph' | 'paths' | 'selection'>, naming: Naming, rest: string): DiskFile[] {
  const { project } = tracing;
  const { purpose, site, certainty } = naming;
  const hasPlainEnding = /\.\w+$/.test(rest) && !SETTINGS_ENDING.test(rest) && !IS_CODE.test(rest);
  const isSure = rest !== '' && (!rest.startsWith(UNKNOWN) || hasPlainEnding || certainty === 'asked');
  // More than an ending is known, as in "*.entity.js".
  if (isSure || (certainty !== 'likely' && /\w\w/.test(rest.replace(/\.\w+$/, '')))) {
    const isDeep = rest.includes('/') || rest.includes(UNKNOWN + UNKNOWN);
    return nameFolder(tracing, isSure ? naming : { ...naming, certainty: 'likely' }, matcherOf(rest, purpose), isDeep);
  }
  if (certainty === 'likely' || /^(keep|offer)$/.test(purpose) || (purpose === 'read' && rest === '')) return [];
  warnOfUnfollowed(project, site, purpose === 'load' ? 'module name' : 'path');
  const mayLoadAny = !project.app.isProject && (purpose === 'load' || purpose === 'list');
  return mayLoadAny ? nameFolder(tracing, naming, (relative) => IS_CODE.test(relative), false) : [];
}

function nameFile(tracing: Tracing, naming: Naming): DiskFile[] {
  const { project, paths } = tracing;
  const source = project.tree.source(naming.place);
  if (naming.purpose === 'offer' && !IS_CODE.test(source.file)) return [];
  const isNew = !paths.named.has(source.file);
  name(tracing, source, naming, Number.POSITIVE_INFINITY);
  const mayInclude = isNew && !IS_CODE.test(source.file) && /^(hand-on|keep)$/.test(naming.purpose);
  const included = mayInclude ? filesNamedIn(project, source) : [];
  return [source, ...included.flatMap((place) => namePath(tracing, { ...naming, place }))];
}

function carryInstalled({ project, packages }: Tracing<'packages'>, { place, site }: Naming): void {
  const real = project.tree.realPath(place);
  const root = project.tree.packageRoot(project.tree.kind(real) === 'file' ? path.dirname(real) : real);
  if (root && (isInstalled(root) || isInside(root, project.root)))
    packages.carry(root, `is read by ${shownPath(site.file)}`);
}

/** `given.place` is an absolute path in which UNKNOWN or a glob may stand. Returns the files that it names. */
export function namePath(tracing: Tracing, given: Naming): DiskFile[] {
  const { project, graph, paths, selection } = tracing;
  const { tree } = project;
  const { purpose, site, certainty } = given;
  const whole = tree.kind(given.place)
    ? given.place
    : given.place.replace(GLOB_SYNTAX, (glob) => (glob.startsWith('**') ? UNKNOWN + UNKNOWN : UNKNOWN));
  const open = whole.indexOf(UNKNOWN);
  const place = open < 0 ? whole : path.dirname(`${whole.slice(0, open)}_`);
  const rest = open < 0 ? '' : withSlashes(path.relative(place, whole));
  const [naming, kind, root] = [{ ...given, place }, tree.kind(place), project.packageOf(site.file)];
  const isNear = (file: string): boolean => isInside(file, project.root) || isInside(file, root);
  if (purpose === 'write') {
    if (!isInside(site.file, place) && !isInside(root, place)) paths.written.set(place, site);
    if (certainty === 'sure') paths.writesBesideCode.push({ place, site });
  }
  if (!kind) return [];
  if (kind === 'file' && project.named.has(place)) followIfCode(tracing, tree.source(place), Infinity);
  if (isNamedByUser(project, place)) return kind === 'file' && project.named.has(place) ? [tree.source(place)] : [];
  if (kind === 'folder' && /^(write|probe|enter)$/.test(purpose) && (rest === '' || purpose === 'write')) {
    if (isNear(place) && !project.isDotfile(place) && isOwn(place)) selection.folders.add(place);
    return [];
  }
  if (purpose === 'write') return [];
  if (!isOwn(place)) carryInstalled(tracing, naming);
  else if (path.basename(place) === 'node_modules') graph.loadsAnything = true;
  else if (kind === 'folder' && isInside(root, place) && (place !== root || rest === '') && purpose === 'keep')
    return [];
  else if (certainty !== 'asked' && !(isNear(place) && isNear(tree.realPath(place)))) {
    if (certainty === 'sure' && purpose !== 'offer') selection.refuse(site, place, 'outside the project');
  } else if (kind === 'file') return nameFile(tracing, naming);
  else if (isInside(root, place)) return nameInRoot(tracing, naming, rest);
  else if (VERSION_CONTROL.test(path.basename(place))) return [];
  else return nameFolder(tracing, naming, matcherOf(rest, purpose), true);
  return [];
}

/**
 * Call it when all code has been read, since any of it may show that a file is the app's data. Returns the files and
 * folders that the code reads, with where.
 */
export function bakeNamedFiles(tracing: Tracing<'paths' | 'selection'>): Map<string, Site> {
  const { project, paths, selection } = tracing;
  const read = new Map<string, Site>();
  for (const [file, naming] of paths.named) {
    const source = project.tree.source(file);
    const isBuilt = selection.isBuilt(file);
    const reason = selection.files.has(file) ? undefined : reasonAgainst(tracing, source, naming);
    const place = naming.place !== project.app.folder && reason === REASON.dotfile ? naming.place : file;
    if (!reason) {
      selection.bake(source);
      if (!read.has(naming.place) && !(IS_CODE.test(naming.place) && file === naming.place))
        read.set(naming.place, naming.site);
    } else if (isBuilt && (reason === REASON.data || reason === REASON.dotfile || reason === REASON.password)) {
      // The rule for build output decides.
    } else if (reason === REASON.data || reason === REASON.excluded || naming.purpose === 'offer') {
      selection.leftOut.set(paths.written.has(naming.place) ? naming.place : file, reason);
      if (file !== naming.place) selection.folders.add(naming.place);
    } else selection.refuse(naming.site, place, reason);
  }
  return read;
}
