import fs = require('node:fs');
import path = require('node:path');

import { FILES } from '../archive/baked-tree';
import { writeFile } from '../archive/on-disk';
import type { ArchiveEntry } from '../archive/types';
import { makeFolder } from './private-folder';
import { attempt, draftIn, remove, STAMP, WRITTEN } from './store';
import { isOwnedAlone } from './trust';
import { checkFile } from './unpacked-file';

const DATABASE = /\.(db3?|sqlite3?|mdb|ldb|duckdb|realm)$/i;

const lstat = (file: string): fs.Stats | undefined => fs.lstatSync(file, { throwIfNoEntry: false });

/**
 * Brings one version's folder into line with the entries. Each file appears whole, by rename, and each process looks
 * at all of them. So a first start, a repair, and any number of them at once are the same job, and need no lock.
 */
export class Mirror {
  readonly folder: string;
  readonly #store: string;
  readonly #stamp: string;
  readonly #soundFolders: Set<string>;
  #isStampStale = false;

  constructor(store: string, version: string) {
    this.folder = path.join(version, '__baked__');
    this.#store = store;
    this.#stamp = path.join(version, STAMP);
    this.#soundFolders = new Set([store]);
  }

  fill(entries: readonly ArchiveEntry[]): void {
    this.#ensureFolder(this.folder);
    const checkedAt = lstat(this.#stamp)?.mtimeMs ?? 0;
    for (const entry of entries) {
      const file = this.#pathOf(entry.path);
      this.#ensureFolder(entry.kind === 'folder' ? file : path.dirname(file));
      if (entry.kind === 'file') this.#ensureFile(entry, file, checkedAt);
      if (entry.kind !== 'link') continue;
      // On Windows, only a link to a folder needs no privilege.
      const target = process.platform === 'win32' ? entries.find((other) => other.path === entry.target) : undefined;
      if (target?.kind === 'file') this.#ensureFile(target, file, checkedAt);
      else this.#ensureLink(this.#pathOf(entry.target), file);
    }
    if (this.#isStampStale) attempt(() => fs.writeFileSync(this.#stamp, '\n', { mode: 0o600 }));
  }

  #pathOf(archivePath: string): string {
    const file = path.join(this.folder, archivePath.slice(FILES.length));
    if (`${archivePath}/`.startsWith(`${FILES}/`) && (file + path.sep).startsWith(this.folder + path.sep)) return file;
    throw new Error(`"${archivePath}" is outside the baked files`);
  }

  #ensureFolder(folder: string): void {
    if (this.#soundFolders.has(folder)) return;
    this.#ensureFolder(path.dirname(folder));
    const stats = lstat(folder);
    if (!stats?.isDirectory() || !isOwnedAlone(stats)) {
      if (stats) remove(folder);
      makeFolder(folder);
    }
    this.#soundFolders.add(folder);
  }

  #ensureFile(entry: ArchiveEntry, file: string, checkedAt: number): void {
    const state = checkFile(entry, file, checkedAt);
    if (state !== 'unchanged') this.#isStampStale = true;
    if (state === 'wrong' && !this.#keepWritten(entry, file)) this.#replace(file, (draft) => writeFile(entry, draft));
  }

  /**
   * An addon or a program may have written to an unpacked file. A database stays where it is, and true is returned.
   * Any other file is the release's, so what was written is kept beside it, and the file is repaired.
   */
  #keepWritten(entry: ArchiveEntry, file: string): boolean {
    const stats = lstat(file);
    if (!stats?.isFile() || stats.size === 0 || !isOwnedAlone(stats)) return false;
    const kept = path.join(this.folder, '..', WRITTEN);
    makeFolder(kept);
    if (DATABASE.test(entry.name)) return true;
    fs.copyFileSync(file, path.join(kept, `${Math.round(stats.mtimeMs)}-${entry.name}`));
    return false;
  }

  #ensureLink(target: string, link: string): void {
    const folder = path.dirname(link);
    if (lstat(link)?.isSymbolicLink() && path.resolve(folder, fs.readlinkSync(link)) === target) return;
    const text = process.platform === 'win32' ? target : path.relative(folder, target) || '.';
    this.#replace(link, (draft) => fs.symlinkSync(text, draft, 'junction'));
  }

  #replace(file: string, write: (draft: string) => void): void {
    const draft = draftIn(this.#store);
    try {
      write(draft);
      if (lstat(file)?.isDirectory()) remove(file);
      fs.renameSync(draft, file);
    } catch (error) {
      attempt(() => remove(draft));
      throw error;
    }
  }
}
