// Finds the files that a path in the app's code stands for, and bakes them. In a project most are baked anyway. Being
// named then only means that code is compiled, and that an ignored file comes along.
import path from 'node:path';
import { isHidden } from '../../../runtime/files/file-filter';
import type { DiskFile } from '../../disk/disk-file';
import { isInside, withSlashes } from '../../disk/paths';
import { shownPath } from '../../messages/shown-path';
import { isInstalled } from '../disk-tree';
import { type Findings, type Naming, REACH, REASON, type Site } from '../findings';
import { UNKNOWN } from '../modules/syntax/path-pattern';
import type { Purpose } from '../modules/syntax/path-uses';
import { IS_CODE, isDotfile, isPartOfProject, listQuietly, refuse } from './admit';
import { isAppData } from './app-data';
import { filesNamedIn } from './included-files';
import { holdsPassword, SETTINGS_ENDING, secretIn } from './secrets';
import { VERSION_CONTROL } from './survey';

/** Larger files that merely lie in a folder are bundles for the browser. If one is loaded, it is compiled then. */
const LARGEST_TRACED = 512 * 1024;
const GLOB_SYNTAX = /\*\*[\\/]?|\*|\{+[^}]*\}+/g;

export const DECLARATIONS = /\.d\.[cm]?ts$/;

/** If a file is code, it may be a plug-in, so what it imports comes too. */
export function followIfCode(findings: Findings, source: DiskFile, largest = LARGEST_TRACED): void {
  const mayRun = IS_CODE.test(source.file) && !DECLARATIONS.test(source.file) && source.size <= largest;
  if (mayRun && findings.isOwn(source.file)) findings.follow(findings.tree.realPath(source.file), REACH.perhaps);
}

function isNamedByUser({ given: { settings } }: Findings, file: string): boolean {
  const folders = [...settings.include, ...settings.atCwd, ...settings.assets.map(({ folder }) => folder)];
  return folders.some((folder) => isInside(file, folder));
}

/** A project is baked whole, so only a script without one can miss something this way. */
export function warnOfUnfollowed(findings: Findings, site: Site, what: string): void {
  if (findings.given.app.isProject) return;
  findings.warn(
    site,
    `This ${what} is computed, so the build can't tell what it needs.`,
    'With a package.json beside the script, its whole folder is baked. Or add --include DIR for files, and --carry NAME for a package. A path on the real disk needs nothing.',
  );
}

function reasonAgainst(findings: Findings, source: DiskFile, { certainty, purpose }: Naming): string | undefined {
  const { cache, exclusions, app } = findings.given;
  const { file } = source;
  const real = findings.tree.realPath(file);
  if (exclusions.has(file, app.folder)) return REASON.excluded;
  const secret = secretIn(source, cache) ?? secretIn(findings.tree.source(real), cache);
  if (secret || certainty === 'asked' || isPartOfProject(findings, real)) return secret;
  const isHandedOn = purpose === 'hand-on' || purpose === 'keep';
  // Without a project nothing is ignored, so a database that the code surely names may be one to ship.
  const isShipped = !app.isProject && certainty === 'sure';
  const isWritten = [...findings.written.keys()].some((place) => isInside(file, place) && file !== place);
  if (isShipped ? isWritten && !IS_CODE.test(file) : isAppData(findings, real, isHandedOn)) return REASON.data;
  if (isDotfile(findings, real)) return REASON.dotfile;
  return certainty === 'likely' && holdsPassword(source, cache) ? REASON.password : undefined;
}

function name(findings: Findings, source: DiskFile, naming: Naming, largest?: number): void {
  if (findings.given.named.has(source.file) || findings.given.output.isEarlier(source)) return;
  const earlier = findings.namedByCode.get(source.file);
  if (earlier && (earlier.certainty !== 'likely' || naming.certainty === 'likely')) return;
  findings.namedByCode.set(source.file, naming);
  if (IS_CODE.test(source.file) && !reasonAgainst(findings, source, naming)) followIfCode(findings, source, largest);
}

