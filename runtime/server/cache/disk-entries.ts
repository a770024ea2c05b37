import type { Stats } from 'node:fs';
import path from 'node:path';
import { BoundedMap } from '../core/bounded-map';
import { fileSystem } from '../core/file-system';
import { type CacheEntry, type EntryStore, entrySize } from './entry';
import { formatEntry, parseEntry } from './entry-file';

/** Nothing else in the folder is ever touched. */
const OWN_FILE = /^[0-9a-f]{64}\.json(?:\.\d+\.tmp)?$/;
const KEY_LENGTH = 64;
const SMALLEST_FILE_SIZE = 512;
/** Trimming leaves this share of the limit free, so that the folder is listed only now and then. */
const SLACK = 0.1;

const stampOf = (stats: Stats): string => `${stats.ino}:${stats.size}:${stats.ctimeMs}`;

/** Entries as files. Memory only spares the reading, so that processes which share the folder agree. */
export class DiskEntries implements EntryStore {
  private readonly fs = fileSystem();
  private readonly copies: BoundedMap<{ stamp: string; entry: CacheEntry }>;
  /** The bytes that may be written before the folder is measured again. */
  private room = 0;

  constructor(
    private readonly folder: string,
    private readonly maxSize: number,
  ) {
    this.fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.fs.accessSync(folder, this.fs.constants.W_OK);
    this.copies = new BoundedMap(maxSize, ({ entry }) => entrySize(entry));
  }

  get(key: string): CacheEntry | undefined {
    const file = this.fileFor(key);
    try {
      const stats = this.fs.statSync(file, { throwIfNoEntry: false });
      if (!stats) return undefined;
      const copy = this.copies.get(key);
      if (copy?.stamp === stampOf(stats)) return copy.entry;
      const entry = parseEntry(key, this.fs.readFileSync(file, 'utf8'));
      if (entry) this.copies.set(key, { stamp: stampOf(stats), entry });
      return entry;
    } catch {
      return undefined;
    }
  }

  set(key: string, entry: CacheEntry): void {
    const bytes = Buffer.from(formatEntry(key, entry));
    const size = Math.max(bytes.length, SMALLEST_FILE_SIZE);
    const file = this.fileFor(key);
    const draft = `${file}.${process.pid}.tmp`;
    this.copies.delete(key);
    if (size > this.maxSize) {
      this.fs.rmSync(file, { force: true });
      return;
    }
    this.fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    if (size > this.room) this.makeRoom(Math.max(size, this.maxSize * SLACK));
    this.room -= size;
    try {
      this.fs.writeFileSync(draft, bytes, { mode: 0o600 });
      this.fs.renameSync(draft, file);
    } finally {
      this.fs.rmSync(draft, { force: true });
    }
  }

  deleteByPath(matches: (path: string) => boolean): void {
    for (const name of this.ownFiles()) {
      const key = name.slice(0, KEY_LENGTH);
      // A key always belongs to the same path, so a copy of any age will do.
      const entry = this.copies.get(key)?.entry ?? this.get(key);
      if (entry && matches(entry.path)) this.fs.rmSync(this.fileFor(key), { force: true });
    }
  }

  private fileFor(key: string): string {
    return path.join(this.folder, `${key}.json`);
  }

  private ownFiles(): string[] {
    return this.fs.existsSync(this.folder)
      ? this.fs.readdirSync(this.folder).filter((name) => OWN_FILE.test(name))
      : [];
  }

  /** Removes the oldest files until `wanted` bytes are free. */
  private makeRoom(wanted: number): void {
    const files = this.ownFiles().flatMap((name) => {
      const stats = this.fs.statSync(path.join(this.folder, name), { throwIfNoEntry: false });
      return stats?.isFile() ? { name, size: Math.max(stats.size, SMALLEST_FILE_SIZE), written: stats.mtimeMs } : [];
    });
    let kept = 0;
    for (const { name, size } of files.sort((first, second) => second.written - first.written)) {
      kept += size;
      if (kept > this.maxSize - wanted) this.fs.rmSync(path.join(this.folder, name), { force: true });
    }
    this.room = wanted;
  }
}
