// The folder that lies over the app's root, and holds what the app writes there. See docs/data.md.
import fs = require('node:fs');
import path = require('node:path');

import { descendants } from '../archive/baked-tree';
import type { Manifest } from '../archive/manifest';
import type { Archive, ArchiveEntry } from '../archive/types';
import type { Copies } from './copies';
import { Journal } from './journal';
import { DATA_VARIABLE, DATA_VERSION, isCopyTime, OWN_FOLDER } from './layout';

/** Taken before the fs view replaces them. */
const { accessSync, existsSync, lstatSync, readFileSync } = fs;
const ENV_FILE = /^\.env(\.[^/]+)?$/;
const IN_PACKAGE = /^(.*?\/)?node_modules\/(@[^/]+\/)?[^/]+/;

export const isInPackage = (archivePath: string): boolean => IN_PACKAGE.test(archivePath);

/** The outermost package that holds a path. */
export const packageAround = (archivePath: string): string | undefined => IN_PACKAGE.exec(archivePath)?.[0];

function chosenFolder({ dataName }: Manifest): string {
  const chosen = process.env[DATA_VARIABLE];
  if (!chosen) return path.join(path.dirname(process.execPath), `${dataName}-data`);
  // A child may start in another folder.
  process.env[DATA_VARIABLE] = path.resolve(chosen);
  return path.resolve(chosen);
}

/** True if the app, or its user, has put something there. */
function isTaken(file: string, isBaked: boolean): boolean {
  try {
    const stats = lstatSync(file, { throwIfNoEntry: false });
    return stats !== undefined && !(isBaked && stats.isFile() && isCopyTime(stats.mtimeMs));
  } catch (error) {
    // A file in place of a parent folder hides what is baked below it.
    return (error as NodeJS.ErrnoException).code === 'ENOTDIR';
  }
}

export class DataFolder {
  readonly folder: string;
  readonly ownFolder: string;
  /** The app's root, as a path in the archive. */
  readonly root: string;
  readonly madeFolders: Journal;
  /** True while baked-pack itself works on the real disk, which the fs view then leaves alone. */
  isBusy = false;
  readonly #removed: Journal;
  readonly #releases: [string, string][];
  #exists = false;
  #copies: Copies | undefined;

  constructor(
    readonly archive: Archive,
    manifest: Manifest,
    private readonly loadCopies: () => typeof Copies,
  ) {
    this.folder = chosenFolder(manifest);
    this.ownFolder = path.join(this.folder, OWN_FOLDER);
    this.root = manifest.appFolder;
    this.madeFolders = new Journal(path.join(this.ownFolder, 'made'));
    this.#removed = new Journal(path.join(this.ownFolder, 'removed'));
    this.#releases = Object.entries(manifest.buildOutput ?? {});
  }

  get exists(): boolean {
    this.#exists ||= existsSync(`${this.folder}${path.sep}`);
    return this.#exists;
  }

  /** Call it at a start. It returns why the folder can't be used, if so. */
  open(): string | undefined {
    const file = path.join(this.ownFolder, 'version');
    const version = existsSync(file) ? readFileSync(file, 'utf8').trim() : '';
    if (version !== '' && version !== DATA_VERSION)
      return `The data folder "${this.folder}" has format ${version}, and this program knows format ${DATA_VERSION}.\n  Run the newer program that wrote it, or set ${DATA_VARIABLE} to another folder.`;
    if (version !== '' && existsSync(path.join(this.ownFolder, 'copies'))) this.attempt((copies) => copies.refresh());
    return undefined;
  }

  /** Whether it can be written to, or made. This makes nothing. */
  isWritable(folder: string = this.folder): boolean {
    try {
      accessSync(`${folder}${path.sep}`, fs.constants.W_OK);
      return true;
    } catch (error) {
      const parent = path.dirname(folder);
      return (error as NodeJS.ErrnoException).code === 'ENOENT' && parent !== folder && this.isWritable(parent);
    }
  }

  holds(archivePath: string): boolean {
    const next = archivePath[this.root.length];
    return (next === '/' || next === undefined) && archivePath.startsWith(this.root);
  }

  relative(archivePath: string): string {
    return archivePath.slice(this.root.length + 1);
  }

  /** Where addons and other programs find a path. */
  plainPlace(archivePath: string): string {
    return path.join(this.folder, this.relative(archivePath));
  }

  /** Where a new file goes. In build output, that is apart from what other releases wrote. */
  newPlace(archivePath: string): string {
    const [, key] = this.#releases.find(([folder]) => archivePath.startsWith(`${folder}/`)) ?? [];
    const folder = key === undefined ? this.folder : path.join(this.ownFolder, 'releases', key);
    return path.join(folder, this.relative(archivePath));
  }

  /** The real places that may hold something for a path, the one that counts first. */
  placesOf(archivePath: string): string[] {
    const [fresh, plain] = [this.newPlace(archivePath), this.plainPlace(archivePath)];
    // There, a baked package is a link into the cache.
    const inPackage = packageAround(archivePath);
    if (inPackage !== undefined && this.archive.find(inPackage)) return fresh === plain ? [] : [fresh];
    return fresh === plain ? [plain] : [fresh, plain];
  }

  /** The real file or folder that stands at a path, in place of `entry` if one is baked there. */
  find(archivePath: string, entry: ArchiveEntry | undefined): string | undefined {
    if (entry?.isPublic) return undefined;
    const relative = this.relative(archivePath);
    const places = this.exists && !relative.startsWith(OWN_FOLDER) ? this.placesOf(archivePath) : [];
    if (ENV_FILE.test(relative)) places.push(path.join(path.dirname(process.execPath), relative));
    return places.find((place) => isTaken(place, entry !== undefined));
  }

  #removalOf(entry: ArchiveEntry): string {
    return `${entry.kind === 'file' ? entry.digest : entry.kind} ${this.relative(entry.path)}`;
  }

  /** A file that a later release changes is there again, and so is the folder around it. */
  isRemoved(entry: ArchiveEntry, removed = this.exists ? this.#removed.read() : undefined): boolean {
    if (!removed?.size || entry.isPublic || !removed.has(this.#removalOf(entry))) return false;
    return entry.kind !== 'folder' || entry.children().every((child) => this.isRemoved(child, removed));
  }

  childrenOf(folder: ArchiveEntry): ArchiveEntry[] {
    const removed = this.exists ? this.#removed.read() : undefined;
    return removed?.size ? folder.children().filter((child) => !this.isRemoved(child, removed)) : folder.children();
  }

  markRemoved(entry: ArchiveEntry): void {
    const entries = entry.kind === 'folder' ? [entry, ...descendants(entry, true)] : [entry];
    this.write(() => this.#removed.add(entries.map((each) => this.#removalOf(each))));
  }

  onRealDisk<Result>(work: () => Result): Result {
    const { isBusy } = this;
    this.isBusy = true;
    try {
      return work();
    } finally {
      this.isBusy = isBusy;
    }
  }

  /** Makes the folder if need be, and does some work in it. Where it can't be made, the error is EROFS. */
  write<Result>(work: (copies: Copies) => Result): Result {
    return this.onRealDisk(() => {
      this.#copies ??= new (this.loadCopies())(this);
      this.#copies.makeFolder();
      return work(this.#copies);
    });
  }

  /** The same for work that the app may be able to do without. Returns whether it was done. */
  attempt(work: (copies: Copies) => void): boolean {
    try {
      this.write(work);
      return true;
    } catch (error) {
      if (/^E(ROFS|ACCES|PERM)$/.test((error as NodeJS.ErrnoException).code ?? '')) return false;
      throw error;
    }
  }
}
