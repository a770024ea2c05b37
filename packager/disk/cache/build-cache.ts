// Remembers, for one project, what its last build worked out: digests, analysis, compressed contents, code caches.
//
//   contents/PROJECT/record.json   small values, and where in the packs each run of bytes lies
//   contents/PROJECT/*.pack
//
// A key names everything that its value depends on, so a value is never stale. Only what a build used is kept.
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { type DiskFile, partsOf, readInto } from '../disk-file';
import { ownBuildId } from '../own-package';
import { type OpenPack, openPack, type PackSeal, PackWriter } from './packs';
import { readRecord, sha256, writeRecord } from './sealed-file';
import { CONTENTS_FOLDER, RECORD_NAME, removeStrayPacks, trimProjects } from './trim';

export type Extent = readonly [pack: string, offset: number, length: number];

interface Kept {
  readonly value: unknown;
  readonly extents?: Extent[];
}

interface Saved {
  readonly maker: string;
  readonly packs: Record<string, PackSeal>;
  readonly entries: [string, Kept][];
}

const MAX_PACKS = 8;
const COPY_SIZE = 1024 * 1024;

export class BuildCache {
  readonly #folder: string;
  readonly #maker = `${ownBuildId()} ${process.version}`;
  readonly #thisBuildOnly = randomUUID();
  readonly #earlier: Map<string, Kept>;
  readonly #used = new Map<string, Kept>();
  readonly #packs = new Map<string, OpenPack>();
  readonly #scratch = Buffer.allocUnsafe(COPY_SIZE);
  #writer: PackWriter | undefined;
  #changed = false;
  #isClosed = false;

  constructor(cacheFolder: string, project: string) {
    this.#folder = path.join(cacheFolder, CONTENTS_FOLDER, sha256(project).slice(0, 24));
    const record = readRecord<Saved>(path.join(this.#folder, RECORD_NAME));
    const saved = record?.maker === this.#maker ? record : undefined;
    this.#earlier = new Map(saved?.entries);
    for (const [name, seal] of Object.entries(saved?.packs ?? {})) {
      const pack = openPack(path.join(this.#folder, name), seal);
      if (pack) this.#packs.set(name, pack);
      if (pack?.seal.fingerprint !== seal.fingerprint) this.#changed = true;
    }
  }

  get<Value>(key: string): { value: Value; extents?: Extent[] } | undefined {
    let kept = this.#used.get(key);
    if (!kept) {
      kept = this.#earlier.get(key);
      if (!kept || kept.extents?.some(([pack]) => !this.#packs.has(pack))) return undefined;
      this.#used.set(key, kept);
    }
    return kept as { value: Value };
  }

  set(key: string, value: unknown, extents?: Extent[]): void {
    this.#used.set(key, { value, extents });
    this.#changed = true;
  }

  remember<Value>(key: string, workOut: () => Value): Value {
    const known = this.get<Value>(key);
    if (known) return known.value;
    const value = workOut();
    this.set(key, value);
    return value;
  }

  /** Works something out from a file, unless that was done when the file was as it is now. */
  aboutFile<Value>(topic: string, source: DiskFile, workOut: () => Value): Value {
    return this.remember(
      `${topic} ${source.settled ? source.fingerprint : this.#thisBuildOnly} ${source.file}`,
      workOut,
    );
  }

  digestOf(source: DiskFile): string {
    return this.aboutFile('digest', source, () => {
      const hash = createHash('sha256');
      for (const part of partsOf(source, COPY_SIZE, this.#scratch)) hash.update(part);
      return hash.digest('hex');
    });
  }

  /** Bytes that are appended one after another lie together, so their extents can be joined. */
  append(bytes: Buffer): Extent {
    // When one of several steps that run side by side fails, the others end after the build.
    if (this.#isClosed) throw new Error('The build cache is closed.');
    this.#writer ??= new PackWriter(this.#folder);
    const extent = [this.#writer.name, this.#writer.size, bytes.length] as const;
    this.#writer.append(bytes);
    return extent;
  }

  read([pack, offset, length]: Extent, target: Buffer = Buffer.allocUnsafe(length)): Buffer {
    if (pack === this.#writer?.name) this.#writer.flush();
    const fd = this.#packs.get(pack)?.fd ?? (this.#writer as PackWriter).fd;
    return readInto(fd, target.subarray(0, length), offset);
  }

  #move([pack, offset, length]: Extent): Extent {
    const [name, start] = this.append(Buffer.alloc(0));
    for (let done = 0; done < length; done += COPY_SIZE) {
      this.append(this.read([pack, offset + done, Math.min(COPY_SIZE, length - done)], this.#scratch));
    }
    return [name, start, length];
  }

  /** The earlier packs worth keeping. What is still used of the others moves to the new pack. */
  #compact(): Set<string> {
    const live = new Map<string, number>();
    for (const { extents = [] } of this.#used.values()) {
      for (const [pack, , length] of extents) live.set(pack, (live.get(pack) ?? 0) + length);
    }
    const dense = [...this.#packs].filter(([name, { seal }]) => (live.get(name) ?? -1) * 2 >= seal.size);
    const largest = dense.sort(([, one], [, other]) => other.seal.size - one.seal.size).slice(0, MAX_PACKS);
    const kept = new Set(largest.map(([name]) => name));
    const isLeaving = ([pack]: Extent): boolean => this.#packs.has(pack) && !kept.has(pack);
    for (const [key, { value, extents }] of this.#used) {
      if (extents?.some(isLeaving))
        this.set(
          key,
          value,
          extents.map((extent) => (isLeaving(extent) ? this.#move(extent) : extent)),
        );
    }
    return kept;
  }

  /** Parallel builds of one project may each save. The last one wins, and a pack that is then missing is made again. */
  save(): void {
    const recordFile = path.join(this.#folder, RECORD_NAME);
    if (!this.#changed) {
      trimProjects(this.#folder, false);
      return;
    }
    const kept = this.#compact();
    const packs = Object.fromEntries([...kept].map((name) => [name, (this.#packs.get(name) as OpenPack).seal]));
    const writer = this.#writer;
    if (writer) {
      packs[writer.name] = writer.seal();
      this.#packs.set(writer.name, { fd: writer.fd, seal: packs[writer.name] as PackSeal });
      this.#writer = undefined;
    }
    writeRecord(recordFile, { maker: this.#maker, packs, entries: [...this.#used] } satisfies Saved);
    removeStrayPacks(this.#folder, new Set(Object.keys(packs)), new Set(this.#packs.keys()));
    trimProjects(this.#folder, this.#earlier.size === 0 || (writer?.size ?? 0) > COPY_SIZE);
  }

  /** Deletes what wasn't saved. */
  close(): void {
    this.#isClosed = true;
    for (const { fd } of this.#packs.values()) fs.closeSync(fd);
    this.#packs.clear();
    if (!this.#writer) return;
    fs.closeSync(this.#writer.fd);
    fs.rmSync(this.#writer.file, { force: true });
    this.#writer = undefined;
  }
}
