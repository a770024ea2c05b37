// Maps between paths as the app sees them and entries of the archive.
import fs from 'node:fs';
import path from 'node:path';
import { bakedRoot, descendants, FILES, findFollowingLinks } from '../archive/baked-tree';
import type { Manifest } from '../archive/manifest';
import type { Archive, ArchiveEntry } from '../archive/types';
import { DataFolder, isInPackage, packageAround } from '../data/data-folder';
import { hintFor } from '../data/left-out';
import type { Mount } from '../data/mount';
import { mountsOf, rootNameOf } from '../data/mounts';
import { WorkingFolder } from '../data/working-folder';
import { writtenEntry } from '../data/written-entry';
import type { LoadSystem } from './parts';

const ROOT = bakedRoot(process.platform);
const existsOnDisk = fs.existsSync;
const WINDOWS_LONG_PATH = /^\\\\\?\\/;

const withSeparators = (text: string): string => (path.sep === '/' ? text : text.replaceAll('/', path.sep));

export class Places {
  /** Shared with the fs view, which sees the unpack folders as they are added. */
  readonly mounts: Mount[];
  readonly workingFolder = new WorkingFolder();
  /** A command has none. */
  readonly data: DataFolder | undefined;
  /** The real folder that was the working directory at the start, if baked files show there. */
  readonly startFolder: string | undefined;
  /** What the app's root is called, if that is a real path. */
  readonly realRoot: string | undefined;
  onWrite: ((file: string) => void) | undefined;
  readonly #unpackedPackages = new Map<string, string>();
  readonly #linkedPackages = new Map<string, boolean>();
  #diskFolder: string | undefined;
  #hasNoDisk = false;
  #lastFound: { file: string; entry: ArchiveEntry } | undefined;

  constructor(
    private readonly archive: Archive,
    private readonly manifest: Manifest,
    private readonly system: LoadSystem,
    startFolder?: string,
  ) {
    if (manifest.run !== 'command') this.data = new DataFolder(archive, manifest, () => system('copies.js').Copies);
    if (this.data && manifest.needsRealPaths)
      this.realRoot = rootNameOf(this.data, (folder) => system('disk.js').plainNameFor(folder));
    ({ mounts: this.mounts, startFolder: this.startFolder } = mountsOf(archive, manifest, this, startFolder));
  }

