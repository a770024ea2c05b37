// Which files are baked, and why are the others left out?
import path from 'node:path';
import type { DiskFile } from '../../disk/disk-file';
import { ancestorsOf, byCodeUnit, isInside } from '../../disk/paths';
import { type Walked, walk } from '../../disk/walk';
import { shownArgument, shownPath } from '../../messages/shown-path';
import { isOwn } from '../disk-tree';
import type { Project, Site } from './project';
import { secretIn } from './secrets';

export const IS_CODE = /\.([cm]?[jt]s|[jt]sx)$/;

/** Why something is left out. Each completes "It is ...". */
export const REASON = {
  ignored: 'ignored by git',
  excluded: 'matched by --exclude',
  data: "the app's own data",
  dotfile: 'a dotfile',
  password: 'a file with a password or a token',
  forTools: 'of use only to git or a build',
  hidden: 'source, which --hide-source keeps out',
  linksOut: 'a link out of the project',
} as const;

export class FileSelection {
  readonly files = new Map<string, DiskFile>();
  /** Those that are there even with no file in them. */
  readonly folders = new Set<string>();
  /** Files and whole folders, each with its reason. */
  readonly leftOut = new Map<string, string>();
  readonly buildOutput = new Set<string>();

  constructor(private readonly project: Project) {}

  bake(source: DiskFile): void {
    if (!this.files.has(source.file)) this.files.set(source.file, source);
  }

  isBuilt(file: string): boolean {
    return [...this.buildOutput].some((folder) => isInside(file, folder));
  }

  /** The roots of the packages of which something is baked. */
  packageRoots(): Set<string> {
    return new Set([...this.files.keys()].map((file) => this.project.packageOf(file)));
  }

  /** Leaves a file out, and warns, since the code at `site` will miss it. */
  refuse(site: Site | undefined, file: string, reason: string): false {
    this.leftOut.set(file, reason);
    const otherWay =
      this.project.app.run === 'command'
        ? 'Have the app read it from the real disk.'
        : 'Put it in the data folder where the app runs.';
    this.project.warn(
      site,
      `"${shownPath(file)}" is ${reason}, so it is not baked.`,
      reason === REASON.excluded
        ? otherWay
        : `${otherWay} To bake it, where anyone with the executable can read it, add --include ${shownArgument(file)}.`,
    );
    return false;
  }

  /** Refuses a file of the user's that has to stay out although the code imports it. */
  admitsImport(source: DiskFile, site: Site): boolean {
    const { project } = this;
    const { file } = source;
    if (project.named.has(file) || !isOwn(file)) return true;
    if (project.exclusions.spellsOut(file, project.app.folder) && path.basename(file) !== 'package.json')
      return this.refuse(site, file, REASON.excluded);
    // Tools generate code into dot folders, and code that is imported is part of the app.
    const isHiddenData = !IS_CODE.test(file) && project.isDotfile(file) && !project.includes(file);
    const reason = secretIn(source, project.cache) ?? (isHiddenData ? REASON.dotfile : undefined);
    return reason === undefined || this.refuse(site, file, reason);
  }

  /** The files below a folder, less the build's own output. A link of the user's that leads out of `boundary` is refused. */
  list(folder: string, boundary: string, skips: (name: string, relative: string, file: string) => boolean): Walked {
    return walk(folder, {
      skips: (name, relative, file) => this.project.output.isAt(name, file) || skips(name, relative, file),
      follows: (link, target) =>
        isInside(target, boundary) || (isOwn(link) && this.refuse(undefined, link, REASON.linksOut)),
      onBadLink: () => {},
    });
  }

  /** What is left out in the end. A folder stands for all in it that isn't baked. */
  leftOutPaths(): [file: string, reason: string][] {
    const { named, settings } = this.project;
    const isTold = (file: string): boolean =>
      this.files.has(file) ||
      named.has(file) ||
      settings.include.includes(file) ||
      ancestorsOf(path.dirname(file)).some((folder) => this.leftOut.has(folder));
    return [...this.leftOut].filter(([file]) => !isTold(file)).sort(([one], [other]) => byCodeUnit(one, other));
  }
}
