// Maps between paths as the app sees them and entries of the archive.
import fs from 'node:fs';
import path from 'node:path';
import { bakedRoot, FILES, findFollowingLinks } from '../archive/baked-tree';
import type { Manifest } from '../archive/manifest';
import type { Archive, ArchiveEntry } from '../archive/types';
import type { Mount } from '../fs-view';
import type { LoadSystem } from './parts';

const ROOT = bakedRoot(process.platform);
const existsOnDisk = fs.existsSync;
const WINDOWS_LONG_PATH = /^\\\\\?\\/;

export function descendants(folder: ArchiveEntry, found: ArchiveEntry[] = []): ArchiveEntry[] {
  for (const child of folder.children()) {
    if (child.kind === 'folder') descendants(child, found);
    else found.push(child);
  }
  return found;
}

export class Places {
  /** Shared with the fs view, which sees the unpack folders as they are added. */
  readonly mounts: Mount[] = [{ realPath: ROOT, archivePath: FILES, kind: 'root' }];
  readonly startFolder: string | undefined;
  readonly #unpackedPackages = new Map<string, string>();
  #diskFolder: string | undefined;
  #hasNoDisk = false;
  #lastFound: { file: string; entry: ArchiveEntry } | undefined;

  constructor(
    private readonly archive: Archive,
    private readonly manifest: Manifest,
    private readonly system: LoadSystem,
    startFolder?: string,
  ) {
    for (const [name, archivePath] of Object.entries(manifest.atCwd)) {
      this.startFolder ??= startFolder ?? process.cwd();
      this.mounts.push({ realPath: path.join(this.startFolder, name), archivePath, kind: 'overlay' });
    }
  }

  #inMounts(file: string, isOverlay: boolean): string | undefined {
    const plain = path.sep === '/' ? file : file.replace(WINDOWS_LONG_PATH, '');
    for (const { realPath, archivePath, kind } of this.mounts) {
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
    const inside = this.startFolder === undefined ? undefined : this.#inMounts(file, true);
    return inside === undefined || existsOnDisk(file) ? undefined : inside;
  }

  find(file: string): ArchiveEntry | undefined {
    // Loading a module asks for the same file several times in a row.
    if (file === this.#lastFound?.file) return this.#lastFound.entry;
    const inside = this.archivePath(file) ?? this.overlaidPath(file);
    const entry = inside === undefined ? undefined : findFollowingLinks(this.archive, inside);
    if (entry && file.startsWith(ROOT)) this.#lastFound = { file, entry };
    return entry;
  }

  bakedPath(archivePath: string): string {
    const rest = archivePath.slice(FILES.length);
    return ROOT + (path.sep === '/' ? rest : rest.replaceAll('/', path.sep));
  }

  /** The name that a module goes by. Code that hands paths to an addon or a program gets a real one. */
  fileOf(archivePath: string): string {
    const entry = this.manifest.diskKey === undefined ? undefined : this.archive.find(archivePath);
    return entry?.needsDisk ? this.onDiskIfPossible(entry) : this.bakedPath(archivePath);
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

  /** Unpacks an entry, with what it may need beside it, and returns its real path. */
  onDisk(entry: ArchiveEntry): string {
    const folder = entry.needsDisk ? this.#unpackMarked() : this.#unpackAround(entry);
    return path.join(folder, entry.path.slice(FILES.length));
  }

  #unpackMarked(): string {
    if (this.#diskFolder === undefined) {
      const marked = descendants(this.archive.find(FILES) as ArchiveEntry).filter((entry) => entry.needsDisk);
      this.#diskFolder = this.system('disk.js').unpack(marked, this.manifest.diskKey);
      this.mounts.push({ realPath: this.#diskFolder, archivePath: FILES, kind: 'mirror' });
    }
    return this.#diskFolder;
  }

  /** A script may use anything in its package, so that is unpacked whole, less assets and other packages. */
  #unpackAround(entry: ArchiveEntry): string {
    let top = entry.kind === 'folder' ? entry.path : path.posix.dirname(entry.path);
    while (top !== FILES && !this.archive.find(`${top}/package.json`)) top = path.posix.dirname(top);
    let folder = this.#unpackedPackages.get(top);
    if (folder === undefined) {
      const own = (file: ArchiveEntry): boolean => !file.isPublic && !file.path.includes('/node_modules/', top.length);
      folder = this.system('disk.js').unpack(descendants(this.archive.find(top) as ArchiveEntry).filter(own));
      this.#unpackedPackages.set(top, folder);
    }
    return folder;
  }
}
