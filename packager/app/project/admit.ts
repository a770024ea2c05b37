// What analysis may bake without being told to.
import path from 'node:path';
import { isHidden } from '../../../runtime/files/file-filter';
import type { DiskFile } from '../../disk/disk-file';
import { isInside, withSlashes } from '../../disk/paths';
import { type Walked, walk } from '../../disk/walk';
import { shownArgument, shownPath } from '../../messages/shown-path';
import type { Findings, Site } from '../findings';
import { mayBeConfidential, secretIn } from './secrets';

export const IS_CODE = /\.([cm]?[jt]s|[jt]sx)$/;

export function warnOfUnbaked(findings: Findings, site: Site | undefined, file: string, what: string): void {
  findings.warn(
    site,
    `"${shownPath(file)}" is ${what}, so it is not baked.`,
    `Have the app read it from the real disk. To bake it, where anyone with the executable can read it, add --include ${shownArgument(file)}.`,
  );
}

/** Judges by the part of the path below the file's package, since the project itself may lie in a dot folder. */
export function isDotfile(findings: Findings, file: string): boolean {
  const relative = path.relative(findings.packageOf(file), file);
  return relative.split(path.sep).some((name) => name !== '..' && isHidden(name));
}

/** Whether a file that the code names may be baked. If not, the user is told. */
export function admits(findings: Findings, source: DiskFile, site: Site, isImported: boolean): boolean {
  const { named, cache, output, app } = findings.given;
  const { file } = source;
  if (named.has(file)) return true;
  if (output.isAt(path.basename(file), file) || output.isEarlier(source)) return false;
  const isOwn = findings.isOwn(file);
  if (isOwn && !isImported && findings.isExcluded(withSlashes(path.relative(app.folder, file)))) return false;
  // Tools generate code into dot folders, and code that is imported is part of the app.
  const isHiddenData = isImported
    ? isOwn && !IS_CODE.test(file) && isDotfile(findings, file)
    : isDotfile(findings, file);
  const isRisky = site.isGuess && !findings.files.has(file) && mayBeConfidential(source, cache);
  const refusal =
    secretIn(source, cache) ??
    (isHiddenData ? 'a dotfile' : isRisky ? 'perhaps read here, but may be confidential' : undefined);
  if (refusal) warnOfUnbaked(findings, site, file, refusal);
  return !refusal;
}

export const isInProject = (findings: Findings, file: string, site: Site): boolean =>
  isInside(file, findings.project) || isInside(file, findings.packageOf(site.file));

/** The files below a folder, less dotfiles, other packages, and links that lead out of `boundary`. */
export function listQuietly(
  findings: Findings,
  folder: string,
  boundary: string,
  skips: (relative: string) => boolean,
): Walked {
  const { output } = findings.given;
  return walk(folder, {
    skips: (name, relative, file) =>
      isHidden(name) || name === 'node_modules' || output.isAt(name, file) || skips(relative),
    follows(link, target): boolean {
      if (isInside(target, boundary) && !isDotfile(findings, target)) return true;
      if (findings.isOwn(link)) warnOfUnbaked(findings, undefined, link, 'a link to a dotfile or out of the project');
      return false;
    },
    onBadLink: () => {},
  });
}
