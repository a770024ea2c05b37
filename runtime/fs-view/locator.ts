import path = require('node:path');

import type { Archive, ArchiveEntry } from '../archive/types';
import { pathText } from './arguments';
import { ABSENT, type Lookup, lookUp, NOT_A_FOLDER } from './lookup';
import type { Mount } from './mount';
import { existsOnDisk } from './real-fs';

/** Where a path leads that touches a mount. */
export interface Place extends Lookup {
  /** As the caller wrote it, for errors. */
  readonly given: string;
  readonly absolute: string;
  /** None if the path climbs out of the mount again. */
  readonly mount?: Mount;
  /** True if the real file system answers for it. */
  readonly isReal: boolean;
  /** What to ask the real file system for, if it can't follow the given path. */
  readonly redirect?: string;
}

const LONGEST_POSIX_PATH = 4095;
const WINDOWS_NAMESPACE = /^[\\/]{2}[?.][\\/](?=[a-z]:)/i;
const CLIMBS = /(^|\/)\.\.(\/|$)/;

export class Locator {
  /** The baked folder that `process.chdir` was last asked for, if the process is still meant to be there. */
  bakedWorkingFolder: string | undefined;
  readonly paths: path.PlatformPath;
  readonly #archive: Archive;
  readonly #mounts: readonly Mount[];
  readonly #isWindows: boolean;
  readonly #ignoresCase: boolean;
  /** The last name of each mount. A path that holds none of them is passed on without being resolved. */
  #markers: string[] = [];
  #newestMount: Mount | undefined;

  constructor(archive: Archive, mounts: readonly Mount[], platform: NodeJS.Platform = process.platform) {
    this.#archive = archive;
    this.#mounts = mounts;
    this.#isWindows = platform === 'win32';
    this.#ignoresCase = this.#isWindows || platform === 'darwin';
    this.paths = this.#isWindows ? path.win32 : path.posix;
  }

  /** Undefined for a path that is none of the view's business. */
  locate(argument: unknown): Place | undefined {
    const given = pathText(argument);
    if (!given) return undefined;
    const isRelative = !this.paths.isAbsolute(given);
    const base = isRelative ? this.#workingFolder() : '';
    if (base === undefined || !(this.#hasMarker(given) || (isRelative && this.#hasMarker(base)))) return undefined;
    if (given.includes('\0') || (!this.#isWindows && given.length > LONGEST_POSIX_PATH)) return undefined;

    const { absolute, isDetour, failure } = this.#resolve(base, given);
    const mustRedirect = isDetour || (isRelative && this.bakedWorkingFolder !== undefined);
    const redirect = mustRedirect ? absolute : undefined;
    const mount = this.#mountOf(absolute);
    if (!mount) return mustRedirect ? { given, absolute, isReal: true, redirect } : undefined;

    const lookup = failure ? NOT_A_FOLDER : this.#lookUp(mount, absolute, this.#namesFolder(given));
    const place = { ...lookup, given, absolute, mount, isReal: false, redirect };
    if (mount.kind === 'overlay') return { ...place, isReal: !lookup.entry || existsOnDisk(absolute) };
    if (mount.kind === 'root' || !lookup.entry?.needsDisk || lookup.unfollowed?.kind !== 'file') return place;
    return { ...place, isReal: true, redirect: this.pathOf(lookup.entry, mount) };
  }

  /** An entry's path without links: below the given mount if that shows it, else below the root. */
  pathOf(entry: ArchiveEntry, preferred?: Mount): string {
    const shows = (mount: Mount): boolean => `${entry.path}/`.startsWith(`${mount.archivePath}/`);
    const mount = preferred && shows(preferred) ? preferred : this.#mounts.find(shows);
    return mount ? this.paths.join(mount.realPath, entry.path.slice(mount.archivePath.length + 1)) : entry.path;
  }

  /** The name of the baked root, if `folder` is the absolute path of its parent. */
  rootNameIn(folder: string): string | undefined {
    const root = this.#mounts.find(({ kind }) => kind === 'root');
    if (!root || !this.paths.isAbsolute(folder)) return undefined;
    const { dir, base } = this.paths.parse(root.realPath);
    return this.#fold(this.paths.resolve(folder)) === this.#fold(dir) ? base : undefined;
  }

  #workingFolder(): string | undefined {
    try {
      return this.bakedWorkingFolder ?? process.cwd();
    } catch {
      // It has been deleted.
      return undefined;
    }
  }

  #fold(text: string): string {
    return this.#isWindows ? text.toLowerCase() : text;
  }

  #hasMarker(text: string): boolean {
    if (this.#newestMount !== this.#mounts.at(-1)) {
      this.#newestMount = this.#mounts.at(-1);
      this.#markers = this.#mounts.map((mount) => this.#fold(this.paths.basename(mount.realPath)));
    }
    const folded = this.#fold(text);
    for (const marker of this.#markers) if (folded.includes(marker)) return true;
    return false;
  }

  #namesFolder(given: string): boolean {
    return !this.#isWindows && /\/\.?$/.test(given);
  }

  /** Windows drops "name/.." as text. Elsewhere ".." leads to the parent of a link's target. */
  #resolve(base: string, given: string): { absolute: string; isDetour?: boolean; failure?: boolean } {
    if (this.#isWindows) return { absolute: this.paths.resolve(base, given.replace(WINDOWS_NAMESPACE, '')) };
    if (!CLIMBS.test(given)) return { absolute: this.paths.resolve(base, given) };
    let absolute = base || '/';
    let isDetour = false;
    for (const name of given.split('/')) {
      const place = name === '..' ? this.locate(absolute) : undefined;
      if (place && !place.isReal) {
        if (place.entry?.kind === 'file') return { absolute, failure: true };
        if (place.entry) absolute = this.pathOf(place.entry, place.mount);
        isDetour = true;
      }
      absolute = this.paths.resolve(absolute, name);
    }
    return { absolute, isDetour };
  }

  /** The innermost one. */
  #mountOf(absolute: string): Mount | undefined {
    const { sep } = this.paths;
    const folded = this.#fold(absolute) + sep;
    let best: Mount | undefined;
    for (const mount of this.#mounts) {
      const prefix = this.#fold(mount.realPath.endsWith(sep) ? mount.realPath : mount.realPath + sep);
      if (folded.startsWith(prefix) && mount.realPath.length > (best?.realPath.length ?? 0)) best = mount;
    }
    return best;
  }

  #lookUp(mount: Mount, absolute: string, mustBeFolder: boolean): Lookup {
    const below = absolute.slice(mount.realPath.length);
    const rest = (this.#isWindows ? below.replaceAll('\\', '/') : below).replace(/^\//, '');
    const lookup = lookUp(this.#archive, rest ? `${mount.archivePath}/${rest}` : mount.archivePath, this.#ignoresCase);
    if (this.#isWindows && lookup === NOT_A_FOLDER) return ABSENT;
    if (!mustBeFolder || !lookup.entry) return lookup;
    return lookup.entry.kind === 'folder' ? { entry: lookup.entry, unfollowed: lookup.entry } : NOT_A_FOLDER;
  }
}