function nameFolder(
  findings: Findings,
  naming: Naming,
  wanted: (relative: string) => boolean,
  isDeep: boolean,
): DiskFile[] {
  const skips = (entry: string, relative: string, file: string): boolean =>
    (!isDeep && relative.includes('/')) ||
    entry === 'node_modules' ||
    (isHidden(entry) && (VERSION_CONTROL.test(entry) || !isPartOfProject(findings, file))) ||
    findings.given.exclusions.has(file, findings.given.app.folder);
  const { files, emptyFolders } = listQuietly(findings, naming.place, findings.project, skips);
  const sources = files.filter(({ relative }) => wanted(relative)).map(({ source }) => source);
  for (const source of sources) if (!isNamedByUser(findings, source.file)) name(findings, source, naming);
  for (const empty of isDeep && naming.place !== findings.given.app.folder ? emptyFolders : [])
    findings.folders.add(empty);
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
function nameInRoot(findings: Findings, naming: Naming, rest: string): DiskFile[] {
  const { purpose, site, certainty } = naming;
  const hasPlainEnding = /\.\w+$/.test(rest) && !SETTINGS_ENDING.test(rest) && !IS_CODE.test(rest);
  const isSure = rest !== '' && (!rest.startsWith(UNKNOWN) || hasPlainEnding || certainty === 'asked');
  // More than an ending is known, as in "*.entity.js".
  if (isSure || (certainty !== 'likely' && /\w\w/.test(rest.replace(/\.\w+$/, '')))) {
    const isDeep = rest.includes('/') || rest.includes(UNKNOWN + UNKNOWN);
    return nameFolder(findings, isSure ? naming : { ...naming, certainty: 'likely' }, matcherOf(rest, purpose), isDeep);
  }
  if (certainty === 'likely' || /^(keep|offer)$/.test(purpose) || (purpose === 'read' && rest === '')) return [];
  warnOfUnfollowed(findings, site, purpose === 'load' ? 'module name' : 'path');
  const mayLoadAny = !findings.given.app.isProject && (purpose === 'load' || purpose === 'list');
  return mayLoadAny ? nameFolder(findings, naming, (relative) => IS_CODE.test(relative), false) : [];
}

function nameFile(findings: Findings, naming: Naming): DiskFile[] {
  const source = findings.tree.source(naming.place);
  if (naming.purpose === 'offer' && !IS_CODE.test(source.file)) return [];
  const isNew = !findings.namedByCode.has(source.file);
  name(findings, source, naming, Number.POSITIVE_INFINITY);
  const mayInclude = isNew && !IS_CODE.test(source.file) && /^(hand-on|keep)$/.test(naming.purpose);
  const included = mayInclude ? filesNamedIn(findings, source) : [];
  return [source, ...included.flatMap((place) => namePath(findings, { ...naming, place }))];
}

function carryInstalled(findings: Findings, { place, site }: Naming): void {
  const real = findings.tree.realPath(place);
  const root = findings.tree.packageRoot(findings.tree.kind(real) === 'file' ? path.dirname(real) : real);
  if (root && (isInstalled(root) || isInside(root, findings.project)))
    findings.carry(root, `is read by ${shownPath(site.file)}`);
}

/** `given.place` is an absolute path in which UNKNOWN or a glob may stand. Returns the files that it names. */
export function namePath(findings: Findings, given: Naming): DiskFile[] {
  const { tree } = findings;
  const { purpose, site, certainty } = given;
  const whole = tree.kind(given.place)
    ? given.place
    : given.place.replace(GLOB_SYNTAX, (glob) => (glob.startsWith('**') ? UNKNOWN + UNKNOWN : UNKNOWN));
  const open = whole.indexOf(UNKNOWN);
  const place = open < 0 ? whole : path.dirname(`${whole.slice(0, open)}_`);
  const rest = open < 0 ? '' : withSlashes(path.relative(place, whole));
  const [naming, kind, root] = [{ ...given, place }, tree.kind(place), findings.packageOf(site.file)];
  const isNear = (file: string): boolean => isInside(file, findings.project) || isInside(file, root);
  if (purpose === 'write') {
    if (!isInside(site.file, place) && !isInside(root, place)) findings.written.set(place, site);
    if (certainty === 'sure') findings.writesBesideCode.push({ place, site });
  }
  if (!kind) return [];
  if (kind === 'file' && findings.given.named.has(place)) followIfCode(findings, tree.source(place), Infinity);
  if (isNamedByUser(findings, place))
    return kind === 'file' && findings.given.named.has(place) ? [tree.source(place)] : [];
  if (kind === 'folder' && /^(write|probe|enter)$/.test(purpose) && (rest === '' || purpose === 'write')) {
    if (isNear(place) && !isDotfile(findings, place) && findings.isOwn(place)) findings.folders.add(place);
    return [];
  }
  if (purpose === 'write') return [];
  if (!findings.isOwn(place)) carryInstalled(findings, naming);
  else if (path.basename(place) === 'node_modules') findings.loadsAnything = true;
  else if (kind === 'folder' && isInside(root, place) && (place !== root || rest === '') && purpose === 'keep')
    return [];
  else if (certainty !== 'asked' && !(isNear(place) && isNear(tree.realPath(place)))) {
    if (certainty === 'sure' && purpose !== 'offer') refuse(findings, site, place, 'outside the project');
  } else if (kind === 'file') return nameFile(findings, naming);
  else if (isInside(root, place)) return nameInRoot(findings, naming, rest);
  else if (VERSION_CONTROL.test(path.basename(place))) return [];
  else return nameFolder(findings, naming, matcherOf(rest, purpose), true);
  return [];
}

/** Call it when all code has been read, since any of it may show that a file is the app's data. */
export function bakeNamedFiles(findings: Findings): void {
  for (const [file, naming] of findings.namedByCode) {
    const source = findings.tree.source(file);
    const isBuilt = [...findings.buildOutput].some((folder) => isInside(file, folder));
    const reason = findings.files.has(file) ? undefined : reasonAgainst(findings, source, naming);
    const place = naming.place !== findings.given.app.folder && reason === REASON.dotfile ? naming.place : file;
    if (!reason) {
      findings.bake(source);
      if (!findings.read.has(naming.place) && !(IS_CODE.test(naming.place) && file === naming.place))
        findings.read.set(naming.place, naming.site);
    } else if (isBuilt && (reason === REASON.data || reason === REASON.dotfile || reason === REASON.password)) {
      // The rule for build output decides.
    } else if (reason === REASON.data || reason === REASON.excluded || naming.purpose === 'offer') {
      findings.leftOut.set(findings.written.has(naming.place) ? naming.place : file, reason);
      if (file !== naming.place) findings.folders.add(naming.place);
    } else refuse(findings, naming.site, place, reason);
  }
}
