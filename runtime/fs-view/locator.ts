import path = require('node:path');

import type { Archive, ArchiveEntry } from '../archive/types';
import type { DataFolder } from '../data/data-folder';
import type { Mount } from '../data/mount';
import { WorkingFolder } from '../data/working-folder';
import { pathText } from './arguments';
import { ABSENT, canonicalPath, type Lookup, lookUp, NOT_A_FOLDER } from './lookup';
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
  /** Its path in the archive, without links, if it is below the app's root and so under the data folder. */
  readonly kept?: string;
  /** A line for the error, if it is absent because the build left it out. */
  readonly hint?: string;
}

/** What the view shares with the module loader. */
export interface Surroundings {
  /** They may grow afterwards. */
  readonly mounts: readonly Mount[];
  readonly data?: DataFolder;
  readonly workingFolder?: WorkingFolder;
  hintFor?(file: string): string;
  /** Hears of each path on the real disk that is about to be written. */
  readonly onWrite?: (file: string) => void;
}

const LONGEST_POSIX_PATH = 4095;
const WINDOWS_NAMESPACE = /^[\\/]{2}[?.][\\/](?=[a-z]:)/i;
const CLIMBS = /(^|\/)\.\.(\/|$)/;

export class Locator {
  readonly workingFolder: WorkingFolder;
  readonly data: DataFolder | undefined;
  readonly paths: path.PlatformPath;
  readonly #archive: Archive;
  readonly #mounts: readonly Mount[];
  readonly #isWindows: boolean;
  readonly #ignoresCase: boolean;
  /** The last name of each mount. A path that holds none of them is passed on without being resolved. */
  #markers: string[] = [];
  #newestMount: Mount | undefined;

  constructor(
    archive: Archive,
    readonly surroundings: Surroundings,
    platform: NodeJS.Platform = process.platform,
  ) {
    this.#archive = archive;
    this.#mounts = surroundings.mounts;
    this.data = surroundings.data;
    this.workingFolder = surroundings.workingFolder ?? new WorkingFolder();
    this.#isWindows = platform === 'win32';
    this.#ignoresCase = this.#isWindows || platform === 'darwin';
    this.paths = this.#isWindows ? path.win32 : path.posix;
  }

  /** Undefined for a path that is none of the view's business. */
  locate(argument: unknown): Place | undefined {
    const given = pathText(argument);
    if (!given || this.data?.isBusy) return undefined;
    const isRelative = !this.paths.isAbsolute(given);
    const base = isRelative ? this.#workingFolder() : '';
    if (base === undefined || !(this.#hasMarker(given) || (isRelative && this.#hasMarker(base)))) return undefined;
    if (given.includes('\0') || (!this.#isWindows && given.length > LONGEST_POSIX_PATH)) return undefined;

    const { absolute, isDetour, failure } = this.#resolve(base, given);
    const mustRedirect = isDetour || (isRelative && this.workingFolder.baked !== undefined);
    const redirect = mustRedirect ? absolute : undefined;
    const mount = this.#mountOf(absolute);
    const isOurs = this.data !== undefined && absolute.startsWith(this.data.ownFolder);
    if (!mount || isOurs) return mustRedirect ? { given, absolute, isReal: true, redirect } : undefined;

    const inside = this.#archivePath(mount, absolute);
    const lookup = failure ? NOT_A_FOLDER : this.#lookUp(inside, this.#namesFolder(given));
    const place = { ...lookup, given, absolute, mount, isReal: false, redirect };
    if (mount.kind === 'overlay' && existsOnDisk(absolute)) return { ...place, isReal: true };
    const shown = this.#withData(place, inside);
    if (shown.isReal) return shown;
    if (!shown.entry) {
      const hint = this.surroundings.hintFor?.(absolute);
      return { ...shown, hint, isReal: mount.kind === 'overlay' && !hint };
    }
    if (mount.kind !== 'mirror' || !shown.entry.needsDisk || lookup.unfollowed?.kind !== 'file') return shown;
    return { ...shown, isReal: true, redirect: this.pathOf(shown.entry, mount) };
  }

  /** Lays the data folder over what is baked. */
  #withData(place: Place, inside: string): Place {
    const { data } = this;
    if (!data || (place.failure === 'ENOTDIR' && !data.exists)) return place;
    const kept = place.entry?.path ?? canonicalPath(this.#archive, inside);
    if (!data.holds(kept)) return place;
    const baked = place.unfollowed;
    const isRemoved = baked !== undefined && data.holds(baked.path) && data.isRemoved(baked);
    const at = isRemoved ? baked.path : kept;
    const written = data.find(at, place.entry);
    const left = isRemoved ? { ...place, entry: undefined, unfollowed: undefined, ...ABSENT } : place;
    if (written === undefined) return { ...left, kept: at };
    const slash = this.#namesFolder(place.given) ? '/' : '';
    return { ...left, kept: at, isReal: true, redirect: written + slash };
  }

  /** An entry's path without links: below the given mount if that shows it, else below the root. */
  pathOf(entry: Pick<ArchiveEntry, 'path'>, preferred?: Mount): string {
    const shows = (mount: Mount): boolean => `${entry.path}/`.startsWith(`${mount.archivePath}/`);
    const mount =
      preferred && shows(preferred)
        ? preferred
        : this.#mounts.findLast((other) => other.kind === 'root' && shows(other));
    return mount ? this.paths.join(mount.realPath, entry.path.slice(mount.archivePath.length + 1)) : entry.path;
  }

  /** The name of the baked root, if `folder` is the absolute path of its parent. */
  rootNameIn(folder: string): string | undefined {
    const root = this.#mounts.findLast(({ kind }) => kind === 'root');
    if (!root || !this.paths.isAbsolute(folder)) return undefined;
    const { dir, base } = this.paths.parse(root.realPath);
    return this.#fold(this.paths.resolve(folder)) === this.#fold(dir) ? base : undefined;
  }

  #workingFolder(): string | undefined {
    try {
      return this.workingFolder.baked ?? process.cwd();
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
      if (place && (!place.isReal || (place.kept !== undefined && place.mount?.kind !== 'overlay'))) {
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
      if (folded.startsWith(prefix) && mount.realPath.length >= (best?.realPath.length ?? 0)) best = mount;
    }
    return best;
  }

  #archivePath(mount: Mount, absolute: string): string {
    const below = absolute.slice(mount.realPath.length);
    const rest = (this.#isWindows ? below.replaceAll('\\', '/') : below).replace(/^\//, '');
    return rest ? `${mount.archivePath}/${rest}` : mount.archivePath;
  }

  #lookUp(inside: string, mustBeFolder: boolean): Lookup {
    const lookup = lookUp(this.#archive, inside, this.#ignoresCase);
    if (this.#isWindows && lookup === NOT_A_FOLDER) return ABSENT;
    if (!mustBeFolder || !lookup.entry) return lookup;
    return lookup.entry.kind === 'folder' ? { entry: lookup.entry, unfollowed: lookup.entry } : NOT_A_FOLDER;
  }
}
