// Copies baked files into the data folder: one before it is written to, or all before an addon or a program looks.
import fs = require('node:fs');
import path = require('node:path');

import { digestOnDisk, writeFile } from '../archive/on-disk';
import type { Archive, ArchiveEntry } from '../archive/types';
import { attempt, draftIn, sweep } from '../disk/store';
import { copyTimeOf, DATA_VARIABLE, DATA_VERSION, isCopyTime } from './layout';

/** What this needs of the data folder. */
export interface Target {
  readonly archive: Archive;
  readonly folder: string;
  readonly ownFolder: string;
  readonly root: string;
  relative(archivePath: string): string;
  childrenOf(folder: ArchiveEntry): ArchiveEntry[];
}

const IS_CODE = /\.([cm]?[jt]sx?|map|node)$/;
const FOR_NODE_ALONE = /^(node_modules|\.next|\.output)$/;
/** What SQLite and DuckDB keep beside a database. Its rows may all be there, while the file itself is unchanged. */
const JOURNAL_ENDINGS = ['-wal', '-journal', '.wal'];

function lstat(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function touch(file: string, time = new Date()): void {
  fs.lutimesSync(file, time, time);
}

/** LevelDB rewrites CURRENT whenever it opens its folder, whose files then belong together. */
function isInUsedDatabase(file: string): boolean {
  const current = lstat(path.join(path.dirname(file), 'CURRENT'));
  return Boolean(current && !isCopyTime(current.mtimeMs)) || JOURNAL_ENDINGS.some((end) => lstat(file + end)?.size);
}

export class Copies {
  #shown: 'nothing' | 'files' | 'code' = 'nothing';
  #isMade = false;

  constructor(private readonly data: Target) {}

  makeFolder(): void {
    const { folder, ownFolder } = this.data;
    const version = path.join(ownFolder, 'version');
    if (this.#isMade && lstat(version)) return;
    try {
      fs.mkdirSync(ownFolder, { recursive: true });
      if (!lstat(version)?.size) fs.writeFileSync(version, `${DATA_VERSION}\n`);
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      if (code === 'ENOSPC') throw cause;
      const remedy = `The data folder "${folder}" can't be made (${code}). Set ${DATA_VARIABLE} to a folder that this user can write to.`;
      throw Object.assign(new Error(remedy, { cause }), { code: 'EROFS', remedy });
    }
    attempt(() => sweep(ownFolder));
    this.#isMade = true;
  }

  /** Whether a file that is dated as a copy still is one. If not, it is dated as the app's from now on. */
  #isUntouched(file: string, relative: string, stats: fs.Stats): boolean {
    if (!stats.isFile() || !isCopyTime(stats.mtimeMs)) return false;
    if (!isInUsedDatabase(file) && copyTimeOf(relative, digestOnDisk(file)) === stats.mtimeMs)
      return lstat(file)?.mtimeMs === stats.mtimeMs;
    touch(file);
    return false;
  }

  /** The copy appears whole, and never over a file that another process has put there meanwhile. */
  #put(entry: ArchiveEntry, file: string, time: number, replaces: boolean, drafts = this.data.ownFolder): void {
    const draft = draftIn(drafts);
    try {
      writeFile(entry, draft);
      touch(draft, new Date(time));
      if (replaces) fs.renameSync(draft, file);
      else fs.linkSync(draft, file);
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      if (code === 'EXDEV' && drafts !== path.dirname(file)) this.#put(entry, file, time, replaces, path.dirname(file));
      else if (syscall !== 'link') throw error;
      // Some file systems have no hard links.
      else if (code !== 'EEXIST' && !lstat(file)) fs.renameSync(draft, file);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  }

  /** Afterwards `file` is this release's copy, or else the app's own. Returns true for a copy. */
  copy(entry: ArchiveEntry, file: string): boolean {
    const relative = this.data.relative(entry.path);
    const time = copyTimeOf(relative, entry.digest);
    const stats = lstat(file);
    if (stats?.mtimeMs === time) return true;
    if (stats && !this.#isUntouched(file, relative, stats)) return false;
    if (!stats) fs.mkdirSync(path.dirname(file), { recursive: true });
    this.#put(entry, file, time, stats !== undefined);
    return true;
  }

  #readList(): Record<string, string> {
    const file = path.join(this.data.ownFolder, 'copies');
    return lstat(file)?.size ? JSON.parse(fs.readFileSync(file, 'utf8')) : {};
  }

  #writeList(before: Record<string, string>, after: Record<string, string>): void {
    if (JSON.stringify(before) === JSON.stringify(after)) return;
    const draft = draftIn(this.data.ownFolder);
    fs.writeFileSync(draft, JSON.stringify(after), { flush: true });
    fs.renameSync(draft, path.join(this.data.ownFolder, 'copies'));
  }

  /** Makes the untouched copies of an earlier start this release's. */
  refresh(): void {
    const { archive, folder, root } = this.data;
    const before = this.#readList();
    const after: Record<string, string> = {};
    for (const [relative, digest] of Object.entries(before)) {
      const file = path.join(folder, relative);
      const entry = archive.find(`${root}/${relative}`);
      let stats = lstat(file);
      if (!stats?.isFile()) continue;
      // A backup may have lost the dates.
      if (!isCopyTime(stats.mtimeMs) && !isInUsedDatabase(file) && digestOnDisk(file) === digest) {
        if (lstat(file)?.mtimeMs === stats.mtimeMs) touch(file, new Date(copyTimeOf(relative, digest)));
        stats = lstat(file) ?? stats;
      }
      if (entry?.kind !== 'file' || entry.isPublic) {
        if (this.#isUntouched(file, relative, stats)) fs.rmSync(file, { force: true });
      } else if (this.copy(entry, file)) after[relative] = entry.digest;
    }
    this.#writeList(before, after);
  }

  /** Addons and other programs ask the kernel, so the project's files have to be there. Only programs read its code. */
  showProject(withCode: boolean): void {
    if (this.#shown === 'code' || (this.#shown === 'files' && !withCode)) return;
    const { data } = this;
    const before = this.#readList();
    const after = { ...before };
    const visit = (folder: ArchiveEntry): void => {
      for (const entry of data.childrenOf(folder)) {
        const relative = data.relative(entry.path);
        const file = path.join(data.folder, relative);
        if (FOR_NODE_ALONE.test(entry.name) || entry.isPublic) continue;
        if (entry.kind === 'folder') {
          if (lstat(file)?.isFile()) continue;
          fs.mkdirSync(file, { recursive: true });
          visit(entry);
        } else if (entry.kind === 'link') {
          const target = path.posix.relative(path.posix.dirname(entry.path), entry.target) || '.';
          if (!lstat(file)) attempt(() => fs.symlinkSync(target, file, 'junction'));
        } else if ((withCode || !IS_CODE.test(entry.name)) && (lstat(file) || !isInUsedDatabase(file))) {
          if (this.copy(entry, file)) after[relative] = entry.digest;
        }
      }
    };
    visit(data.archive.find(data.root) as ArchiveEntry);
    this.#writeList(before, after);
    this.#shown = withCode ? 'code' : 'files';
  }

  /** Shows an unpacked package at its place below the root. Returns false if something else is there. */
  link(file: string, target: string): boolean {
    const stats = lstat(file);
    if (stats && !stats.isSymbolicLink()) return false;
    if (stats && path.resolve(fs.readlinkSync(file)) === target) return true;
    const draft = draftIn(this.data.ownFolder);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.symlinkSync(target, draft, 'junction');
    if (stats && process.platform === 'win32') fs.rmSync(file, { force: true });
    fs.renameSync(draft, file);
    return true;
  }
}
