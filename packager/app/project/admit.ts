// What keeps a file of the user's out, although the code imports or names it.
import path from 'node:path';
import { isHidden } from '../../../runtime/files/file-filter';
import type { DiskFile } from '../../disk/disk-file';
import { isInside } from '../../disk/paths';
import { type Walked, walk } from '../../disk/walk';
import { shownArgument, shownPath } from '../../messages/shown-path';
import { type Findings, REASON, type Site } from '../findings';
import { secretIn } from './secrets';

export const IS_CODE = /\.([cm]?[jt]s|[jt]sx)$/;

/** Leaves a file out, and warns, since the code at `site` will miss it. */
export function refuse(findings: Findings, site: Site | undefined, file: string, reason: string): false {
  findings.leftOut.set(file, reason);
  const isCommand = findings.given.app.run === 'command';
  const otherWay = isCommand
    ? 'Have the app read it from the real disk.'
    : 'Put it in the data folder where the app runs.';
  findings.warn(
    site,
    `"${shownPath(file)}" is ${reason}, so it is not baked.`,
    reason === REASON.excluded
      ? otherWay
      : `${otherWay} To bake it, where anyone with the executable can read it, add --include ${shownArgument(file)}.`,
  );
  return false;
}

/** Judges by the part of the path below the file's package, since the project itself may lie in a dot folder. */
export function isDotfile(findings: Findings, file: string): boolean {
  const relative = path.relative(findings.packageOf(file), file);
  return relative.split(path.sep).some((name) => name !== '..' && isHidden(name));
}

/** False for what git ignores, and for all that lies around a script with no project. */
export function isPartOfProject(findings: Findings, file: string, isFolder = false): boolean {
  return findings.given.app.isProject && !findings.gitIgnore.ignores(file, isFolder);
}

export function admitsImport(findings: Findings, source: DiskFile, site: Site): boolean {
  const { named, cache, exclusions, app } = findings.given;
  const { file } = source;
  if (named.has(file) || !findings.isOwn(file)) return true;
  if (exclusions.spellsOut(file, app.folder) && path.basename(file) !== 'package.json')
    return refuse(findings, site, file, REASON.excluded);
  // Tools generate code into dot folders, and code that is imported is part of the app.
  const isHiddenData = !IS_CODE.test(file) && isDotfile(findings, file) && !isPartOfProject(findings, file);
  const reason = secretIn(source, cache) ?? (isHiddenData ? REASON.dotfile : undefined);
  return reason === undefined || refuse(findings, site, file, reason);
}

/** The files below a folder, less the build's own output, and links that lead out of `boundary`. */
export function listQuietly(
  findings: Findings,
  folder: string,
  boundary: string,
  skips: (name: string, relative: string, file: string) => boolean,
): Walked {
  return walk(folder, {
    skips: (name, relative, file) => findings.given.output.isAt(name, file) || skips(name, relative, file),
    follows(link, target): boolean {
      if (isInside(target, boundary)) return true;
      return findings.isOwn(link) && refuse(findings, undefined, link, REASON.linksOut);
    },
    onBadLink: () => {},
  });
}
