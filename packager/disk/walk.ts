import fs from 'node:fs';
import path from 'node:path';
import { BuildError } from '../messages/errors';
import type { Reporter } from '../messages/reporter';
import { shownPath } from '../messages/shown-path';
import { withCommas } from '../messages/sizes';
import { type DiskFile, diskFile } from './disk-file';
import { byCodeUnit, isInside, statOf } from './paths';

/** The format holds more. But a build takes about 4 kB of memory per file, and a million come near V8's heap limit. */
export const MAX_FILES = 500_000;

export interface Found {
  /** From the folder, with slashes. */
  readonly relative: string;
  readonly source: DiskFile;
}

export interface WalkRules {
  /** Asked before a file or a folder is looked at. */
  skips(name: string, relative: string, file: string): boolean;
  /** Whether to follow a link whose target is outside the folder. */
  follows(link: string, target: string): boolean;
  /** Gets a loop or a broken link. */
  onBadLink(error: BuildError): void;
}

export interface Walked {
  readonly files: Found[];
  readonly emptyFolders: string[];
}

export function tooManyFiles(where: string): BuildError {
  return new BuildError(
    `There are more than ${withCommas(MAX_FILES)} files ${where}, which is the most that an executable can hold.`,
    'Leave some out with --exclude, or keep them beside the executable.',
  );
}

function badLink(link: string, problem: string): BuildError {
  return new BuildError(
    `The link "${shownPath(link)}" ${problem}.`,
    'Mend it, delete it, or leave it out with --exclude.',
  );
}

function whyUnreadable(file: string): BuildError {
  if (!fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) {
    const cause = file.includes('\uFFFD') ? 'has a name that is not UTF-8' : 'vanished while it was being baked';
    return new BuildError(
      `"${shownPath(file)}" ${cause}.`,
      'Rename it or leave it out with --exclude, and build again.',
    );
  }
  try {
    fs.statSync(file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ELOOP') return badLink(file, 'is part of a loop');
  }
  return badLink(file, `is broken: "${fs.readlinkSync(file)}" does not exist`);
}

/** Lists the files below a folder, in a fixed order. Links are followed, and their files keep the link's path. */
export function walk(top: string, rules: WalkRules): Walked {
  const walked: Walked = { files: [], emptyFolders: [] };
  const realTop = fs.realpathSync(top);

  function visit(folder: string, prefix: string, realFolders: string[]): void {
    const entries = fs
      .readdirSync(folder, { withFileTypes: true })
      .sort((one, other) => byCodeUnit(one.name, other.name));
    const before = walked.files.length;
    const start = folder.endsWith(path.sep) ? folder : folder + path.sep;
    for (const entry of entries) {
      const [file, relative] = [start + entry.name, prefix + entry.name];
      if (rules.skips(entry.name, relative, file)) continue;
      const stats = statOf(file);
      if (!stats) {
        rules.onBadLink(whyUnreadable(file));
        continue;
      }
      const target = entry.isSymbolicLink() ? fs.realpathSync(file) : undefined;
      if (target && realFolders.some((real) => isInside(real, target))) {
        rules.onBadLink(badLink(file, 'makes a loop: it leads to a folder that it is in'));
      } else if (target && !isInside(target, realTop) && !rules.follows(file, target)) {
        // It stays out.
      } else if (stats.isDirectory()) {
        visit(file, `${relative}/`, [...realFolders, target ?? path.join(realFolders.at(-1) as string, entry.name)]);
      } else if (stats.isFile() && walked.files.push({ relative, source: diskFile(file, stats) }) > MAX_FILES) {
        throw tooManyFiles(`in "${shownPath(top)}"`);
      }
    }
    if (walked.files.length === before) walked.emptyFolders.push(folder);
  }

  visit(top, '', [realTop]);
  return walked;
}

/** For a folder that the user named: every link is followed, and none may be broken. */
export function strictRules(skips: WalkRules['skips'], reporter: Reporter): WalkRules {
  return {
    skips,
    follows(link, target): boolean {
      const message = `The link "${shownPath(link)}" leaves its folder: "${shownPath(target)}" is baked in its place.`;
      reporter.warn({ message, remedy: 'If that is not meant, leave it out with --exclude.' });
      return true;
    },
    onBadLink(error): void {
      throw error;
    },
  };
}