  #inMounts(file: string, isOverlay: boolean): string | undefined {
    const plain = path.sep === '/' ? file : file.replace(WINDOWS_LONG_PATH, '');
    // The later ones lie inside the earlier, if they overlap.
    for (let at = this.mounts.length - 1; at >= 0; at--) {
      const { realPath, archivePath, kind } = this.mounts[at] as Mount;
      if ((kind === 'overlay') !== isOverlay || !plain.startsWith(realPath)) continue;
      const start = realPath.endsWith(path.sep) ? realPath.length - 1 : realPath.length;
      if (plain.length > start && plain[start] !== path.sep) continue;
      const rest = plain.slice(start, plain.endsWith(path.sep) ? -1 : undefined);
      return archivePath + (path.sep === '/' ? rest : rest.replaceAll(path.sep, '/'));
    }
    return undefined;
  }

  /** The path in the archive for a normalised, absolute path; undefined if it belongs to the real disk. */
  archivePath(file: string): string | undefined {
    return this.#inMounts(file, false);
  }

  /** The same for a path in the working directory, where baked files show through unless a real one is in the way. */
  overlaidPath(file: string): string | undefined {
    const inside = this.#inMounts(file, true);
    return inside === undefined || existsOnDisk(file) ? undefined : inside;
  }

  /** A baked entry, or what the app has written. That replaces baked JSON, but no other module. */
  find(file: string): ArchiveEntry | undefined {
    // Loading a module asks for the same file several times in a row.
    if (file === this.#lastFound?.file) return this.#lastFound.entry;
    const direct = this.archivePath(file);
    const inside = direct ?? this.overlaidPath(file);
    if (inside === undefined) return undefined;
    const entry = findFollowingLinks(this.archive, inside);
    const at = entry?.path ?? inside;
    if ((!entry || (at.endsWith('.json') && !isInPackage(at))) && this.data?.holds(at)) {
      const written = this.data.find(at, entry);
      return written === undefined
        ? entry && !this.data.isRemoved(entry)
          ? entry
          : undefined
        : writtenEntry(at, written);
    }
    if (entry && direct !== undefined) this.#lastFound = { file, entry };
    return entry;
  }

  /** Says why a path that was not found isn't baked, and how to bake it. Empty if the build didn't leave it out. */
  hintFor(file: string): string {
    const inside = this.archivePath(file) ?? this.#inMounts(file, true);
    return inside === undefined ? '' : hintFor(this.archive, inside);
  }

  /**
   * The baked path that a file on the real disk would have had in the project. The executable's folder stands for
   * the app's, and so does the working directory of a script.
   */
  placeOfPlugIn(file: string): string | undefined {
    const folders = [path.dirname(process.execPath), ...(this.manifest.run === 'script' ? [process.cwd()] : [])];
    const folder = folders.find((candidate) => file.startsWith(path.join(candidate, path.sep)));
    return folder && path.join(this.fixedName(this.bakedPath(this.manifest.appFolder)), file.slice(folder.length));
  }

  bakedPath(archivePath: string): string {
    return this.realRoot !== undefined && this.data?.holds(archivePath)
      ? this.realRoot + withSeparators(archivePath.slice(this.data.root.length))
      : ROOT + withSeparators(archivePath.slice(FILES.length));
  }

  /** The name below the baked root, from which all the node_modules folders above are in sight. */
  fixedName(file: string): string {
    const inside = this.realRoot === undefined ? undefined : this.archivePath(file);
    return inside === undefined ? file : ROOT + withSeparators(inside.slice(FILES.length));
  }

  /** The name that a module goes by. Code that hands paths to an addon or a program gets a real one. */
  fileOf(archivePath: string): string {
    const entry = this.manifest.diskKey === undefined ? undefined : this.archive.find(archivePath);
    return !entry?.needsDisk || this.#isBelowRealRoot(entry)
      ? this.bakedPath(archivePath)
      : this.onDiskIfPossible(entry);
  }

  /** A package that looks above itself, as an ORM does for its database, must find the root and not the cache. */
  #isBelowRealRoot(entry: ArchiveEntry): boolean {
    const { data } = this;
    if (this.realRoot === undefined || !data?.holds(entry.path)) return false;
    const top = packageAround(entry.path);
    if (top === undefined) return true;
    if (!this.#linkedPackages.has(top)) {
      const unpacked = this.onDiskIfPossible(entry) !== this.bakedPath(entry.path) && this.#diskFolder;
      let isLinked = false;
      if (unpacked)
        data.attempt((copies) => {
          isLinked = copies.link(data.plainPlace(top), path.join(unpacked, top.slice(FILES.length)));
        });
      this.#linkedPackages.set(top, isLinked);
    }
    return this.#linkedPackages.get(top) === true;
  }

  /** Call it before an addon or another program may look at the app's root. False if it can't be shown there. */
  showRoot(to: 'addon' | 'program'): boolean {
    const { data, workingFolder } = this;
    const here = workingFolder.baked && this.archivePath(workingFolder.baked);
    const isInRoot = Boolean(here && data?.holds(here));
    if (!data || (to === 'addon' && this.realRoot === undefined && !isInRoot)) return false;
    const isShown = data.attempt((copies) => copies.showProject(to === 'program'));
    if (here && isInRoot) workingFolder.follow(data.plainPlace(here));
    return isShown;
  }

  /** A real path for another program. What it writes below the app's root lasts. */
  forProgram(entry: ArchiveEntry): string {
    const { data } = this;
    if (entry.diskFile !== undefined && entry.kind === 'file') return entry.diskFile;
    if (!data?.holds(entry.path) || isInPackage(entry.path) || !this.showRoot('program'))
      return this.onDiskIfPossible(entry);
    const file = data.plainPlace(entry.path);
    if (entry.kind === 'file') data.attempt((copies) => copies.copy(entry, file));
    return data.find(entry.path, entry) ?? file;
  }

  /** Code may do without its addon, so the error for having no place to unpack to waits until one is used. */
  onDiskIfPossible(entry: ArchiveEntry): string {
    try {
      if (!this.#hasNoDisk) return this.onDisk(entry);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_BAKED_NO_CACHE') throw error;
      this.#hasNoDisk = true;
    }
    return this.bakedPath(entry.path);
  }

  /** Unpacks an entry to the cache, with what it may need beside it, and returns its real path. */
  onDisk(entry: ArchiveEntry): string {
    if (entry.diskFile !== undefined) return entry.diskFile;
    const folder = entry.needsDisk ? this.#unpackMarked() : this.#unpackAround(entry);
    return path.join(folder, entry.path.slice(FILES.length));
  }

  #unpack(entries: readonly ArchiveEntry[] | (() => ArchiveEntry[]), key?: string): string {
    const unpack = (): string => this.system('disk.js').unpack(entries, key);
    return this.data ? this.data.onRealDisk(unpack) : unpack();
  }

  #unpackMarked(): string {
    if (this.#diskFolder === undefined) {
      const marked = (): ArchiveEntry[] =>
        descendants(this.archive.find(FILES) as ArchiveEntry).filter((entry) => entry.needsDisk);
      this.#diskFolder = this.#unpack(marked, this.manifest.diskKey);
      this.mounts.push({ realPath: this.#diskFolder, archivePath: FILES, kind: 'mirror' });
    }
    return this.#diskFolder;
  }

  #unpackAround(entry: ArchiveEntry): string {
    const { key, list } = this.system('disk.js').surroundingsOf(this.archive, entry);
    const folder = this.#unpackedPackages.get(key) ?? this.#unpack(list());
    this.#unpackedPackages.set(key, folder);
    return folder;
  }
}
